namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>Undetermined cells that constraints join, with those constraints on them alone.</summary>
/// <param name="Cells">In increasing order. The rows number them by their place here.</param>
internal sealed record OpenPart(int[] Cells, List<LinearRow> Rows);

/// <summary>What is left of a problem once its determined cells are taken off, in parts that share nothing.</summary>
internal static class OpenCells
{
    /// <param name="cells">Proven bounds for every cell.</param>
    /// <param name="joined">Sets of cells that must be in one part.</param>
    public static List<OpenPart> Of(Problem problem, Intervals cells, IEnumerable<int[]> joined) =>
        Of(problem.ExplicitRows.Where(row => row.Cells.Length > 1).Concat(MarginRows(problem)), cells, joined);

    /// <inheritdoc cref="Of(Problem, Intervals, IEnumerable{int[]})"/>
    public static List<OpenPart> Of(IEnumerable<LinearRow> constraints, Intervals cells, IEnumerable<int[]> joined)
    {
        bool IsOpen(int cell) => cells.Lower[cell] < cells.Upper[cell];
        int[] parent = [.. Enumerable.Range(0, cells.Count)];
        int Root(int cell)
        {
            while (parent[cell] != cell)
            {
                cell = parent[cell] = parent[parent[cell]];
            }

            return cell;
        }

        List<LinearRow> rows = [.. constraints.Where(row => Array.Exists(row.Cells, IsOpen)).Select(row => Rest(row, cells))];
        foreach (int[] set in rows.Select(row => row.Cells).Concat(joined.Select(set => Array.FindAll(set, IsOpen))))
        {
            Array.ForEach(set, cell => parent[Root(cell)] = Root(set[0]));
        }

        var rowsOf = rows.ToLookup(row => Root(row.Cells[0]));
        return [.. Enumerable.Range(0, cells.Count).Where(IsOpen).GroupBy(Root)
            .Select(group => (group.Key, Cells: group.ToArray()))
            .Select(part => new OpenPart(part.Cells, [.. rowsOf[part.Key].Select(row =>
                row with { Cells = Array.ConvertAll(row.Cells, cell => Array.BinarySearch(part.Cells, cell)) })]))];
    }

    /// <summary>Each entry of some margins as a row.</summary>
    public static IEnumerable<LinearRow> MarginRows(Problem problem, Func<Margin, bool>? isWanted = null) =>
        from margin in Enumerable.Range(0, problem.Margins.Length)
        where isWanted?.Invoke(problem.Margins[margin]) ?? true
        let indexer = problem.Indexer(margin)
        from line in Enumerable.Range(0, problem.CellCount).GroupBy(cell => indexer[cell])
        select new LinearRow([.. line], null, problem.MarginCounts(margin)[line.Key], problem.MarginCounts(margin)[line.Key]);

    private static LinearRow Rest(LinearRow row, Intervals cells)
    {
        List<int> terms = [];
        long known = 0;
        for (int term = 0; term < row.Cells.Length; term++)
        {
            int cell = row.Cells[term];
            known = cells.Lower[cell] < cells.Upper[cell] ? known : checked(known + (row.Coefficient(term) * cells.Lower[cell]));
            if (cells.Lower[cell] < cells.Upper[cell])
            {
                terms.Add(term);
            }
        }

        long Less(long end) => Math.Abs(end) == Problem.Unbounded ? end : checked(end - known);
        return new LinearRow(
            [.. terms.Select(term => row.Cells[term])], row.Coefficients is null ? null : [.. terms.Select(row.Coefficient)],
                Less(row.Lower), Less(row.Upper));
    }
}
