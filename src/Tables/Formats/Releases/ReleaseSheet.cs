using Shuttle.Tables.Formats.Workbooks;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>What is amiss with a cell of a workbook: as a label, as a figure, or in being kept from view.</summary>
internal sealed record CellTrouble(string? LabelFault, string? FigureFault, string? Concealment);

internal sealed record SheetRow(string[] Fields, int Line)
{
    /// <summary>One for each field, or null if there is none.</summary>
    public CellTrouble?[]? Troubles { get; init; }
}

/// <summary>A release file as text. It is read once, however many readings of it are tried.</summary>
/// <param name="CountColumn">−1 for a grid.</param>
internal sealed record ReleaseSheet(InputFile File, string[] Header, int HeaderLine, int CountColumn, List<SheetRow> Rows)
{
    public bool DecimalComma { get; init; }

    /// <summary>Whether its rows are τ-Argus' codes, value and status.</summary>
    public bool HasStatuses { get; init; }

    /// <summary>The workbook's hidden sheets that hold numbers.</summary>
    public List<string> HiddenSheets { get; init; } = [];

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
            CellTrouble?[]? troubles = null;
            for (int column = 0; column < fields.Length; column++)
            {
                if (!texts.TryGetValue(rows[column], out fields[column]!))
                {
                    texts.Set.Add(fields[column] = rows[column].ToString());
                }

                if (file.IsWorkbook && new CellTrouble(rows.Fault(column, false), rows.Fault(column, true), rows.Concealment(column))
                    is var trouble && (trouble.FigureFault ?? trouble.Concealment) is not null)
                {
                    (troubles ??= new CellTrouble?[fields.Length])[column] = trouble;
                }
            }

            if (countColumn >= 0)
            {
                rows.CheckRowNumber();
            }

            read.Add(new SheetRow(fields, rows.Line) { Troubles = troubles });
        }

        var sheet = new ReleaseSheet(file, rows.Header, rows.HeaderLine, countColumn, read)
        {
            DecimalComma = rows.DecimalComma,
            HiddenSheets = file.IsWorkbook ? Workbook.HiddenSheets(file, options) : [],
        };
        sheet.DropFootnotes(options, rules);
        return read.Count > 0 ? sheet : throw file.Error(rows.HeaderLine, "there are no rows under the header");
    }

    /// <summary>The different texts of a column, in the order of their first rows.</summary>
    public string[] Values(int column) => [.. Rows.Select(row => row.Fields[column]).Distinct()];

    // Last rows of words with no figure. Where such a row could be a level whose figures are blank, it must read like a sentence.
    private void DropFootnotes(ReadOptions options, ReleaseRules rules)
    {
        var reader = new FigureText(rules, DecimalComma);
        bool IsProse(string text) => text.Count(' ') >= 2 && text.Count(char.IsLetter) > text.Length / 2 && reader.Read(text, out _) is not null;
        bool LacksFigures(SheetRow row) => row.Troubles is null
            && row.Fields.Where((_, c) => CountColumn < 0 ? c > 0 : c == CountColumn).All(text => text == "" || IsProse(text));
        bool IsFootnote(SheetRow row) => row.Fields.FirstOrDefault(text => text != "") is { } text && text.Contains(' ')
            && (text.Count(' ') >= 5 || text[^1] == '.' || text is ['*' or '[' or '(' or '\u00B9' or '\u2020', ..] || text.Contains('=')
                || row.Fields.Skip(1).Any(field => field != "" && IsProse(field) && Header.Length == 2)
                || (CountColumn >= 0 && Header.Length > 2 && row.Fields.Count(field => field != "") == 1));
        int first = Rows.FindLastIndex(row => !LacksFigures(row)) + 1, start = Rows.FindIndex(first, IsFootnote);
        if (first > 0 && start >= 0)
        {
            options.Note($"{File.Name}: the text from line {Rows[start].Line} on was skipped as a footnote");
            Rows.RemoveRange(start, Rows.Count - start);
        }
    }
}
