namespace Shuttle.Tables.Model;

/// <summary>What an interval must do to protect a hidden cell: be this wide, and reach down and up this far.</summary>
internal sealed record Protection(long Width, long ReachesDown = long.MaxValue, long ReachesUp = 0)
{
    /// <summary>An empty interval protects nothing, and neither does a single value.</summary>
    public bool IsMetBy(long lower, long upper) =>
        lower < upper && upper - lower >= Width && lower <= ReachesDown && upper >= ReachesUp;

    /// <summary>The same for values that are counted from another origin.</summary>
    public Protection Less(long origin) => new(Width, ReachesDown - origin, ReachesUp - origin);
}

/// <summary>
/// For a table of amounts rather than counts: cells are real numbers, each shown as (value + its offset) / scale.
/// </summary>
internal sealed record Amounts(long Scale, long[] Offsets);
