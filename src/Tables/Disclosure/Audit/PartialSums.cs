using Shuttle.Tables.Model;
using static Shuttle.Tables.Disclosure.Audit.ModularEchelon;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>
/// Suggests hidden cells in part of a line whose total follows from several sums at once: it is the same in every solution of the
/// equations. A part of the problem that is too tangled to eliminate whole is taken in two-way slices.
/// </summary>
internal sealed class PartialSums(Problem problem, Intervals cells, long small)
{
    private const long WholeBudget = 2_000_000;
    private const int MostSolutions = 24;

    private readonly Dictionary<int[], bool> found = new(SequenceComparer<int>.Instance);
    private long budget = 40_000_000;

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

        return [.. found.Keys];
    }

    private int[] Without(int cell, int[] variables)
    {
        int[] levels = problem.Shape.LevelsOf(cell);
        Array.ForEach(variables, v => levels[v] = 0);
        return levels;
    }

    // False if the equations took too long.
    private bool Search(int[] own, List<LinearRow> equations, IEnumerable<int> variables)
    {
        List<int[]> lines = [.. variables.SelectMany(v => Enumerable.Range(0, own.Length).Where(j => cells.Lower[own[j]] <= small)
            .GroupBy(j => Without(own[j], [v]), SequenceComparer<int>.Instance)).Select(line => line.ToArray())
            .Where(line => line.Length > 1)];
        long allowed = Math.Min(budget, WholeBudget), left = allowed;
        var echelon = lines.Count == 0 ? null : Of(equations, own.Length, ref left);
        budget -= allowed - left;
        if (echelon is null)
        {
            return lines.Count == 0;
        }

        var random = new Random(1);
        long[][] solutions = [.. Enumerable.Range(0, Math.Min(MostSolutions, lines.Max(line => line.Length)) + 2)
            .Select(_ => echelon.Solution(random))];
        foreach (int[] set in lines.SelectMany(line => ConstantSums(line, solutions)))
        {
            _ = set.Length > 1 && Mod(set.Sum(j => solutions[0][j])) <= small
                && found.TryAdd(Array.ConvertAll(set, j => own[j]), true);
        }

        return true;
    }

    // Each column's changes from the first solution make a vector. One that is minus the sum of some before it closes a set.
    private static IEnumerable<int[]> ConstantSums(int[] line, long[][] solutions)
    {
        int size = Math.Min(line.Length, solutions.Length - 2) + 1;
        List<(int Column, int Lead, long[] Vector)> basis = [];
        foreach (int column in line)
        {
            // After the changes comes the vector's make-up from those of the basis.
            long[] vector = new long[(2 * size) + 1];
            vector[size + basis.Count] = 1;
            for (int k = 0; k < size; k++)
            {
                vector[k] = Mod(solutions[k + 1][column] - solutions[0][column]);
            }

            foreach (var (_, lead, other) in basis)
            {
                var (scale, factor) = (other[lead], Prime - vector[lead]);
                for (int k = 0; k < vector.Length; k++)
                {
                    vector[k] = ((vector[k] * scale % Prime) + (factor * other[k])) % Prime;
                }
            }

            long unit = vector[size + basis.Count];
            if (vector.AsSpan(0, size).IndexOfAnyExcept(0) is >= 0 and var first)
            {
                basis.AddRange(basis.Count < size - 1 ? [(column, first, vector)] : []);
            }
            else if (!vector.AsSpan(size).ContainsAnyExcept(0, unit))
            {
                yield return [.. basis.Where((_, i) => vector[size + i] != 0).Select(member => member.Column), column];
            }
        }
    }
}
