namespace Shuttle.Tables.Model;

/// <summary>The totals of a two-way table of 0 and 1, and its structural zeros.</summary>
internal sealed record ZeroOneMargins(int[] Rows, int[] Columns, HashSet<int> Zeros)
{
    /// <summary>Whether any table has these totals, structural zeros aside (Gale 1957; Ryser 1957).</summary>
    public bool MeetsGaleRyser
    {
        get
        {
            int[] limits = new int[Rows.Length + 1];
            Array.ForEach(Columns, total => AddCapacity(limits, total));
            int sum = 0;
            return Rows.OrderDescending().Index().All(row => (sum += row.Item) <= limits[row.Index + 1]);
        }
    }

    /// <summary>Null unless that is all that the problem says, and the totals agree and each fits its line.</summary>
    public static ZeroOneMargins? Of(Problem problem)
    {
        var shape = problem.Shape;
        if (problem is not { MaxCount: 1, Kind: TableKind.Counts, Rows: [], ExistingCells: null }
            || shape is not { Rank: 2, IsGrid: true }
            || !problem.Margins.Select(margin => margin.Variables is [var only] ? only : -1).Order().SequenceEqual([0, 1])
            || problem.Figures.Any(figure => figure.Upper != 0 || figure.Block.CellCount(shape) != 1))
        {
            return null;
        }

        long[][] totals = [.. Enumerable.Range(0, 2).Select(v => problem.MarginCounts(problem.Margins[0].Variables[0] ^ v))];
        return totals[0].Max() <= totals[1].Length && totals[1].Max() <= totals[0].Length && totals[0].Sum() == totals[1].Sum()
            ? new ZeroOneMargins(
                Array.ConvertAll(totals[0], total => (int)total),
                Array.ConvertAll(totals[1], total => (int)total), problem.StructuralZeros())
            : null;
    }

    /// <summary>
    /// Adds a line's part to the Gale–Ryser limits: the most that any k crossing lines can hold together, for k from 0.
    /// </summary>
    public static void AddCapacity(Span<int> limits, int total, int sign = 1)
    {
        for (int k = 1; k < limits.Length; k++)
        {
            limits[k] += sign * Math.Min(k, total);
        }
    }
}
