using System.Text.Json;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds.Audit;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Reports;

/// <summary>Bounds with a verdict on each hidden cell.</summary>
internal sealed class AuditReport(AuditAnalysis asked, AuditResult audit, RunFacts facts)
    : BoundsReport(asked.Problem, audit.Bounds with { Complete = audit.Complete, Feasible = audit.Feasible }, facts)
{
    private const int MostGroups = 10;

    protected override string Method =>
        asked.Problem.Amounts is not null ? "lp" : asked.IsSharp ? "sharp" : "verdict";

    protected override string Unfinished => audit.Verdicts.Contains(Verdict.Undecided)
        ? "Some cells are undecided: neither shown to be safe nor proven unsafe."
        : "Stopped early: every verdict holds, but some bounds may be wider than the truth.";

    protected override string RiskiestHeading => "The cells at risk";

    protected override IEnumerable<string> Warnings => audit.Bounds.Proven.Upper.Count(Problem.Unbounded) is > 0 and var count
        ? [$"No published total covers {TextSummary.Count(count, "hidden cell")}. If the release has totals, label them Total."]
        : [];

    protected override string[] CsvExtras => ["verdict", "primary"];

    private int UnsafeCells =>
        Digest.Items.Count(item => audit.Verdicts[item] < Verdict.Undecided && asked.Protections[item] is not null);

    // Without --small, groups are pointed out but break no rule.
    private bool FindsDisclosure => UnsafeCells > 0 || (asked.Small is not null && audit.Groups.Length > 0);

    public override ExitCode Conclude(bool saidInReport)
    {
        var code = base.Conclude(saidInReport);
        if (FindsDisclosure && Facts.Presentation.FailOnDisclosure && !saidInReport)
        {
            Messages.Say(Headline().First());
        }

        return FindsDisclosure && Facts.Presentation.FailOnDisclosure ? ExitCode.Disclosure : code;
    }

    protected override IEnumerable<string> Headline()
    {
        int Count(Verdict verdict) => audit.Verdicts.Count(found => found == verdict);
        int secondary = Digest.Items.Count(item => audit.Verdicts[item] < Verdict.Undecided) - UnsafeCells;
        string hidden = TextSummary.Count(audit.Verdicts.Length, "hidden cell");
        yield return UnsafeCells > 0 ? $"UNSAFE: {UnsafeCells:N0} of {hidden} {(UnsafeCells == 1 ? "is" : "are")} not protected."
            : FindsDisclosure
                ? $"UNSAFE: {TextSummary.Count(audit.Groups.Length, "group")} of hidden cells with a known, small total."
            : Count(Verdict.Undecided) > 0 ? $"UNDECIDED: {Count(Verdict.Undecided):N0} of {hidden} could not be settled."
            : $"SAFE: no disclosure among {hidden}.";
        yield return $"Disclosed exactly: {Count(Verdict.Disclosed):N0}. Narrower than their "
            + $"protection: {Count(Verdict.Narrow):N0}. "
            + (asked.Small is { } small ? $"Known to be {small} or fewer: {Count(Verdict.Small):N0}. " : "")
            + $"Safe: {Count(Verdict.Safe):N0}. Undecided: {Count(Verdict.Undecided):N0}.";
        if (secondary > 0)
        {
            yield return secondary == 1
                ? "Of those disclosed, 1 is a secondary suppression, which needs no protection."
                : $"Of those disclosed, {secondary:N0} are secondary suppressions, which need no protection.";
        }
    }

    protected override List<int> Riskiest() =>
        [.. Digest.Items.Where(item => audit.Verdicts[item] != Verdict.Safe)
            .OrderBy(
                item => (asked.Protections[item] is null, audit.Verdicts[item], Digest.Upper(item) == 0, Digest.Upper(item)))];

    protected override string? Remark(int item) => audit.Verdicts[item].ToString().ToLowerInvariant();

    protected override void WriteText(TextSummary text)
    {
        base.WriteText(text);
        if (audit.Groups.Length > 0)
        {
            text.Paragraph($"{GroupsHeading}:");
            text.Table(GroupRows(MostGroups));
        }
    }

    protected override void WriteHtml(HtmlPage page)
    {
        base.WriteHtml(page);
        if (audit.Groups.Length > 0)
        {
            page.Heading(GroupsHeading);
            page.Table(GroupRows(10 * MostGroups));
        }
    }

    protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteOptional(
            "disclosure",
            FindsDisclosure ? true : audit.Feasible != true || audit.Verdicts.Contains(Verdict.Undecided) ? null : false);
        base.WriteFields(json);
        json.WriteObjects("groups", audit.Groups, group =>
        {
            json.WriteNumber("total", group.Total);
            json.WriteObjects("cells", Members(group), labels => json.WriteStrings("levels", labels));
        });
    }

    protected override void WriteItem(Utf8JsonWriter json, int item)
    {
        base.WriteItem(json, item);
        json.WriteString("verdict", Remark(item));
        json.WriteBoolean("primary", asked.Protections[item] is not null);
    }

    protected override CsvWriter WriteExtras(CsvWriter csv, int item) =>
        csv.Labels(Remark(item)!).Flag(asked.Protections[item] is not null);

    private string GroupsHeading =>
        $"Hidden cells in one row or column whose total is known and at "
            + $"most {asked.Small ?? AuditAnalysis.SmallGroup} ({TextSummary.Count(audit.Groups.Length, "group")})";

    private IEnumerable<string[]> Members(DisclosedGroup group) =>
        group.Members(asked.Problem.Shape).Select(asked.Problem.Shape.Labels);

    private List<string[]> GroupRows(int most) =>
        [
            ["total", "cells"],
            .. audit.Groups.Take(most)
                .Select(group => new[]
                {
                    $"{group.Total}",
                    string.Join(" + ", Members(group).Select(labels => $"({string.Join(", ", labels)})")),
                })];
}
