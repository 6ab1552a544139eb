using System.Text.Json;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Client.Reports;

internal sealed class ProtectReport(SuppressionProblem asked, ProtectResult result, RunFacts facts) : Report(result, facts)
{
    private const int MaxInText = 10;

    private readonly PrintedRows rows = new(asked.Problem);
    private readonly DraftEntry[] entries = asked.Entries;
    private readonly Draft draft = asked.Draft;
    private readonly HashSet<int> secondaries = result.Secondaries is null ? []
        : [.. result.Secondaries, .. Enumerable.Range(0, asked.Entries.Length).Where(entry => asked.Entries[entry].WasSecondary)];

    protected override string Method => "suppression";

    protected override bool ListsUnused => true;

    protected override string Unfinished => result.Secondaries is null
        ? "The search ended before any pattern was proven safe, so nothing was written."
        : "Stopped early: the pattern is proven safe, but a cheaper one may exist.";

    protected override IEnumerable<string> Warnings => asked.OfSecondaries is null && result.Secondaries is not null
        ? ["The JJ file holds the hidden values. It is for your tabulation program, and not for publication."]
        : [];

    private int Primaries => entries.Count(entry => entry.Protection is not null);

    private IEnumerable<int> Listed => Enumerable.Range(0, entries.Length).Where(entry => Status(entry) is not null);

    public static Report Of(Request request, AnalysisResult result, RunFacts facts) => request is ProtectRequest protect
        ? new ProtectReport(protect.Question, (ProtectResult)result, facts)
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
                    .. result.Unprotectable.Take(MaxInText).Select(cell => $"  {Name(cell.BlockIn(entries))} {Reason(cell)}")];
        }

        DraftEntry[] hidden = [.. secondaries.Select(entry => entries[entry])];
        int totals = hidden.Count(entry => entry.IsTotal);
        return
        [
            $"SAFE: {Primaries:N0} primary and {hidden.Length:N0} secondary of {entries.Length:N0} cells are hidden"
                + (totals > 0 ? $"; {totals:N0} of the secondary ones {(totals == 1 ? "is a total" : "are totals")}." : "."),
            $"The secondary cells cost {Money(result.Cost):#,0.###############}"
                + (result.Cost == result.CostLowerBound ? ", and no safe pattern costs less."
                    : $". No safe pattern costs less than {Money(result.CostLowerBound):#,0.###############}."),
        ];
    }

    protected override void WriteFields(Utf8JsonWriter json)
    {
        bool found = result.Secondaries is not null;
        json.WriteStrings("variables", rows.Variables);
        json.WriteBoolean("safe", found);
        json.WriteNumber("primaries", Primaries);
        json.WriteOptional("secondaries", found ? secondaries.Count : null);
        json.WriteOptional("cost", found ? (double)Money(result.Cost) : null);
        json.WriteOptional("costLowerBound", found ? (double)Money(result.CostLowerBound) : null);
        json.WriteObjects("cells", Listed, entry =>
        {
            json.WriteStrings("levels", Labels(entry));
            json.WriteNumber("count", Value(entry));
            json.WriteString("status", Status(entry));
        });
        json.WriteObjects("unprotectable", result.Unprotectable, cell =>
        {
            json.WriteStrings("levels", rows.Labels(cell.BlockIn(entries)));
            json.WriteString("reason", Reason(cell));
        });
    }

    protected override void WriteCsv(CsvWriter csv)
    {
        csv.Labels(rows.Variables).Labels("count", "status").EndRow();
        foreach (int entry in Listed)
        {
            csv.Labels(Labels(entry)).Labels($"{Value(entry)}", Status(entry)!).EndRow();
        }
    }

    protected override void WriteText(TextSummary text)
    {
        if (secondaries.Count > 0)
        {
            text.Paragraph(
                secondaries.Count > MaxInText ? $"The {MaxInText} dearest secondary cells:" : "The secondary cells:");
            text.Table([
                ["value", $"cell ({string.Join(", ", rows.Variables)})"],
                .. secondaries.OrderByDescending(entry => entries[entry].Cost).ThenBy(entry => entry).Take(MaxInText)
                    .Select(entry => new[] { $"{Value(entry)}", Name(entry) })]);
        }
    }

    protected override void WriteHtml(HtmlPage page)
    {
        page.Confidential(showsCounts: true);
        page.Paragraph("It also tells primary cells from secondary ones. Never publish it.");
        page.Heading("Information lost");
        var kinds = Enumerable.Range(0, entries.Length).ToLookup(entry => entries[entry].IsTotal);
        string[] Loss(string kind, int[] all, string status) => Array.FindAll(all, entry => Status(entry) == status) is var lost
            && lost.Sum(entry => Math.Abs(Value(entry))) is var value
                ? [$"{lost.Length:N0}", $"{(double)lost.Length / all.Length:P1}", $"{value:#,0.###############}",
                    $"{value / Math.Max(1e-9m, all.Sum(entry => Math.Abs(Value(entry)))):P1}", $"{status} {kind}"]
                : [];
        page.Table([
            ["hidden", "of all such", "their value", "of all such", "kind"],
            .. from kind in kinds.OrderBy(kind => kind.Key)
               from status in "primary secondary".Split()
               select Loss(kind.Key ? "totals" : "cells", [.. kind], status)]);
        page.Heading("The pattern");
        PrintedFigure Printed(DraftEntry entry, int place) =>
            new(Labels(place), $"{Value(place)}", entry.IsTotal, Status(place));
        var (table, omitted) = PrintedGrid.Draw(
            new PublishedTable("", rows.Variables, [.. entries.Select(Printed)]), status => (status, status));
        page.Figure(table);
        if (omitted > 0)
        {
            page.Paragraph($"{TextSummary.Count(omitted, "row")} left out; --format csv lists every hidden cell.");
        }
    }

    private decimal Money(long cost) => (decimal)cost / asked.CostScale;

    private decimal Value(int entry) => draft.Shown(entries[entry], entries[entry].Value);

    private string[] Labels(int entry) => rows.Labels(entries[entry].IfHidden.Block);

    private string Name(int entry) => Name(entries[entry].IfHidden.Block);

    private string Name(SuperCell block) =>
        $"{(asked.OfSecondaries is null ? "cell " : "")}{string.Join(", ", rows.Labels(block))}";

    private string? Status(int entry) =>
        entries[entry].Protection is not null ? "primary" : secondaries.Contains(entry) ? "secondary" : null;

    private string Reason(Unprotectable cell)
    {
        if (cell.JointCell is not null)
        {
            return $"is in no table, but is known to hold at most {cell.Upper}";
        }

        var entry = entries[cell.Entry];
        string range = cell.Upper == Problem.Unbounded ? $"at least {draft.Shown(entry, cell.Lower)}"
            : $"from {draft.Shown(entry, cell.Lower)} to {draft.Shown(entry, cell.Upper)}";
        return entry.IfHidden.Lower == entry.IfHidden.Upper ? "is fixed, and so is published" : cell.Verdict switch
        {
            Verdict.Disclosed => $"is {Value(cell.Entry)} by the fixed cells and what is already known",
            Verdict.Narrow => $"is known to be {range}, which is less room than its protection asks",
            Verdict.Small => $"is known to be {range}, and so to be small",
            Verdict.Insider => "is given away to a lone contributor in another cell",
            _ => "is one of several whose small total is known",
        };
    }
}
