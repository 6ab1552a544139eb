namespace Shuttle.Tables.Disclosure.Protect;

/// <param name="Change">Negative for a cell that may fall, but no further than this.</param>
internal sealed record Companion(int Cell, long Change);

/// <summary>How far a cell must be able to move from its value, for all that an outsider knows.</summary>
/// <param name="Width">Of both ways together; at least 1.</param>
/// <param name="Known">The cells that an insider knows too; null for an outsider.</param>
internal sealed record Requirement(int Cell, long Value, long Down, long Up, long Width, int[]? Known = null)
{
    /// <summary>As <see cref="Protection.Share"/>, but less than the whole: down + (1 − share)·up ≥ share·value.</summary>
    public long Share { get; init; }

    /// <summary>Other cells that must change by at least so much in the same table in which this one goes up.</summary>
    public Companion[] Companions { get; init; } = [];

    internal long Size => Math.Max(Math.Max(Down, Up), UpFor(0));

    private Protection Relative => new(Width) { Share = Share };

    public static Requirement Of(int cell, long value, RangeGoal goal)
    {
        var protection = goal.Protection;
        bool reachesZero = protection.Share == Protection.Whole;
        long down = reachesZero ? value : Math.Max(0, value - protection.ReachesDown);
        long up = Math.Max(0, Math.Max(protection.ReachesUp, goal.Exceeds + 1) - value);
        return new(cell, value, down, up, Math.Max(1, protection.Width)) { Share = reachesZero ? 0 : protection.Share };
    }

    public bool IsMetBy(long down, long up) => down >= Down && up >= Up && down >= DownFor(up);

    /// <summary>How far down it must go to be wide enough, if it goes this far up.</summary>
    public long DownFor(long up) => (Share == 0 ? Width : Relative.WidthAt(Value + up)) - up;

    /// <summary>The same the other way.</summary>
    public long UpFor(long down) => Share == 0 ? Width - down : Math.Max(Width - down, Relative.UpperFor(Value - down) - Value);
}
