using System.Text.Json;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Client.Reports;

/// <summary>The items whose bounds differ from those of a saved state, or after two audits, whose verdicts do.</summary>
internal sealed class ChangeList
{
    private const int MaxInText = 10, MaxOnPage = 100;

    private readonly Intervals now;
    private readonly Verdict[]? verdicts;
    private readonly SavedItem?[] before;
    private readonly ItemLabels labels;

    // The worst verdicts and the narrowest bounds first.
    private readonly int[] changed;

    /// <param name="verdicts">Those of an audit. Its intervals may stop short of the bounds, so they are not compared.</param>
    public ChangeList(Problem problem, SavedBounds earlier, BoundsResult result, Verdict[]? verdicts = null)
    {
        (now, this.verdicts) = (result.Proven, earlier.Verdicts.Length > 0 ? verdicts : null);
        (before, labels) = (earlier.Items(result.Selection, problem.Shape), new ItemLabels(problem, result.Selection));
        changed = [.. Enumerable.Range(0, before.Length).Where(HasChanged)
            .OrderBy(item => this.verdicts?[item].Rank()).ThenBy(item => now.Upper[item] - now.Lower[item])];
    }

    public string Summary
    {
        get
        {
            int worse = changed.Count(item => verdicts is null
                ? now.Upper[item] - now.Lower[item] < before[item]!.Upper - before[item]!.Lower
                : verdicts[item].Rank() < VerdictBefore(item)?.Rank());
            int determined = changed.Count(item => now.Lower[item] == now.Upper[item]), fresh =
                before.Count(saved => saved is null);
            string what = verdicts is null ? "bounds" : "verdict";
            return (changed.Length == 0 ? $"Since the saved state, no cell has changed its {what}."
                : $"Since the saved state, the {what} of {TextSummary.Count(changed.Length, "cell")} changed: "
                    + $"{worse:N0} {(verdicts is null ? "narrower" : "worse")}, {determined:N0} now determined.")
                + (fresh > 0 ? $" Not in the state: {fresh:N0}." : "");
        }
    }

    public void Write(Utf8JsonWriter json) => json.WriteObjects("changed", changed, item =>
    {
        json.WriteStrings("levels", labels.Levels(item));
        json.WriteNumber("lowerBefore", before[item]!.Lower);
        json.WriteOptional("upperBefore", Shown(before[item]!.Upper));
        json.WriteNumber("lower", now.Lower[item]);
        json.WriteOptional("upper", Shown(now.Upper[item]));
        if (verdicts is not null)
        {
            json.WriteString("verdictBefore", Word(VerdictBefore(item)));
            json.WriteString("verdict", Word(verdicts[item]));
        }
    });

    public void Write(TextSummary text)
    {
        if (changed.Length > 0)
        {
            text.Paragraph($"{Heading(MaxInText)}:");
            text.Table(Rows(MaxInText));
        }
    }

    public void Write(HtmlPage page)
    {
        if (changed.Length > 0)
        {
            page.Heading(Heading(MaxOnPage));
            page.Table(Rows(MaxOnPage));
        }
    }

    private static double Shown(long bound) => bound == Problem.Unbounded ? double.PositiveInfinity : bound;

    private static string Word(Verdict? verdict) => $"{verdict}".ToLowerInvariant();

    private static string State(long lower, long upper, Verdict? verdict) =>
        $"{Word(verdict)} [{lower}, {TextSummary.Number(Shown(upper))}]".TrimStart();

    private Verdict? VerdictBefore(int item) => (Verdict?)before[item]!.Verdict;

    private bool HasChanged(int item) => before[item] is var (lower, upper, verdict)
        && (verdicts is null ? (lower, upper) != (now.Lower[item], now.Upper[item]) : (Verdict?)verdict != verdicts[item]);

    private string Heading(int most) => changed.Length > most ? $"The {most} riskiest changes" : "What changed";

    private string[][] Rows(int most) =>
    [
        ["before", "now", labels.Heading],
        .. changed.Take(most).Select(item => new[]
        {
            State(before[item]!.Lower, before[item]!.Upper, verdicts is null ? null : VerdictBefore(item)),
            State(now.Lower[item], now.Upper[item], verdicts?[item]),
            labels.Name(item),
        }),
    ];
}
