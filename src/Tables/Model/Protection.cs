using System.Text.Json.Serialization;

namespace Shuttle.Tables.Model;

/// <summary>What an interval must do to protect a hidden cell: be this wide, and reach down and up this far.</summary>
internal sealed record Protection(long Width, long ReachesDown = long.MaxValue, long ReachesUp = 0)
{
    /// <summary>The <see cref="Share"/> that is all of a value.</summary>
    public const long Whole = 1_000_000;

    /// <summary>It must also be as wide as this share of its own upper end.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long Share { get; init; }

    /// <summary>What values are counted from, which a share must add back.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long Origin { get; init; }

    /// <summary>An empty interval protects nothing, and neither does a single value.</summary>
    public bool IsMetBy(long lower, long upper) =>
        lower < upper && upper - lower >= WidthAt(upper) && lower <= ReachesDown && upper >= ReachesUp;

    /// <summary>The least width of an interval with some upper end.</summary>
    public long WidthAt(long upper) => Share == 0 || upper < 0 || upper == Problem.Unbounded ? Width
        : Math.Max(Width, (long)(((((Int128)upper + Origin) * Share) + Whole - 1) / Whole));

    /// <summary>The least upper end that gives an interval with some lower end its share.</summary>
    public long UpperFor(long lower) => Share is 0 or Whole ? 0
        : (long)Int128.Min(Limits.Count, (((((Int128)lower + Origin) * Whole) + Whole - Share - 1) / (Whole - Share)) - Origin);

    /// <summary>The same for values that are counted from another origin.</summary>
    public Protection Less(long origin) =>
        new(Width, ReachesDown - origin, ReachesUp - origin) { Share = Share, Origin = Share == 0 ? 0 : Origin + origin };
}

/// <summary>
/// For a table of amounts rather than counts: cells are real numbers, each shown as (value + its offset) / scale.
/// </summary>
internal sealed record Amounts(long Scale, long[] Offsets);
