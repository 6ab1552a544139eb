using System.Security.Cryptography;
using System.Text.Json;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;

namespace Shuttle.Client.Reports;

internal sealed class ProtectReport(ProtectRequest request, ProtectResult result, RunFacts facts) : Report(result, facts)
{
    private const int MaxInText = 10;

    private readonly SuppressionProblem asked = request.Question;
    private readonly HiddenFigures figures = new(request.Question, result);
    private readonly DraftEntry[] entries = request.Question.Entries;

    protected override string Method => "suppression";

    protected override bool ListsUnused => true;

    protected override string Unfinished => result.Secondaries is null
        ? "The search ended before any pattern was proven safe, so nothing was written."
        : "Stopped early: the pattern is proven safe, but a cheaper one may exist.";

    protected override IEnumerable<string> Warnings => asked.OfSecondaries is null && result.Secondaries is not null
        ? ["The JJ file holds the hidden values. It is for your tabulation program, and not for publication."]
        : [];

    protected override string Title => request.Publisher is null || result.Secondaries is null
        ? "Protection report"
        : $"Protection report: {Path.GetFileName(request.Publisher.FileName)}";

    // The digest ties a signed page to the very file that was audited.
    protected override IEnumerable<string> Outputs =>
        from table in result.Attachments
        where table.Kind == AttachmentKind.Table && request.Publisher is not null
        select $"Output: {request.Publisher!.FileName}; SHA-256 {Convert.ToHexStringLower(SHA256.HashData(table.Bytes))}.";

    private int Primaries => figures.All.Count(entry => entries[entry].Protection is not null);

    private IEnumerable<int> Listed => figures.All.Where(entry => figures.Status(entry) is not null);

    public static Report Of(Request request, AnalysisResult result, RunFacts facts) => request is ProtectRequest protect
        ? new ProtectReport(protect, (ProtectResult)result, facts)
        : new MarginsReport(((MarginsRequest)request).Question, (MarginsResult)result, facts);

    public override ExitCode Conclude(bool saidInReport)
    {
        var code = base.Conclude(saidInReport);
        foreach (string line in saidInReport || result.Unprotectable.Length == 0 ? [] : Headline())
        {
            Messages.Say(line);
        }

        return result.Unprotectable.Length > 0 ? ExitCode.Disclosure : code;
    }

    protected override IEnumerable<string> Headline()
    {
        if (result.Secondaries is null)
        {
            return result.Unprotectable.Length == 0 ? ["No safe pattern was found."]
                : ["No pattern can protect these cells, so nothing was written. "
                    + (result.BansCells ? "Other cells would be unsafe if hidden, and with all the rest hidden:"
                        : "Even with everything hidden that may be:"),
                    .. result.Unprotectable.Take(MaxInText)
                    .Select(cell => $"  {figures.Name(cell.BlockIn(entries))} {Reason(cell)}")];
        }

        DraftEntry[] hidden = [.. figures.Secondaries.Select(entry => entries[entry])];
        int totals = hidden.Count(entry => entry.IsTotal);
        bool needsHiddenZeros = asked is { PublishesZeros: false, OfSecondaries: not null, Problem.Amounts: null };
        return
        [
            $"SAFE{(needsHiddenZeros ? " only if a reader thinks that a hidden count may be 0" : "")}: "
                + $"{Primaries:N0} primary and {hidden.Length:N0} secondary of {figures.All.Length:N0} cells are hidden"
                + (totals > 0 ? $"; {totals:N0} of the secondary ones {(totals == 1 ? "is a total" : "are totals")}." : "."),
            figures.Loss(),
        ];
    }

    protected override void WriteFields(Utf8JsonWriter json)
    {
        bool found = result.Secondaries is not null;
        json.WriteStrings("variables", figures.Variables);
        json.WriteBoolean("safe", found);
        json.WriteNumber("primaries", Primaries);
        json.WriteOptional("secondaries", found ? figures.Secondaries.Count : null);
        json.WriteOptional("cost", found ? (double)Money(result.Cost) : null);
        json.WriteOptional("costLowerBound", found ? (double)Money(result.CostLowerBound) : null);
        json.WriteObjects("cells", Listed, entry =>
        {
            json.WriteStrings("levels", figures.Labels(entry));
            json.WriteNumber("count", figures.Value(entry));
            json.WriteString("status", figures.Status(entry));
            json.WriteSensitivity(figures.SensitivityOf(entry));
        });
        json.WriteObjects("unprotectable", result.Unprotectable, cell =>
        {
            json.WriteStrings("levels", figures.Labels(cell.BlockIn(entries)));
            json.WriteString("reason", Reason(cell));
        });
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        csv.Labels(figures.Variables).Labels("count", "status").EndRow();
        foreach (int entry in Listed)
        {
            csv.Labels(figures.Labels(entry)).Labels($"{figures.Value(entry)}", figures.Status(entry)!).EndRow();
        }
    }

    protected override void WriteText(TextSummary text)
    {
        // That a count is small needs no explaining.
        int[] explained = [.. Listed.Where(entry => entries[entry].Sensitivity is { Rule: not "small" })];
        if (explained.Length > 0)
        {
            text.Paragraph(explained.Length > MaxInText ? $"The first {MaxInText} primary cells:" : "The primary cells:");
            text.Lines(explained.Take(MaxInText).Select(entry => $"  {figures.Name(entry)}: {figures.Why(entry)}"));
        }

        if (figures.Secondaries.Count > 0)
        {
            text.Paragraph(
                figures.Secondaries.Count > MaxInText ? $"The {MaxInText} dearest secondary cells:" : "The secondary cells:");
            text.Table([
                ["value", $"cell ({string.Join(", ", figures.Variables)})"],
                .. figures.Secondaries.OrderByDescending(entry => entries[entry].Cost).ThenBy(entry => entry).Take(MaxInText)
                    .Select(entry => new[] { $"{figures.Value(entry)}", figures.Name(entry) })]);
        }
    }

    protected override void WriteHtml(HtmlPage page)
    {
        page.Confidential(showsCounts: true);
        page.Paragraph("It also tells primary cells from secondary ones. Never publish it.");
        new ProtectPage(figures, page).Write();
    }

    private decimal Money(long cost) => (decimal)cost / asked.CostScale;

    private string Reason(Unprotectable cell)
    {
        if (cell.JointCell is not null)
        {
            return $"is in no table, but is known to hold at most {cell.Upper}";
        }

        var entry = entries[cell.Entry];
        string range = cell.Upper == Problem.Unbounded ? $"at least {asked.Draft.Shown(entry, cell.Lower)}"
            : $"from {asked.Draft.Shown(entry, cell.Lower)} to {asked.Draft.Shown(entry, cell.Upper)}";
        return entry.IfHidden.Lower == entry.IfHidden.Upper ? "is fixed, and so is published" : cell.Verdict switch
        {
            Verdict.Disclosed => $"is {figures.Value(cell.Entry)} by the fixed cells and what is already known",
            Verdict.Narrow => $"is known to be {range}, which is less room than its protection asks",
            Verdict.Small => $"is known to be {range}, and so to be small",
            Verdict.Insider => "is given away to a lone contributor in another cell",
            _ => "is one of several whose small total is known",
        };
    }
}
