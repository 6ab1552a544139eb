namespace Shuttle.Tables.Model;

/// <summary>From worst to best. The first three rest on proven bounds, and the last on checked tables.</summary>
internal enum Verdict
{
    Disclosed,
    Narrow,
    Small,
    Undecided,
    Safe,
}

/// <summary>What an audit asks of a cell's range. A wider range never gets a worse verdict.</summary>
/// <param name="Small">The range must reach past this.</param>
internal sealed record Need(Protection Protection, long Small)
{
    /// <summary>Any two values will do.</summary>
    public static Need Undisclosed { get; } = new(new Protection(1), -1);

    public Verdict Judge(long lower, long upper) =>
        lower >= upper ? Verdict.Disclosed
        : !Protection.IsMetBy(lower, upper) ? Verdict.Narrow
        : upper <= Small ? Verdict.Small
        : Verdict.Safe;

    /// <summary>How much further one side of a range could usefully go; 0 or less if that would change no verdict.</summary>
    public long Lack(long lower, long upper, bool upperSide) => Math.Max(
        Math.Max(1, Protection.Width) - (upper - lower),
        upperSide ? Math.Max(Protection.ReachesUp, Small + 1) - upper : lower - Math.Min(lower, Protection.ReachesDown));

    /// <summary>The same for values that are counted from another origin.</summary>
    public Need Less(long origin) => new(Protection.Less(origin), Small - origin);
}
