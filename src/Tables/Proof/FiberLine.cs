namespace Shuttle.Tables.Proof;

/// <summary>
/// With at most one degree of freedom, as in a 2×…×2 table under its largest margins (Dobra and Fienberg 2008, section 4),
/// the tables lie on a line, and the two at its ends reach every bound.
/// </summary>
internal static class FiberLine
{
    /// <summary>The two ends of a lattice of at most one dimension, or none if the box holds no point of it.</summary>
    /// <exception cref="OverflowException">The origin is too far away.</exception>
    public static long[][] Ends(IntegerLattice lattice, Box box)
    {
        long[] origin = lattice.Origin;
        int[] move = [.. lattice.ByColumn.Select(moves => moves.FirstOrDefault().Value)];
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
