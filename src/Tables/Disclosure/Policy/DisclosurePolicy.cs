namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>Which figures are sensitive, how much protection each needs, and what a reader knows.</summary>
internal sealed record DisclosurePolicy
{
    private const decimal MaxShare = 1000;

    /// <summary>The least width of an interval, in the user's units.</summary>
    public decimal MinWidth { get; init; }

    /// <summary>The least width as a share of the true value, or where that is unknown, of the largest that it may be.</summary>
    public decimal MinShare { get; init; }

    /// <summary>A figure from 1 to this is sensitive, and no hidden one may be known to be this small.</summary>
    public long? Small { get; init; }

    /// <summary>Whether the reader may be alone in a hidden cell, and so know that cell.</summary>
    public bool Insiders { get; init; }

    public ContributorRules Contributors { get; init; } = new();

    internal ISensitivityRule[] Rules =>
        Small is { } limit ? [new SmallCountRule(limit), .. Contributors.Rules] : [.. Contributors.Rules];

    /// <summary>The part of it that can be checked from a published file alone.</summary>
    internal DisclosurePolicy WithoutTrueTable => this with { Insiders = false, Contributors = new() };

    /// <summary>What a hidden figure's range must do.</summary>
    /// <param name="protection">Null for a figure that is hidden only to protect others.</param>
    /// <param name="offset">For amounts, what the figure's cells are counted from.</param>
    public static RangeGoal Goal(Protection? protection, long? small, Amounts? amounts, long offset)
    {
        if (protection is null)
        {
            return RangeGoal.TwoValues;
        }

        Int128 exceeds = small is { } limit ? ((Int128)limit * (amounts?.Scale ?? 1)) - offset : -1;
        return new RangeGoal(protection, (long)Int128.Min(Limits.Count, exceeds));
    }

    /// <exception cref="InputException">A value is out of range.</exception>
    public void Validate()
    {
        InputException.ThrowIfOutside("--small", Small, 0, Limits.Count);
        Contributors.Validate();
        if (MinWidth is < 0 or > Limits.Count || MinShare is < 0 or > MaxShare)
        {
            throw new InputException($"--min-width must be from 0 to 10^15, or a share of up to {100 * MaxShare:N0}%");
        }
    }

    /// <summary>What every hidden figure needs in the eyes of someone who does not know its value.</summary>
    public Protection OfUnknownValue(Amounts? amounts) => MinShare <= 1
        ? new Protection(Whole(MinWidth * (amounts?.Scale ?? 1))) { Share = Whole(MinShare * Protection.Whole) }
        : throw new InputException("--min-width: over 100% needs the true table, so a published table cannot be audited for it");

    /// <summary>Each item's own needs together with this policy's.</summary>
    /// <param name="needs">Null for an item that is hidden only to protect others.</param>
    public Protection?[] Protections(Problem problem, CellSelection hidden, Protection?[] needs)
    {
        long[]? values = MinShare > 0 && problem.Observed is { } table ? hidden.ValuesIn(table, problem.Shape) : null;
        var common = (values is null ? this : this with { MinShare = 0 }).OfUnknownValue(problem.Amounts);
        Protection? Combined(Protection? need, int item)
        {
            long relative = values is null ? 0 : Whole(MinShare * Math.Abs(values[item] + hidden.OffsetOf(item, problem)));
            return need is null
                ? null
                : need with { Width = Math.Max(need.Width, Math.Max(common.Width, relative)), Share = common.Share };
        }

        return [.. needs.Select(Combined)];
    }

    private static long Whole(decimal width) => (long)Math.Min(Limits.Count, Math.Ceiling(width));
}
