using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>
/// With at most one degree of freedom, as in a 2×…×2 table under its largest margins (Dobra and Fienberg 2008, section 4),
/// the tables lie on a line, and the two at its ends reach every bound.
/// </summary>
internal static class FiberLine
{
    /// <summary>The two ends; none if the box holds no table; null if there is more freedom than one line.</summary>
    public static long[][]? Ends(ConstraintMatrix matrix, Intervals box, CancellationToken stop)
    {
        try
        {
            var lattice = FiberLattice.In(matrix, box, stop);
            return lattice is null ? []
                : lattice.Dimension > 1 ? null
                : Ends(lattice.Origin, [.. lattice.ByColumn.Select(moves => moves.FirstOrDefault().Value)], box);
        }
        catch (Exception error) when (error is OverflowException or OperationCanceledException)
        {
            return null;
        }
    }

    private static long[][] Ends(long[] origin, int[] move, Intervals box)
    {
        var (first, last) = move.Any(step => step != 0) ? (long.MinValue, long.MaxValue) : (0, 0);
        for (int j = 0; j < move.Length; j++)
        {
            long below = checked(box.Lower[j] - origin[j]), above = checked(box.Upper[j] - origin[j]);
            if (move[j] != 0)
            {
                (below, above) = move[j] > 0 ? (below, above) : (-above, -below);
                first = Math.Max(first, Integers.Ceiling(below, Math.Abs(move[j])));
                last = Math.Min(last, Integers.Floor(above, Math.Abs(move[j])));
            }
            else if (below > 0 || above < 0)
            {
                return [];
            }
        }

        long[] At(long times) => [.. origin.Select((value, j) => checked(value + (times * move[j])))];
        return first > last ? [] : [At(first), At(last)];
    }
}
