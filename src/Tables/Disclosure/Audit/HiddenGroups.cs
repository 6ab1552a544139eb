namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// Hidden cells in one row or column or under one subtotal, none of them determined, whose total is known exactly.
/// </summary>
/// <param name="Cells">Their numbers, unless they are given by their <see cref="Levels"/>.</param>
internal sealed record DisclosedGroup(int[] Cells, long Total)
{
    public int[][] Levels { get; init; } = [];

    /// <summary>The levels of each cell.</summary>
    public int[][] Members(TableShape shape) => [.. Cells.Select(shape.LevelsOf), .. Levels];
}

/// <summary>Two people alone in a row's suppressed cells each learn the other's cell, however wide the intervals are.</summary>
internal static class HiddenGroups
{
    /// <summary>Whether any published sum might lie along one line.</summary>
    public static bool MayExistIn(Problem problem) => problem.Figures.Length + problem.Rows.Length > 0
        || Array.Exists(problem.Margins, margin => margin.Variables.Length == problem.Shape.Rank - 1);

    /// <summary>For each line of a grid with two hidden cells or more, those cells as a super-cell.</summary>
    public static IEnumerable<SuperCell> Lines(Problem problem, int[] hidden) =>
        from v in Enumerable.Range(0, problem.Rows.Length > 0 && problem.Shape.Rank == 1 ? 0 : problem.Shape.Rank)
        from line in hidden.GroupBy(cell => cell - (problem.Shape.LevelOf(cell, v) * problem.Shape.Stride(v)))
        where line.Count() > 1
        select new SuperCell([.. SuperCell.OfCell(problem.Shape, line.Key).Levels.Select(
            (levels, u) => u == v ? [.. line.Select(cell => problem.Shape.LevelOf(cell, v))] : levels)]);

    /// <summary>The groups that are left of exactly known sums once their determined cells are taken off.</summary>
    /// <param name="cells">Proven bounds for every cell.</param>
    /// <param name="implied">Sums that are known beyond the problem's own.</param>
    public static List<DisclosedGroup> Find(Problem problem, Intervals cells, IEnumerable<LinearRow> implied, long small)
    {
        var shape = problem.Shape;
        bool InOneLine(int[] group) =>
            Enumerable.Range(0, shape.Rank)
                .Count(v => group.Any(cell => shape.LevelOf(cell, v) != shape.LevelOf(group[0], v))) == 1;
        var lineTotals = OpenCells.MarginRows(problem, margin => margin.Variables.Length == shape.Rank - 1);
        HashSet<LinearRow> subtotals =
            [.. problem.Figures.Zip(problem.ExplicitRows).Where(pair => pair.First.Block.Names is not null)
            .Select(pair => pair.Second)];
        Dictionary<int[], DisclosedGroup> groups = new(SequenceComparer<int>.Instance);
        foreach (var row in problem.ExplicitRows.Concat(implied).Concat(lineTotals)
            .Where(row => row.Lower == row.Upper && row.Cells.Length > 1))
        {
            int[] terms = [.. Enumerable.Range(0, row.Cells.Length)
                .Where(term => cells.Lower[row.Cells[term]] < cells.Upper[row.Cells[term]])];
            int[] open = Array.ConvertAll(terms, term => row.Cells[term]);
            if (terms.Length > 1 && row.Coefficient(terms[0]) is (1 or -1) and var sign
                && terms.All(term => row.Coefficient(term) == sign) && (InOneLine(open) || subtotals.Contains(row))
                && (sign * (row.Lower - row.Evaluate(cells.Lower))) + open.Sum(cell => cells.Lower[cell]) is var total
                && total > 0 && total <= small)
            {
                groups.TryAdd(open, new DisclosedGroup(open, (long)total));
            }
        }

        return [.. groups.Values.OrderBy(group => group.Total).ThenBy(group => group.Cells[0]).ThenBy(group => group.Cells[1])];
    }
}
