using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Inference.Walking;

/// <summary>
/// The constraint <c>Least ≤ state[Slot] + Coefficient · z ≤ Most</c> on the coordinate z that is being chosen.
/// </summary>
internal readonly record struct Check(int Slot, long Coefficient, long Min, long Max);

/// <summary>One coordinate of a walk.</summary>
/// <param name="Lead">The column that the coordinate stands for.</param>
/// <param name="Settled">The columns that no later coordinate changes, and what this one adds to each.</param>
/// <param name="Transfers">
/// On entry, each settled column is taken off the remainders that it is in: state[To] −= Factor · state[From].
/// </param>
/// <param name="Changes">What one unit of the coordinate adds to the state.</param>
/// <param name="Open">The slots of the remainders that are neither untouched nor finished after this level.</param>
internal sealed record WalkLevel(
    int Lead, (int Index, int Value)[] Settled, (int To, int From, int Factor)[] Transfers, (int Slot, long Amount)[] Changes,
    Check[] Checks, int[] Open);

/// <summary>
/// A component's tables as paths: its own coordinates are chosen one at a time, and each choice settles some columns. The
/// state is every column's value so far, followed by what remains of each equation. Two paths that leave the same
/// remainders have the same futures. Every table is exactly one path; a path may end early where an interval is empty.
/// </summary>
/// <remarks>Immutable. Its builder has shown that no state within the intervals overflows.</remarks>
internal sealed class FiberWalk(long[] start, WalkLevel[] levels, int columnCount, IntegerLattice lattice)
{
    public WalkLevel[] Levels { get; } = levels;

    public int ColumnCount { get; } = columnCount;

    /// <summary>Its last move is the first level.</summary>
    public IntegerLattice Lattice { get; } = lattice;

    public int Depth => Levels.Length;

    public int StateLength => start.Length;

    /// <summary>The state before any choice. Columns that no move changes already have their values.</summary>
    public ReadOnlySpan<long> Start => start;

    /// <summary>
    /// Prepares the state for a level, with its coordinate at zero, and gives the values that are not yet ruled out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (long First, long Last) Enter(int level, Span<long> state)
    {
        var step = Levels[level];
        foreach (var (to, from, factor) in step.Transfers)
        {
            state[to] -= factor * state[from];
        }

        long first = long.MinValue, last = long.MaxValue;
        foreach (ref readonly var check in step.Checks.AsSpan())
        {
            long below = check.Min - state[check.Slot], above = check.Max - state[check.Slot];
            if (check.Coefficient > 0)
            {
                (first, last) = (
                    Math.Max(first, Integers.Ceiling(below, check.Coefficient)),
                    Math.Min(last, Integers.Floor(above, check.Coefficient)));
            }
            else if (check.Coefficient < 0)
            {
                (first, last) = (
                    Math.Max(first, Integers.Ceiling(-above, -check.Coefficient)),
                    Math.Min(last, Integers.Floor(-below, -check.Coefficient)));
            }
            else if (below > 0 || above < 0)
            {
                return (1, 0);
            }
        }

        return (first, last);
    }

    /// <summary>Adds to the coordinate of a level that has been entered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(int level, Span<long> state, long amount)
    {
        foreach (var (slot, change) in Levels[level].Changes)
        {
            state[slot] += change * amount;
        }
    }

    /// <summary>Undoes <see cref="Enter"/> and the moves since, which add up to <paramref name="coordinate"/>.</summary>
    public void Leave(int level, Span<long> state, long coordinate)
    {
        Move(level, state, -coordinate);
        foreach (var (to, from, factor) in Levels[level].Transfers)
        {
            state[to] += factor * state[from];
        }
    }
}
