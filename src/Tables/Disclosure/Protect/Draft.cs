using Shuttle.Tables.Disclosure.Linked;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Tables.Disclosure.Protect;

internal enum CellRole
{
    /// <summary>It is published in every pattern.</summary>
    Fixed,

    /// <summary>It may be hidden, at its cost.</summary>
    Candidate,

    /// <summary>It is published in no pattern.</summary>
    Hidden,
}

/// <summary>A cell, subtotal or total of a table that is to be published.</summary>
/// <param name="IfHidden">Its cells, and what an outsider knows of their sum even if it is hidden.</param>
/// <param name="Protection">Null unless it is a primary cell.</param>
internal sealed record DraftEntry(Figure IfHidden, long Value, long Cost, CellRole Role, Protection? Protection = null)
{
    /// <summary>Whether an earlier protection hid it for the sake of others. It stays hidden, and its cost counts.</summary>
    public bool WasSecondary { get; init; }

    /// <summary>For a cell of a JJ file that is not marked primary, the protection levels that it would have.</summary>
    public Protection? IfPrimary { get; init; }

    /// <summary>Why a rule makes it primary; null if none does.</summary>
    public Sensitivity? Sensitivity { get; init; }

    /// <summary>Whether it is sensitive, and yet in no published table, as a cell of the joint table may be.</summary>
    public bool IsUnlisted { get; init; }

    /// <summary>Whether it is the sum of other entries.</summary>
    public bool IsTotal { get; init; }
}

/// <summary>A release before it is protected.</summary>
/// <param name="Known">What is public whatever the pattern, and the true table.</param>
/// <param name="CostScale">Costs are in units of one over this.</param>
internal sealed record Draft(Problem Known, DraftEntry[] Entries, long CostScale)
{
    /// <summary>The pairs of variables of which a reader knows which levels meet.</summary>
    public Overlap[] Overlaps { get; init; } = [];

    internal IEnumerable<Figure> OverlapZeros => Overlaps.SelectMany(overlap => overlap.Zeros(Known.Shape));

    /// <summary>
    /// The total of a relation: the one term whose sign differs from all others, and of two terms the negative.
    /// </summary>
    public static int? TotalOf(int[] cells, int[]? coefficients)
    {
        int negative = coefficients?.Count(coefficient => coefficient < 0) ?? 0;
        return negative == 0 || (negative != 1 && negative != cells.Length - 1) ? null
            : cells[Array.FindIndex(coefficients!, coefficient => coefficient < 0 == (negative == 1))];
    }

    /// <summary>What an outsider knows once these entries are hidden and the others published.</summary>
    public Problem Released(bool[] hidden)
    {
        var all = Known.Figures.Concat(OverlapZeros).Concat(Entries.Select((entry, i) =>
            hidden[i] ? entry.IfHidden : new Figure(entry.IfHidden.Block, entry.Value, entry.Value)));
        var (margins, figures) = Known.Shape.Rank == 1 ? ([], [.. all]) : MarginFinder.Split(Known.Shape, all);
        return new Problem(Known.Shape, [.. Known.Margins, .. margins], figures, Known.Rows, Known.Observed)
        {
            MaxCount = Known.MaxCount,
            Amounts = Known.Amounts,
        };
    }

    /// <summary>For amounts, what must be added to an entry's value before it is scaled to the user's units.</summary>
    public long OffsetOf(DraftEntry entry) => Known is { Amounts: { } amounts, Shape.Rank: 1 }
        ? entry.IfHidden.Block.Cells(Known.Shape).Sum(cell => amounts.Offsets[cell])
        : 0;

    /// <summary>Why a primary entry is one, with all the protection levels that a rule or a JJ file gives it.</summary>
    public Sensitivity SensitivityOf(DraftEntry entry)
    {
        if (entry is { Sensitivity.Upper: > 0 })
        {
            return entry.Sensitivity;
        }

        decimal scale = Known.Amounts?.Scale ?? 1;
        return (entry.Sensitivity ?? new("primary", "it is primary in the input", 0, 0)) with
        {
            Lower = (entry.Value - Math.Min(entry.Value, entry.Protection!.ReachesDown)) / scale,
            Upper = (Math.Max(entry.Value, entry.Protection.ReachesUp) - entry.Value) / scale,
        };
    }

    /// <summary>An entry's value in the user's units.</summary>
    public decimal Shown(DraftEntry entry, long value) => (decimal)(value + OffsetOf(entry)) / (Known.Amounts?.Scale ?? 1);
}
