namespace Shuttle.Tables.Model;

/// <summary>
/// Three tests of a cell's range, for a search that may stop once it knows how many of them the range passes. The range must
/// hold two values, meet <paramref name="Protection"/>, and reach above <paramref name="Exceeds"/>. A wider range never
/// passes fewer.
/// </summary>
internal sealed record RangeGoal(Protection Protection, long Exceeds)
{
    /// <summary>Any two values will do.</summary>
    public static RangeGoal TwoValues { get; } = new(new Protection(1), -1);

    /// <summary>If set, all that is asked is a proof that the range lies within these ends.</summary>
    public (long Lower, long Upper)? Within { get; init; }

    /// <summary>How many of the three tests a range passes before it fails one.</summary>
    public int TestsPassed(long lower, long upper) =>
        lower >= upper ? 0
        : !Protection.IsMetBy(lower, upper) ? 1
        : upper <= Exceeds ? 2
        : 3;

    public bool IsMetBy(long lower, long upper) => TestsPassed(lower, upper) == 3;

    /// <summary>Whether one side still needs work. None does once the reached and proven ranges pass equally many.</summary>
    public bool IsInDoubt(bool upperSide, (long Lower, long Upper) reached, (long Lower, long Upper) proven) =>
        Within is var (lower, upper)
            ? (upperSide ? proven.Upper > upper : proven.Lower < lower)
            : Lack(reached.Lower, reached.Upper, upperSide) > 0
                && TestsPassed(reached.Lower, reached.Upper) != TestsPassed(proven.Lower, proven.Upper);

    /// <summary>How much further one side of a range could usefully go; 0 or less if that would pass no further test.</summary>
    public long Lack(long lower, long upper, bool upperSide) => Within is not null ? long.MaxValue : Math.Max(
        Math.Max(1, Protection.WidthAt(upper)) - (upper - lower),
        upperSide ? Math.Max(Math.Max(Protection.ReachesUp, Protection.UpperFor(lower)), Exceeds + 1) - upper
            : lower - Math.Min(lower, Protection.ReachesDown));

    /// <summary>
    /// The goal of a total for someone who contributes to it. They know that it is no less than their own amount, so only the
    /// protection above it can be asked for. That is the side from which they would estimate another contributor.
    /// </summary>
    public RangeGoal ForContributor() => this with { Protection = Protection with { ReachesDown = long.MaxValue } };

    /// <summary>The same for values that are counted from another origin.</summary>
    public RangeGoal Less(long origin) => new(Protection.Less(origin), Exceeds - origin)
    {
        Within = Within is var (lower, upper) ? (lower - origin, upper - origin) : null,
    };
}
