using System.Text.Json;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Client.Reports;

/// <summary>Bounds with a verdict on each hidden cell.</summary>
internal sealed class AuditReport(AuditRequest request, AuditResult audit, RunFacts facts) : BoundsReport(
    request.Problem, audit.Bounds with { Complete = audit.Complete, Feasible = audit.Feasible, Conflict = audit.Conflict }, facts)
{
    private const int MaxInText = 10, MaxOnPage = 200;

    private readonly AuditQuestion asked = request.Question;
    private readonly AuditFindings findings = new(request.Question, audit, request.Notes.Reasons);

    /// <summary>Whether the verdicts are those that a proof shows.</summary>
    public bool IsOfProof { get; init; }

    protected override string Method =>
        IsOfProof ? "verify" : asked.Problem.Amounts is not null ? "lp" : asked.IsSharp ? "sharp" : "verdict";

    protected override bool ListsUnused => true;

    protected override string Unfinished =>
        IsOfProof ? "The proof leaves some checks undecided. Proofs do not cover insiders or sums of secondary cells."
        : audit.Verdicts.Contains(Verdict.Undecided) ? "Some cells are undecided: neither shown to be safe nor proven unsafe."
        : request.Discloses(audit) is null ? "Stopped early: small sums or other readings of the files were not all checked."
        : "Stopped early: every verdict holds, but some bounds may be wider than the truth.";

    protected override string Title => (IsOfProof ? "Audit report, from a proof" : "Audit report")
        + (Facts.Notes.Tables.DistinctBy(table => table.File).ToArray() is [var only] ? $": {Path.GetFileName(only.File)}" : "");

    protected override string RiskiestHeading => "The cells at risk";

    protected override IEnumerable<string> Warnings =>
        !IsOfProof && audit.Bounds.Proven.Upper.Count(Problem.Unbounded) is > 0 and var count
        ? [$"No published total covers {TextSummary.Count(count, "hidden cell")}. If the release has totals, name their label "
            + "with --total."]
        : [];

    protected override string[] CsvExtras => ["verdict", "primary"];

    private AuditVerdict Overall => new(request, audit, IsOfProof);

    private string[] Leaks => Facts.Notes.Leaks;

    private bool FindsDisclosure => request.Discloses(audit) == true;

    public static new Report Of(Request request, AnalysisResult result, RunFacts facts)
    {
        var (asked, audit) = ((AuditRequest)request, (AuditResult)result);
        return new AuditReport(asked, audit, facts)
        {
            Changes =
                asked.Question.Earlier is { } state ? new ChangeList(asked.Problem, state, audit.Bounds, audit.Verdicts) : null,
        };
    }

    public override ExitCode Conclude(bool saidInReport)
    {
        var code = base.Conclude(saidInReport);
        if (FindsDisclosure && request.FailOnDisclosure && !saidInReport)
        {
            Messages.Say(Overall.Headline);
            Array.ForEach([.. Reasons().Take(1)], Messages.Say);
        }
        else if (!saidInReport && Overall.IsConditional)
        {
            Messages.Say(Overall.Headline);
        }

        return FindsDisclosure && request.FailOnDisclosure ? ExitCode.Disclosure : code;
    }

    protected override IEnumerable<string> Headline() => Overall.Lines();

    protected override IEnumerable<string> Grounds() => IsOfProof ? [VerifyReport.Valid] : base.Grounds();

    protected override List<int> Riskiest() =>
        [.. Digest.Items.Where(item => audit.Verdicts[item] != Verdict.Safe && !audit.IsHarmless(item))
            .OrderBy(
                item => (asked.Protections[item] is null, audit.Verdicts[item].Rank(), Digest.Upper(item) == 0,
                    Digest.Upper(item)))];

    protected override string? Remark(int item) => audit.Verdicts[item].ToString().ToLowerInvariant();

    protected override void WriteText(TextSummary text)
    {
        base.WriteText(text);
        foreach (var (heading, lines) in Sections(MaxInText))
        {
            text.Paragraph($"{heading}:");
            text.Lines(lines.Select(line => $"  {line}"));
        }
    }

    protected override void WriteFindings(HtmlPage page)
    {
        foreach (var (heading, lines) in Sections(MaxOnPage))
        {
            page.Heading(heading);
            lines.ForEach(page.Paragraph);
        }

        var items = Digest.Items.DistinctBy(item => LoadedProblem.KeyOf(asked.Hidden, item))
            .ToDictionary(item => LoadedProblem.KeyOf(asked.Hidden, item));
        var inPlainSight = asked.Shown.ToLookup(
            figure => LoadedProblem.KeyOf(figure.Block, asked.Problem.Shape),
            figure => new FigureMark("unsafe", "in plain sight", figure.Sensitivity.Why));
        FigureMark? Mark(string key) =>
            items.TryGetValue(key, out int item) ? OfHidden(item) : inPlainSight[key].FirstOrDefault();
        FigureMark OfHidden(int item) => new(
            !asked.NeedsProtection(audit, item) ? "secondary" : audit.Verdicts[item].IsUnsafe() ? "unsafe" : Remark(item)!,
            $"{(asked.Protections[item] is null ? "secondary" : Remark(item))} {Interval(item)}",
            asked.Sensitivities.ElementAtOrDefault(item)?.Why);
        FigureMark[] legend =
        [
            new("unsafe", "unsafe", "A reader can learn too much of it."),
            new("undecided", "undecided", "It was neither shown to be safe nor proven unsafe."),
            new("safe", "safe", "It has all the protection that the policy asks for."),
            new("secondary", "secondary", "It is hidden only to protect others, and needs no protection."),
        ];
        var drawn = items.Keys.Concat(inPlainSight.Select(marks => marks.Key)).Select(key => Mark(key)!.Class).ToHashSet();
        foreach (var table in Facts.Notes.Tables is [_, ..] printed ? printed : WholeTable())
        {
            page.Heading(table.File == "" ? "The table" : $"{table.File}, as published");
            page.Paragraph("Under each hidden figure are its verdict, and the least and most that a reader can prove it to be.");
            page.Legend(Array.FindAll(legend, mark => drawn.Contains(mark.Class)));
            page.Grids(table, Mark);
        }

        WritePrimaries(page);
    }

    // The grids are among the findings, so only the signature is left for the end of the page.
    protected override void WriteGrid(HtmlPage page) => page.Signature();

    protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteOptional("disclosure", request.Discloses(audit));
        json.WriteBoolean("dependsOnHiddenZeros", asked.DependsOnHiddenZeros(audit));
        base.WriteFields(json);
        json.WriteObjects("groups", audit.Groups, group =>
        {
            json.WriteNumber("total", group.Total);
            json.WriteObjects("cells", group.Members(asked.Problem.Shape),
                cell => json.WriteStrings("levels", findings.Labels(cell)));
        });
        var labels = new ItemLabels(asked.Problem, asked.Hidden);
        json.WriteObjects("insiders", audit.Insiders, finding =>
        {
            json.WriteStrings("own", findings.Labels(finding.Own));
            json.WriteStrings("levels", labels.Levels(finding.Item));
            json.WriteOptional("lower", Digest.Shown(finding.Item, finding.Lower));
            json.WriteOptional("upper", finding.Upper == Problem.Unbounded ? null : Digest.Shown(finding.Item, finding.Upper));
        });
        json.WriteStrings("leaks", Leaks);
        json.WriteObjects("inPlainSight", asked.Shown, figure =>
        {
            json.WriteStrings("levels", findings.Labels(figure.Block));
            json.WriteNumber("count", figure.Value);
            json.WriteSensitivity(figure.Sensitivity);
        });
        json.WriteObjects("groupDisclosures", audit.GroupDisclosures, group =>
        {
            json.WriteStrings("levels", findings.Labels(group.Block));
            json.WriteString("variable", asked.Problem.Shape.Variables[group.Variable].Name);
            json.WriteNumber("count", group.Count);
        });
    }

    protected override void WriteItem(Utf8JsonWriter json, int item)
    {
        base.WriteItem(json, item);
        json.WriteString("verdict", Remark(item));
        json.WriteBoolean("primary", asked.NeedsProtection(audit, item));
        json.WriteSensitivity(asked.Sensitivities.ElementAtOrDefault(item));
        if (findings.Why(item) is { } why)
        {
            json.WriteString("why", why);
        }

        if (findings.IfNonzero(item) is var (verdict, lower, upper))
        {
            json.WriteString("verdictIfNonzero", $"{verdict}".ToLowerInvariant());
            json.WriteNumber("lowerIfNonzero", lower);
            json.WriteOptional("upperIfNonzero", upper == Problem.Unbounded ? null : upper);
        }
    }

    protected override CsvWriter WriteExtras(CsvWriter csv, int item) =>
        csv.Labels(Remark(item)!).Flag(asked.NeedsProtection(audit, item));

    private void WritePrimaries(HtmlPage page)
    {
        var labels = new ItemLabels(asked.Problem, asked.Hidden);
        int[] primaries = [.. Digest.Items.Where(item => asked.Sensitivities.ElementAtOrDefault(item) is not null)];
        string[] Row(int item, Sensitivity found) =>
        [
            Names.OfFigure(labels.Levels(item)), Amount.Text(Math.Round(found.Lower, 3)), Amount.Text(Math.Round(found.Upper, 3)),
            Remark(item)!, found.Why,
        ];
        if (primaries.Length > 0)
        {
            page.Heading("Why each primary cell is sensitive"
                + (primaries.Length > MaxOnPage ? $" (the first {MaxOnPage} of {primaries.Length:N0})" : ""));
            page.Table(
                [
                    ["cell", "room needed below", "room needed above", "verdict", "why"],
                    .. primaries.Take(MaxOnPage).Select(item => Row(item, asked.Sensitivities[item]!)),
                ],
                startsWithWords: true);
        }
    }

    private IEnumerable<string> Reasons() =>
        Leaks.Select(leak => $"I{leak[1..]}").Concat(Riskiest().Select(findings.Why).OfType<string>())
            .Concat(asked.Shown.Select(findings.Why));

    private IEnumerable<(string Heading, List<string> Lines)> Sections(int most)
    {
        (string, List<string>) Section(string heading, int count, IEnumerable<string> lines) =>
            (count > most ? $"{heading} (the first {most} of {count:N0})" : heading, [.. lines.Take(most)]);
        int[] conditional = asked.DependsOnHiddenZeros(audit) ? audit.IfNonzero!.Worse : [];
        (string, List<string>)[] sections =
        [
            Section("Why", Leaks.Length + asked.Shown.Length
                + audit.Verdicts.Count(verdict => verdict.IsUnsafe()) - audit.Harmless.Length, Reasons()),
            Section(
                "If hidden counts are not 0, these are unsafe", conditional.Length, conditional.Select(findings.WhyIfNonzero)),
            Section(
                "Hidden cells in one line or under one subtotal whose total is known and at most "
                    + $"{asked.Small ?? SmallCountRule.UsualLimit}",
                audit.Groups.Length,
                audit.Groups.Select(findings.Why)),
            Section(
                "Groups whose members all fall in one cell, which tells anyone who knows a member",
                audit.GroupDisclosures.Length,
                audit.GroupDisclosures.Select(findings.Why)),
        ];
        return sections.Where(section => section.Item2.Count > 0);
    }

    // Where only margins were published, the cells are drawn with nothing in them.
    private PublishedTable[] WholeTable()
    {
        var labels = new ItemLabels(asked.Problem, asked.Hidden);
        return asked.Problem.Shape is not { Rank: > 1, GridSize: <= LargestGrid } ? []
            : [new("", labels.Variables, [.. Digest.Items.Select(item =>
            new PrintedFigure(labels.Levels(item), $"{Digest.Count(item)}", false, LoadedProblem.KeyOf(asked.Hidden, item)))])];
    }
}
