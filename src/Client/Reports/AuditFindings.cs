using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Client.Reports;

/// <summary>An audit's findings in words, each with the arithmetic behind it.</summary>
internal sealed class AuditFindings(AuditQuestion asked, AuditResult audit, ReadingNotes notes)
{
    private readonly ItemLabels labels = new(asked.Problem, asked.Hidden);
    private readonly ILookup<int, InsiderFinding> insiders = audit.Insiders.ToLookup(finding => finding.Item);

    private Explainer Explainer => field ??= new Explainer(asked.Problem, asked.Hidden);

    public string[] Labels(int[] cell) => labels.InColumns(asked.Problem.Shape.Labels(cell));

    /// <summary>Null for an item that is not unsafe.</summary>
    public string? Why(int item)
    {
        if (!audit.Verdicts[item].IsUnsafe() || audit.Verdicts[item] == Verdict.Insider)
        {
            return insiders[item].Select(Why).FirstOrDefault();
        }

        var (need, verdict) = (asked.GoalOf(item), audit.Verdicts[item]);
        string why = Explainer.Why(item, audit.Bounds.Proven.Lower[item], audit.Bounds.Proven.Upper[item],
            (l, u) => need.Judge(l, u) == verdict);
        return notes.Reasons.TryGetValue(LoadedProblem.KeyOf(asked.Hidden, item), out string? reason)
            ? $"{Name(labels.Levels(item))}: {reason}{(why.StartsWith("is ", StringComparison.Ordinal) ? "" : $"; it {why}")}"
            : $"{Name(labels.Levels(item))} {why}";
    }

    public string Why(InsiderFinding finding) => asked.Problem is var problem && asked.GoalOf(finding.Item) is var need
        ? $"{(problem is { Observed: null } or { Amounts: not null } ? "Anyone" : "The one person")} alone in "
            + $"{Name(Labels(finding.Own))} knows "
            + $"that cell, and so that {Name(labels.Levels(finding.Item))} "
            + $"{Explainer.Why(finding, (l, u) => need.Judge(l, u) != Verdict.Safe)}"
        : "";

    public string Why(DisclosedGroup group) => group.Members(asked.Problem.Shape) is var cells
        ? $"{string.Join(" + ", cells.Select(cell => $"({Name(Labels(cell))})"))} {Explainer.Why(cells, group.Total)}"
        : "";

    private string Name(string[] levels) =>
        (labels.Variables is ["index"] ? "cell " : "") + Names.OfFigure(levels);
}
