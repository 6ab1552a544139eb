using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Tables.Library;

/// <summary>
/// The rules of an audit. Without <see cref="CellOptions.Cells"/>, it is of all that was not published exactly.
/// </summary>
public sealed record AuditOptions : CellOptions
{
    /// <summary>A hidden cell's interval must be at least this wide.</summary>
    public decimal MinWidth { get; init; }

    /// <summary>The same as a share of its value: 0.1 for 10%.</summary>
    public decimal MinShare { get; init; }

    /// <summary>A hidden cell, or a row's hidden cells together, must not be known to hold this many or fewer.</summary>
    public long? Small { get; init; }

    /// <summary>Whether each lone contributor knows their own cell.</summary>
    public bool Insiders { get; init; }

    /// <summary>An amount with fewer contributors is sensitive. The source must give the contributors.</summary>
    public long? MinContributors { get; init; }

    /// <summary>The protection that such an amount needs each way, as a percentage of its value.</summary>
    public decimal MinContributorsRange { get; init; } = MinContributorsRule.UsualRange;

    /// <summary>The second largest contributor must be unable to estimate the largest to within this percentage.</summary>
    public decimal? PPercent { get; init; }

    /// <summary>For each pair, the N largest contributions may be at most K percent of an amount.</summary>
    public IReadOnlyList<(int N, decimal K)> Dominance { get; init; } = [];

    /// <summary>True for sharp bounds, false to stop at the verdicts; by default it depends on the size of the release.</summary>
    public bool? Sharp { get; init; }

    internal AuditSettings Settings =>
        new(new DisclosurePolicy
        {
            Small = Small,
            MinWidth = MinWidth,
            MinShare = MinShare,
            Insiders = Insiders,
            Contributors = new()
            {
                MinContributors = MinContributors,
                MinContributorsRange = MinContributorsRange,
                PPercent = PPercent,
                Dominance = [.. Dominance.Select(limit => new DominanceLimit(limit.N, limit.K))],
            },
        })
        {
            Cells = Cells,
            Sharp = Sharp,
            Files = Files,
        };
}

public enum CellVerdict
{
    /// <summary>Neither shown to be safe nor proven unsafe.</summary>
    Undecided,
    Safe,

    /// <summary>Its value is known.</summary>
    Disclosed,

    /// <summary>Its interval is narrower than its protection.</summary>
    Narrow,

    /// <summary>It is known to be small.</summary>
    Small,

    /// <summary>Safe from outsiders, but not from a lone contributor.</summary>
    Insider,
}

/// <summary>What an outsider can learn of the hidden cells.</summary>
public sealed class FiberAudit
{
    internal FiberAudit(AuditRequest request, AuditResult result)
    {
        var (asked, shape) = (request.Question, request.Problem.Shape);
        Feasible = result.Feasible;
        Complete = result.Complete;
        Leaks = request.Notes.Leaks;
        Unused = UnusedInput.Of(request.Notes);
        Disclosure = request.Discloses(result);
        DependsOnHiddenZeros = asked.DependsOnHiddenZeros(result);
        Policy = request.Notes.Policy;
        InPlainSight = Array.ConvertAll(asked.Shown, figure => new PublishedCell(figure.Block.Labels(shape), figure.Value));
        Primaries = SensitiveCell.In(asked);
        GroupDisclosures = Array.ConvertAll(result.GroupDisclosures, group =>
            ((IReadOnlyList<string>)group.Block.Labels(shape), shape.Variables[group.Variable].Name, group.Count));
        Cells = [.. result.Verdicts.Select((verdict, item) => new AuditedCell(
            new CellBounds(asked.Problem, result.Bounds, item), verdict.As<CellVerdict>(), asked.NeedsProtection(result, item)))];
        Groups = [.. result.Groups.Select(group => (
            (IReadOnlyList<IReadOnlyList<string>>)Array.ConvertAll(group.Members(shape), shape.Labels), group.Total))];
    }

    /// <inheritdoc cref="FiberBounds.Feasible"/>
    public bool? Feasible { get; }

    /// <summary>False if the run was stopped, or some cell is undecided.</summary>
    public bool Complete { get; }

    /// <summary>True if a rule is proven broken, false only if all are shown to hold, and otherwise null.</summary>
    public bool? Disclosure { get; }

    /// <summary>
    /// Whether the release is safe only if a reader thinks that a hidden count may be 0, and its files show no 0 to tell.
    /// <see cref="FiberSource.Suppressed"/> settles that.
    /// </summary>
    public bool DependsOnHiddenZeros { get; }

    /// <summary>What is sensitive, what the reader knows and what is not covered, in lines for a person.</summary>
    public IReadOnlyList<string> Policy { get; }

    /// <summary>Sensitive figures that are published as they are. Each is a disclosure.</summary>
    public IReadOnlyList<PublishedCell> InPlainSight { get; }

    /// <summary>
    /// The hidden figures that a rule on contributors or a mark makes primary, with the protection that each needs.
    /// </summary>
    public IReadOnlyList<SensitiveCell> Primaries { get; }

    /// <summary>Figures that hold every member of their group along one variable. They break no rule.</summary>
    public IReadOnlyList<(IReadOnlyList<string> Levels, string Variable, long Count)> GroupDisclosures { get; }

    public IReadOnlyList<AuditedCell> Cells { get; }

    /// <summary>Hidden cells, by their levels, whose small total is known.</summary>
    public IReadOnlyList<(IReadOnlyList<IReadOnlyList<string>> Cells, long Total)> Groups { get; }

    /// <summary>Numbers that a workbook holds out of sight.</summary>
    public IReadOnlyList<string> Leaks { get; }

    /// <summary>What the release's files hold that the audit did not take into account.</summary>
    public IReadOnlyList<UnusedInput> Unused { get; }
}

public sealed class AuditedCell
{
    internal AuditedCell(CellBounds bounds, CellVerdict verdict, bool primary) =>
        (Bounds, Verdict, Primary) = (bounds, verdict, primary);

    public CellBounds Bounds { get; }

    public CellVerdict Verdict { get; }

    /// <summary>False for a cell that is hidden only to protect others.</summary>
    public bool Primary { get; }
}
