using nietras.SeparatedValues;

namespace Shuttle.Tables.Formats;

/// <summary>CSV and its kin, with the separator worked out from the first lines.</summary>
internal sealed class DelimitedReader : RowReader
{
    private const int SampleLines = 60;
    private const int SampleChars = 1 << 18;

    private readonly InputFile file;
    private readonly SepReader reader;
    private readonly char separator;

    // R's write.table gives the column of row names no field in the header. One is supplied here.
    private bool padsHeader;
    private int padding;

    // Counted here, because Sep numbers the first row of a file without a header as line 2.
    private int nextLine = 1;

    private DelimitedReader(InputFile file, TextReader text, char separator, bool padsHeader)
    {
        (this.file, this.separator, this.padsHeader) = (file, separator, padsHeader);
        try
        {
            reader = new SepReaderOptions(new Sep(separator)) { HasHeader = false, DisableColCountCheck = true }.From(text);
        }
        catch (NotSupportedException)
        {
            throw Overlong();
        }
    }

    public override bool DecimalComma => separator == ';';

    public override ReadOnlySpan<char> this[int field] =>
        field < padding ? [] : Text(Clean(reader.Current[field - padding].Span));

    public static Func<RowReader> Opener(InputFile file, ReadOptions options)
    {
        var open = file.Text(options);
        using var sample = open();
        char[] head = new char[Math.Min(SampleChars, file.Bytes.Length)];
        string text = new(head, 0, sample.ReadBlock(head));
        string[] lines = [.. text.Split(['\r', '\n'], SampleLines + 1, StringSplitOptions.RemoveEmptyEntries).Take(SampleLines)];
        var (separator, agreeing) = Separator(lines);
        string[][] words = [.. lines.Select(SpacedText.Fields)];
        if (IsSpaced(words) && (2 * agreeing <= lines.Length || (words[0].Length > 1 && words[0].All(IsOneQuotedName))))
        {
            return () => new DelimitedReader(file, new SpacedText(open()), '\t', !options.NoHeader && LacksCorner(words));
        }

        string[][] fields = [.. lines.Select(line => line.Split(separator))];
        bool pads = !options.NoHeader && LacksCorner(fields) && fields[0].All(IsQuoted) && fields.All(row => IsQuoted(row[0]))
            && fields[0].Length > 1;
        return () => new DelimitedReader(file, open(), separator, pads);
    }

    public override bool MoveNext()
    {
        try
        {
            if (!reader.MoveNext())
            {
                return false;
            }
        }
        catch (NotSupportedException)
        {
            throw Overlong();
        }

        var row = reader.Current;
        (padding, padsHeader) = padsHeader && !row.Span.IsWhiteSpace() ? (1, false) : (0, padsHeader);
        (Line, FieldCount) = (nextLine++, row.ColCount + padding);
        if (row.Span.Contains('"'))
        {
            nextLine += row.Span.Count('\n') + row.Span.Count('\r') - row.Span.Count("\r\n");
            CheckQuotes();
        }

        return true;
    }

    public override void Dispose() => reader.Dispose();

    // The separator that splits most lines into one number of fields. Excel's "sep=;" line settles it.
    private static (char Separator, int Agreeing) Separator(string[] lines)
    {
        if (lines is [['s', 'e', 'p', '=', (',' or ';' or '\t' or '|') and var declared], ..])
        {
            return (declared, lines.Length);
        }

        var (best, bestLines) = (',', 0);
        foreach (char candidate in "\t;,|")
        {
            Dictionary<int, int> linesByFields = [];
            foreach (string line in lines)
            {
                int marks = 0;
                bool quoted = false;
                foreach (char c in line)
                {
                    quoted ^= c == '"';
                    marks += c == candidate && !quoted ? 1 : 0;
                }

                int agreeing = linesByFields[marks] = linesByFields.GetValueOrDefault(marks) + 1;
                if (marks > 0 && agreeing > bestLines && (candidate != '|' || 2 * agreeing > lines.Length))
                {
                    (best, bestLines) = (candidate, agreeing);
                }
            }
        }

        return (best, bestLines);
    }

    // Labels in one column may hold spaces too, so every row must split alike. A bare one-word header is then that column's.
    private static bool IsSpaced(string[][] rows) => rows is [var header, [_, _, ..] first, ..]
        && rows.Skip(1).All(row => row.Length == first.Length)
        && (header.Length == first.Length || (LacksCorner(rows) && (header.Length > 1 || IsQuoted(header[0]))));

    private static bool LacksCorner(string[][] rows) => rows.Length > 1
        && rows.Skip(1).All(row => row.Length == rows[0].Length + 1)
        && rows.Skip(1).DistinctBy(row => row[0]).Count() == rows.Length - 1;

    private static bool IsOneQuotedName(string field) => IsQuoted(field) && field.Count('"') == 2;

    private static bool IsQuoted(string field) => field is ['"', .., '"'];

    // An apostrophe before what a spreadsheet would run as a formula only keeps it text, and is no part of it.
    private static ReadOnlySpan<char> Text(ReadOnlySpan<char> field)
    {
        var text = field is ['"', ..] ? Unquote(field) : field;
        return text is ['\'', ..] && text.TrimStart('\'') is ['=' or '+' or '-' or '@', ..] ? text[1..] : text;
    }

    private static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> text) =>
        Clean(text[1..^1] is var inner && inner.Contains('"')
            ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal)
            : inner);

    // A stray quote mark would silently join fields or lines.
    private void CheckQuotes()
    {
        for (int field = 0; field < FieldCount - padding; field++)
        {
            ReadOnlySpan<char> text = Clean(reader.Current[field].Span);
            int quotes = text.Count('"');
            bool sound = text is ['"', ..]
                ? text is [_, .., '"'] && 2 * text[1..^1].Count("\"\"") == quotes - 2
                : quotes == 0 || (quotes % 2 == 0 && !text.ContainsAny(separator, '\r', '\n'));
            if (!sound)
            {
                throw file.Error(
                    Line, $"field {field + 1} has a stray quote mark; put the field in quotes and double the mark inside it");
            }
        }
    }

    private InputException Overlong() =>
        file.Error(nextLine, "the row is too long to read; look for a quote mark that is never closed");
}
