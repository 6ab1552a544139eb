using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

/// <summary>
/// Rounds a real solution to an integer one without ever leaving the constraints' lattice. The largest cells are basic.
/// The others are rounded smallest first, and each time the rest move by the conditional-normal update with variance equal
/// to their value: Babai's (1986) nearest plane in that metric.
/// </summary>
internal sealed class CoreRounding
{
    // The roundings that are drawn. If the best is no further outside than MaxMended, a tabu search has MaxTurns to mend it. A
    // move that it makes is not made again for Tenure turns.
    private const int Draws = 12, MaxMended = 40, MaxTurns = 100, Tenure = 4;

    private readonly IntegerLattice lattice;
    private readonly long[] widths;
    private readonly Cholesky precision;
    private readonly double[] coordinates;

    private CoreRounding(IntegerLattice lattice, double[] target, double[] variances, long[] widths, CancellationToken stop)
    {
        this.lattice = lattice;
        this.widths = widths;
        int count = lattice.Moves.Length;
        precision = new Cholesky(count);
        double[] column = new double[count];
        for (int j = 0; j < variances.Length && !stop.IsCancellationRequested; j++)
        {
            // Moves are sparse, so the matrix is summed column by column, over the moves that change each.
            foreach (var (i, value) in lattice.ByColumn[j])
            {
                int first = lattice.ByColumn[j][0].Index;
                column[i] = value;
                Dense.AddMultiple(precision.Row(i)[first..(i + 1)], column.AsSpan(first..(i + 1)), value / variances[j]);
            }

            Array.Clear(column);
        }

        precision.Factor(1e-15, stop);

        // The real solution's coordinates follow from its leads, last to first.
        coordinates = new double[count];
        for (int i = count - 1; i >= 0; i--)
        {
            double rest = target[lattice.Leads[i]] - lattice.Origin[lattice.Leads[i]];
            foreach (var (later, value) in lattice.ByColumn[lattice.Leads[i]].AsSpan(1))
            {
                rest -= coordinates[later] * value;
            }

            coordinates[i] = rest / lattice.Steps[i];
        }
    }

    /// <summary>Integer heights for the table's free columns, or null if none were found.</summary>
    public static long[]? Run(ConstraintMatrix matrix, RealTable table, RandomStream random, CancellationToken stop)
    {
        int[] order = [.. Enumerable.Range(0, table.Columns.Length)];
        Array.Sort(Array.ConvertAll(order, place => -table.Variance(place) * (1 + (0.2 * random.NextDouble()))), order);
        try
        {
            int[][] rows = matrix.DenseRows(Array.ConvertAll(order, place => table.Columns[place]));
            if (LatticeSolver.Solve(rows, table.Totals, order.Length, keepsSmall: true, stop) is not { } lattice)
            {
                return null;
            }

            var rounding = new CoreRounding(
                lattice,
                Array.ConvertAll(order, place => table.Heights[place]),
                Array.ConvertAll(order, place => table.Variance(place) + 0.02),
                Array.ConvertAll(order, place => (long)table.Widths[place]),
                stop);
            long[]? heights = rounding.Search(random, stop);
            if (heights is not null)
            {
                Array.Sort(order, heights);
            }

            return heights;
        }
        catch (Exception error) when (error is OverflowException or OperationCanceledException)
        {
            return null;
        }
    }

    private long[]? Search(RandomStream random, CancellationToken stop)
    {
        long[] best = [];
        long least = long.MaxValue;
        for (int draw = 0; draw < Draws && least > 0 && !stop.IsCancellationRequested; draw++)
        {
            long[] x = NearestPlane(random, draw == 0 ? 0 : 0.3);
            long outside = Outside(x);
            best = outside < least ? x : best;
            least = Math.Min(least, outside);
        }

        return least == 0 || (least <= MaxMended && Mend(best, random, stop)) ? best : null;
    }

    // How far the columns are outside their bounds, in all.
    private long Outside(long[] x)
    {
        long outside = 0;
        for (int j = 0; j < x.Length; j++)
        {
            outside = checked(outside + Math.Abs(x[j] - Math.Clamp(x[j], 0, widths[j])));
        }

        return outside;
    }

    // A tabu search: each turn makes the move that leaves the least outside, and may not be undone for a few turns.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Mend(long[] x, RandomStream random, CancellationToken stop)
    {
        int[] tabuUntil = new int[lattice.Dimension];
        for (int turn = 1; turn <= MaxTurns && !stop.IsCancellationRequested; turn++)
        {
            int[] broken = [.. Enumerable.Range(0, x.Length).Where(j => x[j] < 0 || x[j] > widths[j])];
            if (broken.Length == 0)
            {
                return true;
            }

            // Only the moves that take one of the broken columns towards its bounds are tried.
            int column = broken[random.Next(broken.Length)];
            var (best, bestWay, bestHarm) = (-1, 0, double.MaxValue);
            foreach (var (move, effect) in lattice.ByColumn[column])
            {
                int way = Math.Sign(effect) * (x[column] < 0 ? 1 : -1);
                double harm = tabuUntil[move] > turn ? double.MaxValue : Harm(x, move, way) + (0.9 * random.NextDouble());
                (best, bestWay, bestHarm) = harm < bestHarm ? (move, way, harm) : (best, bestWay, bestHarm);
            }

            if (best >= 0)
            {
                lattice.Apply(best, bestWay, x);
                tabuUntil[best] = turn + Tenure;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Harm(long[] x, int move, int way)
    {
        long harm = 0;
        foreach (var (j, value) in lattice.Moves[move])
        {
            long below = x[j], above = widths[j] - below, change = way * value;
            harm += Deficit(below + change) + Deficit(above - change) - Deficit(below) - Deficit(above);
        }

        return harm;
    }

    private static long Deficit(long room) => -room & (room >> 63);

    private long[] NearestPlane(RandomStream random, double jitter)
    {
        long[] x = [.. lattice.Origin];
        double[] pulls = new double[coordinates.Length];
        for (int i = coordinates.Length - 1; i >= 0; i--)
        {
            int lead = lattice.Leads[i];
            double ideal = coordinates[i] - (pulls[i] * precision.InverseDiagonal[i]);
            double one = (double)-x[lead] / lattice.Steps[i], other = (double)(widths[lead] - x[lead]) / lattice.Steps[i];
            double rounded = Math.Round(ideal + (jitter * ((2 * random.NextDouble()) - 1)));
            long times = (long)Math.Max(Math.Ceiling(Math.Min(one, other)), Math.Min(rounded, Math.Floor(Math.Max(one, other))));
            Dense.AddMultiple(pulls.AsSpan(0, i), precision.Row(i)[..i], times - coordinates[i]);
            lattice.Apply(i, times, x);
        }

        return x;
    }
}
