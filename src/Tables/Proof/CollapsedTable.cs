using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Proof;

/// <summary>
/// The shuttle for one block of cells. Each of the k variables that it names is cut into its own levels and the rest. The
/// margins of that 2^k table follow from the problem's, and its 3^k super-cells are bounded by <c>in + out = either</c>.
/// </summary>
internal static class CollapsedTable
{
    /// <summary>The 3^14 super-cells of this many take 77 MB.</summary>
    public const int MaxVariables = 14;

    // Bounds are valid after any number of sweeps.
    private const int MaxSweeps = 30;

    /// <summary>Bounds on the block, valid whenever it is stopped. Null if no table fits.</summary>
    /// <param name="problem">It has at least one margin. Its other constraints are not used.</param>
    public static (long Lower, long Upper)? Bounds(Problem problem, SuperCell block, CancellationToken stop)
    {
        // Digits 0, 1 and 2 are in, out and either, so the block is super-cell 0.
        int[] strides = new int[problem.Shape.Rank];
        int size = 1;
        for (int v = 0; v < strides.Length; v++)
        {
            strides[v] = block.Levels[v] is null ? 0 : size;
            size = checked(size + (2 * strides[v]));
        }

        var bounds = Intervals.Filled(size, 0, CellBox.GrandTotal(problem)!.Value);
        for (int m = 0; m < problem.Margins.Length; m++)
        {
            Seed(problem, m, block, strides, bounds);
        }

        bool moved = true;
        for (int sweep = 0; sweep < MaxSweeps && moved && !stop.IsCancellationRequested; sweep++)
        {
            moved = false;
            for (int stride = 1; stride < size; stride *= 3)
            {
                if (!Relate(bounds.Lower, bounds.Upper, stride, ref moved))
                {
                    return null;
                }
            }
        }

        return bounds[0];
    }

    private static void Seed(Problem problem, int margin, SuperCell block, int[] strides, Intervals bounds)
    {
        int[] variables = problem.Margins[margin].Variables, places = [bounds.Count - 1];
        foreach (int v in variables)
        {
            int[] steps = new int[problem.Shape.LevelCount(v)];
            Array.Fill(steps, strides[v]);
            Array.ForEach(block.Levels[v] ?? [], level => steps[level] *= 2);
            int[] longer = new int[places.Length * steps.Length];
            for (int entry = 0; entry < longer.Length; entry++)
            {
                longer[entry] = places[entry / steps.Length] - steps[entry % steps.Length];
            }

            places = longer;
        }

        var entries = places.Zip(problem.MarginCounts(margin), (place, count) => (Place: place, Count: count));
        foreach (var (place, sum) in entries.AggregateBy(entry => entry.Place, 0L, (sum, entry) => sum + entry.Count))
        {
            bounds.Tighten(place, sum, sum);
        }
    }

    // False on a contradiction. Until then every bound lies between 0 and the total, so nothing overflows.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Relate(long[] lower, long[] upper, int stride, ref bool moved)
    {
        for (int start = 0; start < lower.Length; start += 3 * stride)
        {
            for (int a = start, b = a + stride, c = b + stride; a < start + stride; a++, b++, c++)
            {
                long width = upper[a] - lower[a] + upper[b] - lower[b] + upper[c] - lower[c];
                (lower[c], upper[c]) = (Math.Max(lower[c], lower[a] + lower[b]), Math.Min(upper[c], upper[a] + upper[b]));
                (lower[a], upper[a]) = (Math.Max(lower[a], lower[c] - upper[b]), Math.Min(upper[a], upper[c] - lower[b]));
                (lower[b], upper[b]) = (Math.Max(lower[b], lower[c] - upper[a]), Math.Min(upper[b], upper[c] - lower[a]));
                if (lower[a] > upper[a] || lower[b] > upper[b] || lower[c] > upper[c])
                {
                    return false;
                }

                moved |= width != upper[a] - lower[a] + upper[b] - lower[b] + upper[c] - lower[c];
            }
        }

        return true;
    }
}
