using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>Ignored columns that are figures of the table: they add up to the counts, or have hidden ones of their own.</summary>
internal sealed class IgnoredFigures(ReleaseFile file, ReleaseRules rules, ReadOptions options)
{
    private readonly string[] header = file.Sheet.Header;

    public IEnumerable<Doubt> All()
    {
        int[] columns = [.. file.Columns.Beside.Except(file.Columns.Percents)
            .Where(c => file.Sheet.CountColumn >= 0 && file.Columns.IsNumeric(c) && !SheetColumns.IsShare(header[c]))];
        var shown = columns.Length == 0 ? [] : file.Rows.FindAll(row => row.Figure is { Mark: null, Lower: > 0 });
        return Formulas(columns).Select(terms => Giving(terms, shown)).Concat(columns.Select(c => Marked(c, shown)))
            .OfType<string>().Take(1).Select(evidence => new Doubt(evidence, [])
            {
                HidesFigures = true,
                Option = "--grid and a Total column, so that each column is a level",
            });
    }

    // One column, all of them, the sum or difference of two, and one less all others.
    private static IEnumerable<(int Column, int Sign)[]> Formulas(int[] columns)
    {
        int[] few = [.. columns.Take(MaxPairedColumns)];
        (int, int)[] Less(int first, IEnumerable<int> others) => [(first, 1), .. others.Select(c => (c, -1))];
        return columns.Select(c => Less(c, []))
            .Concat(columns.Length > 2 ? [Array.ConvertAll(columns, c => (c, 1))] : [])
            .Concat(from a in few from b in few where a < b select new[] { (a, 1), (b, 1) })
            .Concat(from a in few from b in few where a != b select Less(a, [b]))
            .Concat(columns.Length > 2 ? few.Select(a => Less(a, columns.Where(c => c != a))) : []);
    }

    private string? Giving((int Column, int Sign)[] terms, List<ReleaseRow> shown)
    {
        decimal? Number(ReleaseRow row, int column) => Percentages.Number(file, row.Source.Fields[column]);
        decimal? Sum(ReleaseRow row) => terms.Aggregate((decimal?)0, (sum, term) => sum + (term.Sign * Number(row, term.Column)));
        bool IsPartlyHidden(ReleaseRow row) =>
            row.Figure.Mark is null ? terms.Length > 1 && Sum(row) is null : terms.Any(term => Number(row, term.Column) > 0);
        int needed = HeadedRows.IsTotal(header[terms[0].Column]) ? 1 : 2;
        bool holds = shown.TrueForAll(row => (Sum(row) ?? row.Figure.Lower) == row.Figure.Lower)
            && shown.Count(row => Sum(row) is not null) >= needed;
        string formula = string.Join(' ',
            terms.Select(term => $"{(term.Sign < 0 ? '−' : '+')} {Names.Quote(header[term.Column])}"));
        return holds && file.Rows.Find(IsPartlyHidden) is { } giving
            ? $"{formula[2..]} equals the count wherever both are shown, and line {giving.Line} hides only a part of them"
            : null;
    }

    // A column that the user left out, or named as a base, is no oversight.
    private string? Marked(int column, List<ReleaseRow> shown) =>
        options.Variables is null && !rules.Percents.Any(rule => rule.Over.Contains(header[column]))
        && shown.Find(row => row.Source.Fields[column] is "x" or "X" or "c" or "*" or ['<', ..] or "Suppressed") is { } marked
            ? $"line {marked.Line} hides a figure in the column {Names.Quote(header[column])}, which was ignored"
            : null;
}
