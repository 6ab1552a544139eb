using Shuttle.Tables.Formats.Cubes;

namespace Shuttle.Tables.Formats;

/// <summary>
/// A file's data rows under its header. Passes over titles above the header, empty rows and columns, a header that is
/// repeated, and footnotes after the data. All text that it passes over is kept in <see cref="Skipped"/>.
/// </summary>
internal sealed class HeadedRows : IDisposable
{
    private const int SampleRows = 60;
    private static readonly string[] CountNames = ["count", "freq", "frequency"];

    private readonly RowReader reader;
    private readonly ReadOptions options;
    private readonly int[] fields, unnamedFields;
    private readonly List<SheetRow> firstRows;
    private readonly bool hasHeader;
    private readonly int firstDataLine;
    private int previousLine, countColumn = -1;

    public HeadedRows(InputFile file, ReadOptions options, Func<RowReader>? open = null)
    {
        (File, this.options, hasHeader) = (file, options, !options.NoHeader);
        open ??= RowReader.For(file, options);
        reader = open();
        var sample = RowReader.All(open).Take(SampleRows).ToList();
        if (sample.Count == 0)
        {
            throw file.Error("is empty");
        }

        int width = sample.GroupBy(row => row.Fields.Length).MaxBy(group => (group.Count(), group.Key))!.Key;
        int header = reader.Cube is null ? FindHeader(sample, width) : 0;
        bool namesRows = hasHeader && header > 0 && LacksRowNamesField(sample, header, width);
        string[] names = namesRows ? ["", .. sample[--header].Fields] : sample[header].Fields;
        HeaderLine = previousLine = sample[header].Line;
        firstDataLine = hasHeader ? HeaderLine + 1 : HeaderLine;
        if (header > 0 && !sample[0].Fields[0].StartsWith("sep=", StringComparison.Ordinal))
        {
            options.Note($"{file.Name}: the table starts on line {HeaderLine}; the text above it was skipped");
        }

        bool Holds(int field) => sample.Skip(namesRows ? header + 1 : header)
            .Any(row => field < row.Fields.Length && row.Fields[field].Length > 0);
        fields = [.. Enumerable.Range(0, hasHeader ? names.Length : Math.Max(width, names.Length)).Where(Holds)];
        Header = [.. fields.Select((field, i) => hasHeader ? names[field] : $"v{i + 1}")];
        unnamedFields = [.. Enumerable.Range(0, fields.Length == 0 ? 0 : fields[^1]).Except(fields)];
        firstRows = sample[(header + 1)..];
        Skipped.AddRange(sample[..header].Select(SkippedText.Of));
    }

    public InputFile File { get; }

    public string[] Header { get; }

    public int HeaderLine { get; }

    /// <summary>The text that was passed over so far.</summary>
    public List<SkippedText> Skipped { get; } = [];

    public Cube? Cube => reader.Cube;

    public int Line => reader.Line;

    public bool DecimalComma => reader.DecimalComma;

    /// <summary>Whether the caller asks for each <see cref="Issue"/>. Otherwise one in a column in use is refused.</summary>
    public bool LeavesFaults { get; init; }

    public ReadOnlySpan<char> this[int column] => fields[column] < reader.FieldCount ? reader[fields[column]] : [];

    public bool MoveNext()
    {
        int footnote = 0;
        while (reader.MoveNext())
        {
            int used = reader.Line < firstDataLine ? 0 : reader.UsedFields();
            if (used == 0 || RepeatsHeader())
            {
                continue;
            }

            bool cutShort = !reader.Ragged && reader.FieldCount <= fields[^1];
            if (Cube is null && MayBeFootnote(used, cutShort, followsOne: footnote > 0))
            {
                footnote = footnote > 0 ? footnote : reader.Line;
                Skipped.Add(SkippedText.Of(reader.ToRow()));
                continue;
            }

            if (footnote > 0 || cutShort || used > fields[^1] + 1)
            {
                throw File.Error(
                    footnote > 0 ? footnote : Line,
                    $"the row has {(footnote > 0 ? 1 : reader.FieldCount)} fields and the header has {fields[^1] + 1}; "
                    + "complete it or remove it, and quote any field that holds the separator");
            }

            if (reader.Issues is not null && !LeavesFaults)
            {
                RefuseFaults();
            }

            if (unnamedFields.Length > 0 && (LeavesFaults || options.Variables is null))
            {
                RefuseUnnamedFields(used);
            }

            previousLine = reader.Line;
            return true;
        }

        if (footnote > 0)
        {
            options.Note($"{File.Name}: the text from line {footnote} on was skipped as a footnote");
        }

        return false;
    }

    /// <summary>What is amiss with a cell of a workbook; null if nothing is.</summary>
    public CellIssue? Issue(int column) => reader.Issues?.ElementAtOrDefault(fields[column]);

    public static bool IsTotal(ReadOnlySpan<char> label) => label is "*"
        || label.Equals("total", StringComparison.OrdinalIgnoreCase)
        || label.Equals("totals", StringComparison.OrdinalIgnoreCase)
        || label.Equals("grand total", StringComparison.OrdinalIgnoreCase);

    /// <summary>The column of counts, or −1. A column called <c>n</c> counts only if none has a plainer name.</summary>
    public int CountColumn()
    {
        if (options.CountColumn is { } named && Names.IndexOf(Header, named) is >= 0 and var column)
        {
            return countColumn = column;
        }

        // In SDMX, freq is the reporting period.
        if ((Cube?.FigureField ?? Array.FindIndex(Header, Sdmx.IsValue)) is >= 0 and var given)
        {
            return countColumn = given;
        }

        int[] plain = [.. Enumerable.Range(0, Header.Length).Where(i => IsCountName(Header[i]))];
        return countColumn = plain.Length > 1
            ? throw File.Error(
                HeaderLine, $"both '{Header[plain[0]]}' and '{Header[plain[1]]}' may hold the counts; choose with --count-column")
            : plain.Length == 1 ? plain[0] : Names.IndexOf(Header, "n");
    }

    /// <summary>The columns that are variables: not the counts, and not the row numbers that R and pandas add.</summary>
    public int[] VariableColumns(int counts)
    {
        int[] columns = [.. Enumerable.Range(0, Header.Length).Where(i => i != counts && !(i == 0 && HasRowNumbers))];
        HashSet<string> seen = [];
        foreach (int column in columns)
        {
            if (Header[column].Length == 0 || !seen.Add(Header[column]))
            {
                throw File.Error(HeaderLine, Header[column].Length == 0
                    ? $"column {fields[column] + 1} has no name; name it, or use --grid or --no-header"
                    : $"two columns are called {Names.Quote(Header[column])}; rename one, or use "
                        + "--no-header if this line is data");
            }
        }

        return columns;
    }

    /// <summary>Whether a column starts with whole numbers, and not in rising order as identifiers do.</summary>
    public bool MayHoldCounts(int column)
    {
        long[] numbers = [.. firstRows.Select(row => FieldOf(row.Fields, column))
            .Select(text => CountText.Parse(text, false, out long count) is null ? count : -1)];
        return !numbers.Contains(-1) && numbers.Any(number => number > 2) && !numbers.SequenceEqual(numbers.Distinct().Order());
    }

    /// <summary>Whether a column starts with words, and so holds labels.</summary>
    public bool HoldsWords(int column) => firstRows.Select(row => FieldOf(row.Fields, column))
        .Count(text => text.Any(char.IsLetter) && !FigureText.IsMark(text) && !double.TryParse(text, out _)) > 1;

    /// <summary>A column's text among all fields of a line.</summary>
    public string FieldOf(string[] line, int column) => line.ElementAtOrDefault(fields[column]) ?? "";

    public bool HasRowNumbers => Header is ["" or "Unnamed: 0", _, ..];

    /// <summary>Stops if the nameless first column holds labels, which dropping it would lose.</summary>
    public void CheckRowNumber()
    {
        if (HasRowNumbers && this[0].ContainsAnyExceptInRange('0', '9') && !IsTotal(this[0]))
        {
            throw File.Error(Line, $"the first column has no name and holds {Names.Quote(this[0].ToString())}, not a row number; "
                + "name it, or use --grid for a two-way grid");
        }
    }

    public void Dispose() => reader.Dispose();

    // Only sure signs: a label such as "White: Irish" may stand before a figure that is left blank.
    private static bool IsRemark(ReadOnlySpan<char> text) => text is ['*' or '#', ' ', ..] or [_, ' ', '=', ' ', ..]
        || text is ['-', '-', '-', ..];

    // These may hold the separator, and so run on into other fields.
    private static bool IsCredit(ReadOnlySpan<char> text) => text.IndexOf(':') is > 3 and < 8 and var colon
        && text[..colon].ToString().ToLowerInvariant() is "source" or "sources" or "note" or "notes";

    public static bool IsCountName(string name) => CountNames.Contains(name, StringComparer.OrdinalIgnoreCase);

    // The first row that names the counts; else the first as wide as the data, and not a title set apart by an empty line.
    private int FindHeader(List<SheetRow> sample, int width)
    {
        bool NamesCounts(int place, int field) => sample[place].Fields[field] is var name
            && (IsCountName(name) || Sdmx.IsValue(name)
                || name.Equals(options.CountColumn, StringComparison.OrdinalIgnoreCase))
            && (!sample.Take(place).Any(row => row.Fields.Length >= width) || HasFiguresUnder(sample, place, field));
        int named = Enumerable.Range(0, sample.Count).FirstOrDefault(
            place => sample[place].Fields.Length >= width
                && Enumerable.Range(0, sample[place].Fields.Length).Any(field => NamesCounts(place, field)),
            -1);
        if (named is >= 0 and < 12 && hasHeader && !options.Records && !options.Grid)
        {
            return named;
        }

        int wide = sample.FindIndex(
            row => row.Fields.Length >= width || (!hasHeader && row.Fields.Length > 1 && row.Written >= width));
        while (wide + 2 < sample.Count && (sample[wide].Fields[0].StartsWith("# ", StringComparison.Ordinal)
            || (width <= 2 && sample[wide + 1].Line > sample[wide].Line + 1 && sample[wide + 2].Line == sample[wide + 1].Line + 1
                && !sample.Skip(wide + 2).Any(row => row.Fields[0] == sample[wide + 1].Fields[0])
                && sample[wide].Fields[0].Contains(' '))))
        {
            wide++;
        }

        return wide;
    }

    // Otherwise the word is a level, as Freq is in R's survey data.
    private static bool HasFiguresUnder(List<SheetRow> sample, int place, int field) => sample.Skip(place + 1)
        .Any(row => row.Fields.ElementAtOrDefault(field) is { Length: > 0 } text && (text is "x" || !text.Any(char.IsLetter)));

    // R's write.table gives the column of row names no field in the header. Its first row of data is then the first wide row.
    private bool LacksRowNamesField(List<SheetRow> sample, int wide, int width)
    {
        var (above, first) = (sample[wide - 1], sample[wide].Fields);
        bool IsLikeData(int field) => first[field].All(char.IsAsciiDigit)
            || sample.Skip(wide + 1)
                .Any(row => row.Fields.ElementAtOrDefault(field) == first[field] && row.Fields[0] != first[0]);
        if (width < 3 || above.Line + 1 != sample[wide].Line || above.Written != width - 1 || above.Fields.Length != width - 1
            || first[0].Length == 0 || !Enumerable.Range(1, width - 1).Any(IsLikeData) || first.Any(IsCountName))
        {
            return false;
        }

        // Or this is a title with separators in it, over a header of numbers such as years.
        long[] numbers =
            [.. first.Skip(1).Select(text => long.TryParse(text, CultureInfo.InvariantCulture, out long number) ? number : -2)];
        bool counting = numbers.Zip(numbers.Skip(1)).All(pair => pair.Second == pair.First + 1);
        if (!above.Fields.Any(IsCountName) && (counting || above.Fields.Any(name => name.Contains(' '))))
        {
            throw File.Error(
                above.Line, "this may be a title, or a header with one field too few; remove it, or name every column");
        }

        options.Note($"{File.Name}:{above.Line}: this was read as the header, with no field above the rows' names");
        return true;
    }

    // One field alone, cut short, set apart from the data or worded like a remark, is a footnote if no data follow it.
    private bool MayBeFootnote(int used, bool cutShort, bool followsOne)
    {
        bool alone = fields.Length > 1 && used == fields[0] + 1 && !IsTotal(this[0]);
        bool setApart = cutShort || reader.Line > previousLine + 1;
        return (alone && (followsOne || IsRemark(this[0]) || (setApart && this[0].ContainsAny(' ', ':', '#'))))
            || (fields.Length > 1 && IsCredit(this[0]))
            || (LeavesFaults && cutShort && IsSentence(used));
    }

    // A column that is empty in the header and the first rows was left out, and must not lose what it holds further down.
    private void RefuseUnnamedFields(int used)
    {
        if (unnamedFields.FirstOrDefault(other => other < used && !reader[other].IsEmpty, -1) is >= 0 and var field)
        {
            throw File.Error(Line, $"column {field + 1} has no name and holds {Names.Quote($"{reader[field]}")}; name it");
        }
    }

    // Under a release, a footnote's commas may part it into a few fields.
    private bool IsSentence(int used) =>
        reader[0].Contains(' ') && Enumerable.Range(0, used).Sum(field => 1 + reader[field].Count(' ')) >= 5;

    private void RefuseFaults()
    {
        for (int column = 0; column < Header.Length; column++)
        {
            bool isFigure = options.Grid ? column > 0 : column == countColumn;
            if ((isFigure ? Issue(column)?.FigureFault : Issue(column)?.LabelFault) is { } fault
                && (isFigure || options.Variables?.Contains(Header[column], StringComparer.OrdinalIgnoreCase) != false))
            {
                throw File.Error(Line, fault);
            }
        }
    }

    private bool RepeatsHeader()
    {
        for (int column = Header.Length - 1; column >= 0; column--)
        {
            if (!this[column].SequenceEqual(Header[column]))
            {
                return false;
            }
        }

        return hasHeader && Header.Length > 1;
    }
}
