namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// Suggests hidden cells in part of a line whose total follows from several sums at once: it is the same in every solution of the
/// equations. A part of the problem that is too tangled to eliminate whole is taken in two-way slices.
/// </summary>
internal sealed class PartialSums(Problem problem, Intervals cells, long small)
{
    private const long MaxSteps = 40_000_000, MaxStepsEach = 2_000_000; // Of elimination: in all, and for one part or slice.
    private const int MaxSolutions = 24; // A set of more cells than this is not found.

    private readonly HashSet<int[]> found = new(SequenceComparer<int>.Instance);
    private readonly WorkBudget budget = new(MaxSteps);

    /// <summary>Sets of cells, each in increasing order and in one line.</summary>
    public List<int[]> Find(CancellationToken stop)
    {
        var shape = problem.Shape;
        foreach (var part in OpenCells.Of(problem, cells, []).OrderBy(part => part.Cells.Length)
            .TakeWhile(_ => !stop.IsCancellationRequested))
        {
            List<LinearRow> equations = part.Rows.FindAll(row => row.Lower == row.Upper);
            if (equations.Count < 2 || Search(part.Cells, equations, Enumerable.Range(0, shape.Rank)))
            {
                continue;
            }

            // Each equation with the variables that its cells differ in.
            var spans = equations
                .ConvertAll(row => (Row: row, Mask: Enumerable.Range(0, shape.Rank).Sum(v => Array.Exists(row.Cells,
                j => shape.LevelOf(part.Cells[j], v) != shape.LevelOf(part.Cells[row.Cells[0]], v)) ? 1L << v : 0)));
            foreach (int[] pair in from u in Enumerable.Range(0, shape.Rank)
                                   from v in Enumerable.Range(0, shape.Rank > 2 ? u : 0)
                                   select new[] { u, v })
            {
                foreach (var slice in spans.Where(span => (span.Mask & ~((1L << pair[0]) | (1L << pair[1]))) == 0)
                    .GroupBy(span => Without(part.Cells[span.Row.Cells[0]], pair), span => span.Row,
                        SequenceComparer<int>.Instance))
                {
                    int[] columns = [.. slice.SelectMany(row => row.Cells).Distinct().Order()];
                    Search(
                        Array.ConvertAll(columns, j => part.Cells[j]),
                        [.. slice.Select(row =>
                            row with { Cells = Array.ConvertAll(row.Cells, j => Array.BinarySearch(columns, j)) })],
                        pair);
                }
            }
        }

        return [.. found];
    }

    private int[] Without(int cell, int[] variables)
    {
        int[] levels = problem.Shape.LevelsOf(cell);
        Array.ForEach(variables, v => levels[v] = 0);
        return levels;
    }

    // False if the equations took too long.
    private bool Search(int[] cellOf, List<LinearRow> equations, IEnumerable<int> variables)
    {
        List<int[]> lines =
            [.. variables.SelectMany(v => Enumerable.Range(0, cellOf.Length).Where(j => cells.Lower[cellOf[j]] <= small)
            .GroupBy(j => Without(cellOf[j], [v]), SequenceComparer<int>.Instance)).Select(line => line.ToArray())
            .Where(line => line.Length > 1)];
        if (lines.Count == 0)
        {
            return true;
        }

        var share = new WorkBudget(Math.Min(budget.Left, MaxStepsEach));
        var echelon = ModularEchelon.Of(
            equations.ConvertAll(row => new Equation(row.Cells, row.Coefficients, row.Lower)), cellOf.Length, share);
        budget.TrySpend(share.Limit - share.Left);
        if (echelon is null)
        {
            return false;
        }

        var random = new Random(1);
        long[][] solutions = [.. Enumerable.Range(0, Math.Min(MaxSolutions, lines.Max(line => line.Length)) + 2)
            .Select(_ => echelon.Solution(random))];
        found.UnionWith(lines.SelectMany(line => ConstantSums(line, solutions))
            .Where(set => set.Length > 1 && ModularEchelon.Mod(set.Sum(j => solutions[0][j])) <= small)
            .Select(set => Array.ConvertAll(set, j => cellOf[j])));
        return true;
    }

    // Each column's changes from the first solution make a vector. One that is minus the sum of some before it closes a set.
    private static IEnumerable<int[]> ConstantSums(int[] line, long[][] solutions)
    {
        int[] places = [.. Enumerable.Range(0, Math.Min(line.Length, solutions.Length - 2) + 1)];
        var basis = new ModularEchelon(places.Length);
        foreach (int column in line)
        {
            int[] differences = Array.ConvertAll(places, k => (int)(solutions[k + 1][column] - solutions[0][column]));
            var changes = new Equation(places, differences, 0);
            var multiples = basis.Express(changes);
            if (multiples is null && basis.Independent.Count < places.Length - 1)
            {
                basis.Add(column, changes);
            }
            else if (multiples is not null && multiples.Values.All(multiple => multiple is 0 or ModularEchelon.Prime - 1))
            {
                yield return [.. multiples.Keys.Where(member => multiples[member] != 0).Order(), column];
            }
        }
    }
}
