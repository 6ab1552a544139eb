namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>From worst to best. The first three rest on proven bounds, and <see cref="Safe"/> on checked tables.</summary>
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

    /// <summary>The verdict on a figure that a reader can narrow down to exactly this range.</summary>
    public static Verdict Judge(this RangeGoal goal, long lower, long upper) => goal.TestsPassed(lower, upper) switch
    {
        0 => Verdict.Disclosed,
        1 => Verdict.Narrow,
        2 => Verdict.Small,
        _ => Verdict.Safe,
    };

    /// <summary>Proven bounds can only condemn a figure, and checked tables only clear it.</summary>
    public static Verdict Judge(this RangeGoal goal, (long Lower, long Upper) proven, (long Lower, long Upper) reached) =>
        !goal.IsMetBy(proven.Lower, proven.Upper) ? goal.Judge(proven.Lower, proven.Upper)
        : goal.IsMetBy(reached.Lower, reached.Upper) ? Verdict.Safe
        : Verdict.Undecided;
}
