namespace Shuttle.Tables.Model;

/// <summary>From worst to best. The first three rest on proven bounds, and the last on checked tables.</summary>
internal enum Verdict
{
    Disclosed,
    Narrow,
    Small,
    Undecided,
    Safe,

    /// <summary>
    /// Safe from outsiders, but proven not to be from a lone contributor. It is last because verdicts are stored.
    /// </summary>
    Insider,
}

internal static class Verdicts
{
    public static bool IsUnsafe(this Verdict verdict) => verdict is < Verdict.Undecided or Verdict.Insider;

    /// <summary>Lower for a worse verdict.</summary>
    public static int Rank(this Verdict verdict) => verdict == Verdict.Insider ? (2 * (int)Verdict.Small) + 1 : 2 * (int)verdict;
}

/// <summary>What an audit asks of a cell's range. A wider range never gets a worse verdict.</summary>
/// <param name="Small">The range must reach past this.</param>
internal sealed record Need(Protection Protection, long Small)
{
    /// <summary>Any two values will do.</summary>
    public static Need Undisclosed { get; } = new(new Protection(1), -1);

    /// <summary>If set, all that is asked is a proof that the range lies within these ends.</summary>
    public (long Lower, long Upper)? Within { get; init; }

    /// <summary>Whether one side still needs work. A verdict is known once tables and bounds give the same one.</summary>
    public bool IsInDoubt(bool upperSide, (long Lower, long Upper) reached, (long Lower, long Upper) proven) =>
        Within is var (lower, upper)
            ? (upperSide ? proven.Upper > upper : proven.Lower < lower)
            : Lack(reached.Lower, reached.Upper, upperSide) > 0
                && Judge(reached.Lower, reached.Upper) != Judge(proven.Lower, proven.Upper);

    public Verdict Judge(long lower, long upper) =>
        lower >= upper ? Verdict.Disclosed
        : !Protection.IsMetBy(lower, upper) ? Verdict.Narrow
        : upper <= Small ? Verdict.Small
        : Verdict.Safe;

    /// <summary>How much further one side of a range could usefully go; 0 or less if that would change no verdict.</summary>
    public long Lack(long lower, long upper, bool upperSide) => Within is not null ? long.MaxValue : Math.Max(
        Math.Max(1, Protection.WidthAt(upper)) - (upper - lower),
        upperSide ? Math.Max(Math.Max(Protection.ReachesUp, Protection.UpperFor(lower)), Small + 1) - upper
            : lower - Math.Min(lower, Protection.ReachesDown));

    /// <summary>The same for values that are counted from another origin.</summary>
    public Need Less(long origin) => new(Protection.Less(origin), Small - origin)
    {
        Within = Within is var (lower, upper) ? (lower - origin, upper - origin) : null,
    };
}
