using Shuttle.Tables.Formats.Workbooks;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>What is amiss with a cell of a workbook: as a label, as a figure, or in being kept from view.</summary>
internal sealed record CellIssue(string? LabelFault, string? FigureFault, string? Concealment);

internal sealed record SheetRow(string[] Fields, int Line)
{
    /// <summary>How many fields the line has, empty ones too; 0 in a worksheet.</summary>
    public int Written { get; init; }

    /// <summary>One for each field, or null if there is none.</summary>
    public CellIssue?[]? Issues { get; init; }
}

/// <summary>A release file as text. It is read once, however many readings of it are tried.</summary>
/// <param name="CountColumn">−1 for a grid.</param>
internal sealed record ReleaseSheet(InputFile File, string[] Header, int HeaderLine, int CountColumn, List<SheetRow> Rows)
{
    public bool DecimalComma { get; init; }

    /// <summary>Whether its rows are τ-Argus' codes, value and status.</summary>
    public bool HasStatuses { get; init; }

    /// <summary>Where a workbook keeps numbers out of sight, other than in single cells of this sheet.</summary>
    public List<string> Concealed { get; init; } = [];

    public static ReleaseSheet Read(InputFile file, ReadOptions options, ReleaseRules rules)
    {
        if (ArgusOutput.Recognises(file, options))
        {
            return ArgusOutput.Read(file, options);
        }

        using var rows = new HeadedRows(file, options with { NoHeader = false, Records = false }) { LeavesFaults = true };
        int countColumn = rows.CountColumn();
        if (countColumn < 0 && !options.Grid)
        {
            throw file.Error(rows.HeaderLine, $"no column is called count (there are {Names.List(rows.Header)}); name it with "
                + "--count-column, or use --grid for a two-way grid");
        }

        // Labels repeat, so each is kept once.
        var texts = new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();
        List<SheetRow> read = [];
        while (rows.MoveNext())
        {
            string[] fields = new string[rows.Header.Length];
            CellIssue?[]? issues = null;
            for (int column = 0; column < fields.Length; column++)
            {
                if (!texts.TryGetValue(rows[column], out fields[column]!))
                {
                    texts.Set.Add(fields[column] = rows[column].ToString());
                }

                if (file.IsWorkbook
                    && new CellIssue(rows.Fault(column, false), rows.Fault(column, true), rows.Concealment(column))
                    is var issue && (issue.FigureFault ?? issue.Concealment) is not null)
                {
                    (issues ??= new CellIssue?[fields.Length])[column] = issue;
                }
            }

            if (countColumn >= 0 && !(options.Grid && rows.Header[countColumn] == "N"))
            {
                rows.CheckRowNumber();
            }

            read.Add(new SheetRow(fields, rows.Line) { Issues = issues });
        }

        var sheet = new ReleaseSheet(file, rows.Header, rows.HeaderLine, countColumn, read)
        {
            DecimalComma = rows.DecimalComma,
            Concealed = !file.IsWorkbook ? [] : [
                .. Workbook.HiddenSheets(file, options).Select(name => $"the hidden sheet {Names.Quote(name)} holds numbers"),
                .. Workbook.MaskingRules(file, options)
                .Select(range => $"a conditional format shows a mark in {range}, and the numbers stay in the file")],
        };
        sheet = options is { Grid: true, CountColumn: null } && sheet.HasLevelCalledN(rules) ? sheet with { CountColumn = -1 }
            : sheet;
        sheet.DropFootnotes(options, rules);
        return read.Count > 0 ? sheet : throw file.Error(rows.HeaderLine, "there are no rows under the header");
    }

    /// <summary>The different texts of a column, in the order of their first rows.</summary>
    public string[] Values(int column) => [.. Rows.Select(row => row.Fields[column]).Distinct()];

    /// <summary>Whether it has a column of labels, and the others before its figures do not tell its rows apart.</summary>
    public bool Needs(string name) => Names.IndexOf(Header, name) is >= 0 and var column && (CountColumn < 0 ? column == 0
        : Rows.DistinctBy(row => string.Join('\0',
            row.Fields.Where((_, c) => c != column && (c < CountColumn || CountColumn == 0 && c > 0)))).Count() < Rows.Count);

    // Each row has a label of its own and then only figures, as in a grid of Y, N and Total.
    private bool HasLevelCalledN(ReleaseRules rules) => CountColumn > 0 && Header[CountColumn] == "N" && Header.Length > 2
        && Values(0).Length == Rows.Count && new FigureText(rules, DecimalComma) is var reader
        && Rows.TrueForAll(row => row.Fields.Skip(1).All(text => reader.Read(text, out _) is null));

    // Last rows of words with no figure. Where such a row could be a level whose figures are blank, it must read like a sentence.
    private void DropFootnotes(ReadOptions options, ReleaseRules rules)
    {
        var reader = new FigureText(rules, DecimalComma);
        bool IsProse(string text) => text.Count(' ') >= 2 && text.Count(char.IsLetter) > text.Length / 2
            && reader.Read(text, out _) is not null;
        bool LacksFigures(SheetRow row) => row.Issues is null
            && row.Fields.Where((_, c) => CountColumn < 0 ? c > 0 : c == CountColumn).All(text => text == "" || IsProse(text));
        int first = Rows.FindLastIndex(row => !LacksFigures(row)) + 1;
        bool hasBlanks = first < Rows.Count && Rows.Take(first).Any(LacksFigures);
        bool IsFootnote(SheetRow row) => row.Fields.FirstOrDefault(text => text != "") is { } text && text.Contains(' ')
            && (text.Count(' ') >= (text[^1] == '.' ? 3 : 5) + (hasBlanks ? 4 : 0) || text is ['*' or '\u00B9' or '\u2020', ..]
                || text is ['[' or '(', _, ']' or ')', ' ', ..] || text.Contains(" = ", StringComparison.Ordinal)
                || row.Fields.Skip(1).Any(field => field != "" && IsProse(field) && Header.Length == 2)
                || (CountColumn >= 0 && Header.Length > 2 && row.Fields.Count(field => field != "") == 1));
        int start = Rows.FindIndex(first, IsFootnote);
        if (first > 0 && start >= 0)
        {
            options.Note($"{File.Name}: the text from line {Rows[start].Line} on was skipped as a footnote");
            Rows.RemoveRange(start, Rows.Count - start);
        }
    }
}
