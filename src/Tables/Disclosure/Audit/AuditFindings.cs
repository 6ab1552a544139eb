using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>An audit's findings in words, each with the arithmetic behind it.</summary>
/// <param name="reasons">What the files themselves say of some withheld figures.</param>
internal sealed class AuditFindings(AuditQuestion asked, AuditResult audit, Dictionary<string, string> reasons)
{
    private readonly ItemLabels labels = new(asked.Problem, asked.Hidden);
    private readonly HashSet<int> worseIfNonzero = [.. audit.IfNonzero?.Worse ?? []];

    private Explainer Plain => field ??= new Explainer(asked.Problem, asked.Hidden);

    private Explainer Nonzero => field ??= new Explainer(asked.Nonzero!.Apply(asked.Problem), asked.Hidden);

    public string[] Labels(int[] cell) => labels.InColumns(asked.Problem.Shape.Labels(cell));

    public string[] Labels(SuperCell block) => labels.InColumns(block.Labels(asked.Problem.Shape));

    /// <summary>Null unless the item is proven to be worse off if no hidden count is 0.</summary>
    public (Verdict Verdict, long Lower, long Upper)? IfNonzero(int item) =>
        worseIfNonzero.Contains(item) && audit.IfNonzero!.Result is var other
            ? (other.Verdicts[item], other.Bounds.Proven.Lower[item], other.Bounds.Proven.Upper[item])
            : null;

    /// <summary>Null for an item that is not unsafe.</summary>
    public string? Why(int item)
    {
        if (!audit.Verdicts[item].IsUnsafe() || audit.IsHarmless(item))
        {
            return null;
        }

        bool restsOnNonzero = asked.Nonzero is { ZerosAreShown: true } && worseIfNonzero.Contains(item);
        return restsOnNonzero ? $"As hidden counts are not 0: {WhyIfNonzero(item)}" : Why(item, audit, Plain);
    }

    public string WhyIfNonzero(int item) => Why(item, audit.IfNonzero!.Result, Nonzero);

    public string Why(DisclosedGroup group)
    {
        int[][] cells = group.Members(asked.Problem.Shape);
        return $"{string.Join(" + ", cells.Select(cell => $"({Name(Labels(cell))})"))} {Plain.Why(cells, group.Total)}";
    }

    public string Why(ShownFigure figure) =>
        $"{Name(Labels(figure.Block))} is published as {figure.Value:#,0.######}, and is sensitive: {figure.Sensitivity.Why}";

    public string Why(GroupDisclosure group)
    {
        var shape = asked.Problem.Shape;
        string[] levels = group.Block.Labels(shape);
        string[] others = [.. levels.Where((level, v) => v != group.Variable && level != "*")];
        string members = others.Length == 0 ? "the table" : string.Join(", ", others);
        return $"Everyone in {members} has {shape.Variables[group.Variable].Name} = {levels[group.Variable]} ({group.Count:N0})";
    }

    private string Why(int item, AuditResult result, Explainer explainer)
    {
        var (goal, verdict, name) = (asked.GoalOf(item), result.Verdicts[item], Name(labels.Levels(item)));
        if (verdict == Verdict.Insider)
        {
            var finding = Array.Find(result.Insiders, finding => finding.Item == item)!;
            string who = asked.Problem is { Observed: null } or { Amounts: not null } ? "Anyone" : "The one person";
            string cells = finding.OtherCells == 0 ? "that cell" : $"that cell and {finding.OtherCells:N0} more of their own";
            return $"{who} alone in {Name(Labels(finding.Own))} knows {cells}, and so that {name} "
                + explainer.Why(finding, (lower, upper) => !goal.IsMetBy(lower, upper));
        }

        var proven = result.Bounds.Proven;
        string why =
            explainer.Why(item, proven.Lower[item], proven.Upper[item], (lower, upper) => goal.Judge(lower, upper) == verdict);
        if (verdict == Verdict.Narrow && asked.Sensitivities.ElementAtOrDefault(item) is { Upper: > 0 } needed)
        {
            why += $"; it needs room of {needed.Lower:#,0.###} below its value and {needed.Upper:#,0.###} above";
        }

        return reasons.TryGetValue(LoadedProblem.KeyOf(asked.Hidden, item), out string? reason)
            ? $"{name}: {reason}{(why.StartsWith("is ", StringComparison.Ordinal) ? "" : $"; it {why}")}"
            : $"{name} {why}";
    }

    private string Name(string[] levels) => (labels.Variables is ["index"] ? "cell " : "") + Names.OfFigure(levels);
}
