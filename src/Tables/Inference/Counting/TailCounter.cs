using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Inference.Walking;

namespace Shuttle.Tables.Inference.Counting;

/// <summary>
/// Counts the ways to finish a walk, depth first. The last coordinate is the length of an interval. The last two are the
/// points of a hexagon, in closed form, when every column moves with one of them, the other, or both by one.
/// </summary>
/// <remarks>Holds scratch memory: use one per thread.</remarks>
internal sealed class TailCounter
{
    public const double SecondsPerStep = 60e-9;

    private const int StepsAtOnce = 1 << 16; // Hexagons counted between checks of the budget.

    private readonly FiberWalk walk;
    private readonly Side[]? sides;
    private readonly int[] groupEnds = [];
    private readonly SlidingInterval[] intervals = [];
    private CancellationToken stop;

    public TailCounter(FiberWalk walk, long[] ranges)
    {
        this.walk = walk;
        sides = walk.Depth >= 3 && ranges.Max() < HexagonKernel.Widest ? Sides(walk, ranges, 1) ?? Sides(walk, ranges, -1) : null;
        if (sides is not null)
        {
            groupEnds = [.. Enumerable.Range(0, 3).Select(direction => sides.Count(side => side.Direction <= direction))];
            intervals = new SlidingInterval[sides.Length];
        }
    }

    /// <summary>How many of the last levels cost nothing to go through.</summary>
    public int ClosedLevels => sides is null ? 1 : 2;

    /// <summary>The nodes visited so far, with sixteen hexagons to one.</summary>
    public long Steps { get; private set; }

    public double MaxSteps { get; set; } = double.PositiveInfinity;

    /// <summary>The state is left as it was.</summary>
    /// <exception cref="TooLargeException">It has taken <see cref="MaxSteps"/>.</exception>
    public Int128 Count(int level, long[] state, CancellationToken stopping)
    {
        stop = stopping;
        return level == walk.Depth ? 1 : Count(level, state);
    }

    // Each column that the last two coordinates s and t change, as a bound on s, t or s + t; null if one is of another kind.
    // The bounds move by a fixed amount with the third coordinate from the end.
    private static Side[]? Sides(FiberWalk walk, long[] ranges, int signOfT)
    {
        List<Side> sides = [];
        foreach (var (column, moves) in walk.Lattice.ByColumn.Index().Where(column => column.Item is [{ Index: <= 1 }, ..]))
        {
            int Of(int move) => Array.Find(moves, term => term.Index == move).Value;
            int s = Of(1), t = signOfT * Of(0);
            if (Math.Abs(s) > 1 || Math.Abs(t) > 1 || s * t < 0)
            {
                return null;
            }

            sides.Add(new Side(t == 0 ? 0 : s == 0 ? 1 : 2, column, s + t > 0 ? 1 : -1, ranges[column], Of(2)));
        }

        return sides.Exists(side => side.Direction == 0) && sides.Exists(side => side.Direction == 1)
            ? [.. sides.OrderBy(side => side.Direction)]
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Int128 Count(int level, long[] state)
    {
        var (first, last) = walk.Enter(level, state);
        Int128 total = 0;
        long at = 0;
        if (first <= last && level == walk.Depth - 1)
        {
            total = last - first + 1;
        }
        else if (first <= last && level == walk.Depth - 3 && sides is not null)
        {
            total = Hexagons(state, first, last);
        }
        else
        {
            for (long z = first; z <= last; z++)
            {
                Spend(1);
                walk.Move(level, state, z - at);
                at = z;
                total = checked(total + Count(level + 1, state));
            }
        }

        walk.Leave(level, state, at);
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Int128 Hexagons(long[] state, long first, long last)
    {
        Int128 total = 0;
        for (long z = first; z <= last; z += StepsAtOnce)
        {
            Spend(Math.Min(StepsAtOnce, last - z + 1) / 16);
            for (int i = 0; i < intervals.Length; i++)
            {
                var (_, column, sign, range, drift) = sides![i];
                long value = state[column] + (z * drift);
                intervals[i] = new SlidingInterval(sign > 0 ? -value : value - range, range, -sign * (long)drift);
            }

            total += HexagonKernel.Count(intervals, groupEnds, (int)Math.Min(StepsAtOnce, last - z + 1));
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Spend(long steps)
    {
        stop.ThrowIfCancellationRequested();
        Steps += steps;
        TooLargeException.ThrowIfOver(Steps * SecondsPerStep, MaxSteps * SecondsPerStep);
    }

    /// <param name="Direction">0 for s, 1 for t, 2 for s + t.</param>
    /// <param name="Drift">What the third coordinate from the end adds to the column.</param>
    private readonly record struct Side(int Direction, int Column, int Sign, long Range, int Drift);
}
