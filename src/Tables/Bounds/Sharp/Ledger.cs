using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>One side of one column's range. Column −1 asks for any table at all.</summary>
internal readonly record struct Goal(int Column, bool Upper)
{
    public static Goal AnyTable => new(-1, false);

    internal int Sign => Upper ? 1 : -1;
}

/// <summary>
/// What is known of a component's columns: the intervals proven to hold them, and inside those the intervals that checked
/// tables reach. A bound is sharp when the two meet.
/// </summary>
internal sealed record Ledger(Intervals Proven, Intervals Reached)
{
    /// <summary>
    /// For each column, what settles it short of sharp bounds: being shown to have this protection, or to lack it.
    /// </summary>
    public Protection?[]? Needs { get; init; }

    internal bool HasTable => !Reached.IsEmpty(0);

    public static Ledger Open(long[] ranges) =>
        new(new Intervals(new long[ranges.Length], [.. ranges]), Intervals.Empty(ranges.Length));

    public Ledger Copy() => this with { Proven = Proven.Copy(), Reached = Reached.Copy() };

    public long ProvenBound(Goal goal) => goal.Upper ? Proven.Upper[goal.Column] : Proven.Lower[goal.Column];

    public long ReachedBound(Goal goal) => goal.Upper ? Reached.Upper[goal.Column] : Reached.Lower[goal.Column];

    public bool IsClosed(Goal goal) =>
        HasTable && (goal.Column < 0 || ProvenBound(goal) == ReachedBound(goal) || IsSettled(goal.Column));

    public long Gap(Goal goal) => Math.Abs(ProvenBound(goal) - ReachedBound(goal));

    /// <summary>A value past those reached that would do the most to settle an open goal.</summary>
    public long NextAim(Goal goal)
    {
        var (lower, upper) = (Reached.Lower[goal.Column], Reached.Upper[goal.Column]);
        long lacking = Needs?[goal.Column] is { } need
            ? Math.Max(
                need.Width - (upper - lower), goal.Upper ? need.ReachesUp - upper : lower - Math.Min(lower, need.ReachesDown))
            : 1;
        return ReachedBound(goal) + (goal.Sign * Math.Clamp(lacking, 1, Gap(goal)));
    }

    /// <summary>Whether a table is the first, or takes some goal further than any before it.</summary>
    public bool WouldGain(long[] table, Goal[] goals) =>
        !HasTable || Array.Exists(goals, goal => goal.Sign * (table[goal.Column] - ReachedBound(goal)) > 0);

    /// <summary>Records that the goal's column never passes this value.</summary>
    public void Prove(Goal goal, long bound) =>
        Proven.Tighten(goal.Column, goal.Upper ? 0 : bound, goal.Upper ? bound : long.MaxValue);

    /// <summary>Stops the run if a table lies outside a proven interval: a wrong answer must never be reported.</summary>
    public void AssertSound()
    {
        for (int j = 0; j < Proven.Count && HasTable; j++)
        {
            if (Reached.Lower[j] < Proven.Lower[j] || Reached.Upper[j] > Proven.Upper[j])
            {
                throw new InvalidOperationException("A checked table contradicts a proven bound.");
            }
        }
    }

    private bool IsSettled(int j) =>
        Needs?[j] is { } need
            && (need.IsMetBy(Reached.Lower[j], Reached.Upper[j]) || !need.IsMetBy(Proven.Lower[j], Proven.Upper[j]));
}
