using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Inference.Algebra;

namespace Shuttle.Tables.Inference.Sampling.Chains;

/// <summary>
/// Adds or takes away a move chosen uniformly, from a list or across a decomposable model's cuts (Diaconis and Sturmfels
/// 1998).
/// </summary>
internal sealed class LocalKernel(Problem problem, Target target, ChainMoves moves) : ITableKernel
{
    // Sorted, so that the repeats of a cell are next to each other.
    private readonly Move[] listed =
        Array.ConvertAll(moves.Listed ?? [], move => new Move([.. move.Gains.Order()], [.. move.Losses.Order()]));
    private readonly Cut[] cuts = moves.Cuts ?? [];
    private readonly Move swap = new(new int[2], new int[2]);
    private readonly long maxCount = problem.MaxCount;

    // Moves keep the equations. The intervals have to be checked.
    private readonly ILookup<int, LinearRow>? intervals = problem.HasIntervals
        ? problem.ExplicitRows.Where(row => row.Lower != row.Upper).SelectMany(row => row.Cells.Select(cell => (cell, row)))
            .ToLookup(item => item.cell, item => item.row)
        : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Advance(ChainState state, double[]? weights, int steps, bool tuning, RandomStream random, CancellationToken stop)
    {
        long[] table = state.Table;
        long accepted = 0;
        for (int step = 0; step < steps && listed.Length + cuts.Length > 0; step++)
        {
            // One choice in every 2n + 1 stays put, so that the chain is aperiodic even where every move is accepted.
            int choice = random.Next((2 * Math.Max(listed.Length, 4 * cuts.Length)) + 1) - 1;
            if (choice >= 0)
            {
                var move = cuts.Length > 0 ? Swap(cuts[choice % cuts.Length], random) : listed[choice >> 1];
                var (gains, losses) = (choice & 1) == 0 ? (move.Gains, move.Losses) : (move.Losses, move.Gains);
                accepted += TryMove(table, gains, losses, weights, random) ? 1 : 0;
            }
        }

        return accepted;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Shift(long[] table, int[] gains, int[] losses)
    {
        foreach (int cell in gains)
        {
            table[cell]++;
        }

        foreach (int cell in losses)
        {
            table[cell]--;
        }
    }

    private static double LogRatio(long[] table, int[] gains, int[] losses)
    {
        double log = 0;
        Array.ForEach(losses, cell => log += Math.Log(table[cell]--));
        Array.ForEach(gains, cell => log -= Math.Log(++table[cell]));
        Shift(table, losses, gains);
        return log;
    }

    private Move Swap(Cut cut, RandomStream random)
    {
        (int, int) Two(int[] offsets)
        {
            int first = random.Next(offsets.Length);
            return (offsets[first], offsets[(first + 1 + random.Next(offsets.Length - 1)) % offsets.Length]);
        }

        var (shared, (left, otherLeft), (right, otherRight)) =
            (cut.Separator[random.Next(cut.Separator.Length)], Two(cut.Left), Two(cut.Right));
        (swap.Gains[0], swap.Gains[1]) = (shared + left + right, shared + otherLeft + otherRight);
        (swap.Losses[0], swap.Losses[1]) = (shared + left + otherRight, shared + otherLeft + right);
        return swap;
    }

    // The ratio of factorials is a product of the counts passed on the way, so a step needs no logarithm, and a rejected
    // one writes nothing. A cell that would go negative passes zero.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double CountsPassed(long[] table, int[] cells, int first, int direction)
    {
        double product = 1;
        int previous = -1, offset = 0;
        foreach (int cell in cells)
        {
            offset = cell == previous ? offset + direction : first;
            product *= table[cell] + offset;
            previous = cell;
        }

        return product;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sum(double[] weights, int[] cells)
    {
        double sum = 0;
        foreach (int cell in cells)
        {
            sum += weights[cell];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryMove(long[] table, int[] gains, int[] losses, double[]? weights, RandomStream random)
    {
        // An overflow times zero is NaN, which is no more positive than zero is.
        double taken = CountsPassed(table, losses, 0, -1), given = CountsPassed(table, gains, 1, 1);
        if (!(taken > 0))
        {
            return false;
        }

        if (target != Target.Uniform)
        {
            double logWeight = weights is null ? 0 : Sum(weights, gains) - Sum(weights, losses);
            bool wanted = double.IsFinite(taken + given)
                ? random.NextDouble() * given < (logWeight == 0 ? taken : taken * Math.Exp(logWeight))
                : Math.Log(random.NextDouble()) < LogRatio(table, gains, losses) + logWeight;
            if (!wanted)
            {
                return false;
            }
        }

        Shift(table, gains, losses);
        bool fits = intervals is null || FitsIntervals(table, gains, losses);
        if (!fits)
        {
            Shift(table, losses, gains);
        }

        return fits;
    }

    private bool FitsIntervals(long[] table, int[] gains, int[] losses) =>
        gains.Concat(losses).All(cell => table[cell] <= maxCount && intervals![cell].All(row => row.Holds(table)));
}
