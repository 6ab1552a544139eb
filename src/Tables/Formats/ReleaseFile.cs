using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <param name="Labels">One for each of the file's variables.</param>
internal sealed record ReleaseRow(string[] Labels, long Lower, long Upper, int Line)
{
    /// <summary>Whether nothing was written for the figure.</summary>
    public bool IsBlank { get; init; }
}

/// <summary>One file of published figures, with its labels still as text.</summary>
internal sealed record ReleaseFile(InputFile File, string[] Variables, List<ReleaseRow> Rows)
{
    public static ReleaseFile Read(InputFile file, ReadOptions options, ReleaseRules rules)
    {
        using var rows = new HeadedRows(file, options with { NoHeader = false, Records = false });
        int countColumn = rows.CountColumn();
        var release = countColumn >= 0 ? ReadList(rows, countColumn, rules)
            : options.Grid ? ReadGrid(rows, rules)
            : throw file.Error(rows.HeaderLine, $"no column is called count (there are {Names.List(rows.Header)}); name it with "
                + "--count-column, or use --grid for a two-way grid");
        if ((countColumn < 0 || release.Variables.Length == 1) && release.Rows is [.., var last]
            && last.Labels[0].Contains(' ') && release.Rows.TrueForAll(row => row.IsBlank == (row.Line == last.Line)))
        {
            throw file.Error(last.Line, "this may be a footnote, or a level whose figures are suppressed; remove it, or write x");
        }

        return release.Rows.Count > 0 ? release : throw file.Error(rows.HeaderLine, "there are no rows under the header");
    }

    private static ReleaseFile ReadList(HeadedRows rows, int countColumn, ReleaseRules rules)
    {
        int[] columns = rows.VariableColumns(countColumn);
        List<ReleaseRow> read = [];
        while (rows.MoveNext())
        {
            rows.CheckRowNumber();
            string[] labels = Array.ConvertAll(columns, column => rows[column].ToString());

            // "Total" followed by nothing but empty labels is the grand total.
            if (labels.Contains("") && labels.Any(label => label.Length > 0)
                && labels.All(label => label.Length == 0 || HeadedRows.IsTotal(label)))
            {
                Array.Fill(labels, "*");
            }

            read.Add(Row(rows, labels, countColumn, rules));
        }

        return new ReleaseFile(rows.File, Array.ConvertAll(columns, column => rows.Header[column]), read);
    }

    private static ReleaseFile ReadGrid(HeadedRows rows, ReleaseRules rules)
    {
        string[] names = GridLayout.VariableNames(rows);
        List<ReleaseRow> read = [];
        while (rows.MoveNext())
        {
            read.AddRange(Enumerable.Range(1, rows.Header.Length - 1)
                .Select(column => Row(rows, [rows[0].ToString(), rows.Header[column]], column, rules)));
        }

        return new ReleaseFile(rows.File, names, read);
    }

    private static ReleaseRow Row(HeadedRows rows, string[] labels, int column, ReleaseRules rules) =>
        labels.Contains("")
            ? throw rows.File.Error(rows.Line, "a label is empty; write the level on every row, or Total for a sum over it")
        : FigureText.Parse(rows[column].ToString(), rows.DecimalComma, rules, out var range) is { } fault
            ? throw rows.File.Error(rows.Line, fault)
        : new ReleaseRow(labels, range.Lower, range.Upper, rows.Line) { IsBlank = rows[column].IsEmpty };
}
