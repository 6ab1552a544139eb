using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Analyses;

/// <summary>What an audit asks of every hidden cell.</summary>
internal sealed record AuditRules
{
    /// <summary>The least width of an interval, in the user's units.</summary>
    public decimal MinWidth { get; init; }

    /// <summary>The least width as a share of the true value, or where that is unknown, of the largest that it may be.</summary>
    public decimal MinShare { get; init; }

    /// <inheritdoc cref="AuditAnalysis.Small"/>
    public long? Small { get; init; }

    /// <inheritdoc cref="AuditAnalysis.Insiders"/>
    public bool Insiders { get; init; }

    /// <summary>True for sharp bounds, false to stop at the verdicts, and null to choose by the size of the release.</summary>
    public bool? Sharp { get; init; }

    /// <summary>The audit of all that a release withholds, or of those among some cells.</summary>
    public AuditAnalysis Ask(LoadedProblem loaded, CellSelection? chosen = null)
    {
        var (problem, hidden) = (loaded.Problem, loaded.Unpublished());
        bool isLarge = !problem.Shape.IsGrid || hidden.Count > AuditAnalysis.SmallRelease;
        if (chosen is null)
        {
            CellSelection.RequireListable(problem.Shape);
        }
        else
        {
            var open = loaded.Published.Select(published => published.Figure.Block.Key())
                .Except(hidden.Blocks.Select(block => block.Key())).ToHashSet();
            hidden = new CellSelection(
                [.. chosen.Cells.Intersect(hidden.Cells)], Array.FindAll(chosen.Blocks, block => !open.Contains(block.Key())));
        }

        Protection? Own(int item) => loaded.Hidden is not null && item < hidden.Cells.Length ? loaded.Hidden[hidden.Cells[item]]
            : loaded.Secondary.Count > 0 && loaded.Secondary.Contains(LoadedProblem.KeyOf(hidden, item)) ? null
            : new Protection(0);
        return Ask(problem, hidden,
            [.. Enumerable.Range(0, hidden.Count).Select(Own)]) with
        { VerdictsOnly = isLarge || Sharp == false };
    }

    /// <param name="own">What each item needs apart from these rules; null for one that is hidden only to protect others.</param>
    public AuditAnalysis Ask(Problem problem, CellSelection hidden, Protection?[] own) =>
        Insiders && problem is { Amounts: not null, Observed: null }
            ? throw new InputException("--insiders: a contributor knows their own amount, so give the true table too")
            : new AuditAnalysis(problem, hidden, Protections(problem, hidden, own), Small, Sharp == true)
            {
                VerdictsOnly = Sharp == false,
                Insiders = Insiders,
            };

    /// <summary>Each item's own needs together with these rules.</summary>
    public Protection?[] Protections(Problem problem, CellSelection hidden, Protection?[] own)
    {
        static long Whole(decimal width) => (long)Math.Min(Limits.Count, Math.Ceiling(width));
        long width = Whole(MinWidth * (problem.Amounts?.Scale ?? 1));
        long[]? values = MinShare > 0 && problem.Observed is { } table ? hidden.ValuesIn(table, problem.Shape) : null;
        long Relative(int item) => values is null ? 0 : Whole(MinShare
            * Math.Abs(values[item] + hidden.CellsOf(item, problem.Shape).Sum(cell => problem.Amounts?.Offsets[cell] ?? 0)));
        long share = values is not null ? 0 : MinShare <= 1 ? Whole(MinShare * Protection.Whole)
            : throw new InputException("--min-width: over 100% needs the true table");
        return [.. own.Select((protection, item) => protection is null ? null
            : protection with { Width = Math.Max(protection.Width, Math.Max(width, Relative(item))), Share = share })];
    }
}
