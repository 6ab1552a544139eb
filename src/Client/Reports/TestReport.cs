using System.Text.Json;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Reports;

internal sealed class TestReport(TestAnalysis asked, TestResult result, RunFacts facts) : Report(result, facts)
{
    /// <summary>The p-value as a person reads it, with what kind of number it is.</summary>
    public string PValue => double.IsNaN(result.LogP) ? "p is unknown"
        : result.IsUpperLimit ? $"p < {P:G2} (sampled: a 95% upper limit, since too few draws were as extreme)"
        : result.Quality is null ? $"p = {Phrases.FromLog10(Log10P)} (exact)"
        : $"p = {Phrases.FromLog10(Log10P, 3)} (sampled; standard error {result.StandardError:G2})";

    public Fields Values
    {
        get
        {
            var fields = new Fields().Flag("exact", result.Quality is null && !double.IsNaN(result.LogP))
                .Text("statistic", asked.Statistic == Statistic.Linear ? "sum" : asked.Statistic.ToString().ToLowerInvariant())
                .Text("target", asked.Target.ToString().ToLowerInvariant())
                .Text(
                    "alternative",
                    asked.Alternative == Alternative.TwoSided ? "two-sided" : asked.Alternative.ToString().ToLowerInvariant())
                .Number("observed", result.Observed).Number("df", result.DegreesOfFreedom)
                .Number("pValue", P).Number("log10PValue", Log10P).Number("midP", Math.Exp(result.LogMidP))
                .Number("asymptoticPValue", result.AsymptoticP).Number("g2", result.G2).Number("x2", result.X2)
                .Flag("mleExists", result.DegreesOfFreedom is null ? null : result.VanishingCells == 0);
            fields = asked.Contrast is null ? fields : fields.Text("contrast", asked.Contrast);
            fields = result.Term is not { } term ? fields
                : fields.Number("estimate", term.Estimate).Number("estimateLower95", term.Lower95)
                    .Number("estimateUpper95", term.Upper95).Flag("medianUnbiased", term.MedianUnbiased);
            return result.Quality is null ? fields
                : fields.Number("standardError", result.StandardError).Flag("upperLimit", result.IsUpperLimit)
                    .Number("pLower95", result.Interval95().Lower).Number("pUpper95", result.Interval95().Upper)
                    .Quality(result.Quality);
        }
    }

    protected override string Method => result.Method.Name();

    protected override string Unfinished => double.IsNaN(result.LogP)
        ? $"Stopped before the p-value was "
            + $"known.{(result.Method == SearchMethod.Exact ? " For an estimate, use --method sis." : "")}"
        : "Stopped before the samples or the precision asked for were reached; the estimate rests on the draws made.";

    protected override IEnumerable<string> Warnings => [
        .. result.Quality?.Warnings ?? [],
        .. asked.Target == Target.Hypergeometric ? Phrases.IntervalCaveats(asked.Problem) : [],
        .. asked.Statistic == Statistic.Linear && result.Quality is not null
            ? ["The coefficient's estimate and interval need --method exact."]
            : Array.Empty<string>(),
        .. result.VanishingCells == 0 || asked.Statistic == Statistic.Linear ? Array.Empty<string>() :
            [$"The maximum-likelihood estimate does not "
                + $"exist: {TextSummary.Count(result.VanishingCells, "cell")} can only be zero. "
                + "The degrees of freedom allow for that, but do not rely on the asymptotic p-value."]];

    private double P => Math.Exp(result.LogP);

    private double Log10P => result.LogP / Math.Log(10);

    private string Ordering =>
        asked.Statistic switch
        {
            Statistic.G2 => "G²",
            Statistic.X2 => "X²",
            Statistic.Linear => "the sufficient statistic",
            _ => "probability",
        };

    protected override IEnumerable<string> Headline()
    {
        yield return $"{PValue}.";
        string test = asked.Target == Target.Uniform ? "Conditional volume test"
            : asked.Statistic == Statistic.Linear
                ? $"Conditional test of {(asked.Problem.Kind == TableKind.Logistic ? "one coefficient" : "the odds ratio")}"
            : asked.Problem.Kind == TableKind.Genotypes ? "Conditional test of Hardy-Weinberg proportions"
            : "Conditional test of fit";
        string side = asked.Statistic != Statistic.Linear ? $"tables ordered by {Ordering}"
            : asked.Alternative != Alternative.TwoSided
                ? $"against the alternative {asked.Alternative.ToString().ToLowerInvariant()}"
            : result.IsDoubled ? "two-sided by doubling the smaller tail" : "two-sided by probability";
        string midP = double.IsNaN(result.LogMidP) ? "" : $" Mid-p {Phrases.FromLog10(result.LogMidP / Math.Log(10))}.";
        yield return $"{test}, {side}.{midP}";
        if (asked.Contrast is { } contrast)
        {
            yield return $"It compares the odds of {contrast}.";
        }

        if (result.Term is { } term)
        {
            yield return $"Log odds ratio {term.Estimate:G4}{(term.MedianUnbiased ? " (median unbiased)" : "")}, 95% "
                + $"interval {term.Lower95:G4} to {term.Upper95:G4}; "
                + $"odds ratio {Math.Exp(term.Estimate):G4}, {Math.Exp(term.Lower95):G4} to {Math.Exp(term.Upper95):G4}.";
        }

        if (!double.IsNaN(result.G2))
        {
            yield return $"G² = {result.G2:0.####} and X² = {result.X2:0.####} on {result.DegreesOfFreedom:N0} df"
                + (double.IsNaN(result.AsymptoticP)
                    ? "."
                    : $"; asymptotic p = {result.AsymptoticP:G4} from {(asked.Statistic == Statistic.G2 ? "G²" : "X²")}.");
        }

        if (result.Quality is { } quality)
        {
            yield return quality.Describe();
        }
    }

    protected override void WriteFields(Utf8JsonWriter json) => Values.WriteTo(json);

    protected override void WriteCsv(CsvWriter csv) => Values.WriteTable(csv);

    protected override void WriteHtml(HtmlPage page)
    {
        if (result.Distribution is [_, ..] shares)
        {
            double origin = asked.Statistic == Statistic.Probability ? 0 : result.Observed;
            page.Heading("The statistic under the null hypothesis");
            page.Paragraph("Red bars are at least as extreme as the observed table, which the line marks."
                + (result.Quality is null && asked.Statistic != Statistic.Linear
                    ? " The picture is drawn from a sample; the p-value is not."
                    : ""));
            page.Figure(Charts.Distribution(
                [.. shares.Select(share => (
                    origin + share.Value,
                    share.Probability,
                    asked.Alternative == Alternative.Less ? share.Value < 0 : share.Value > 0))],
                origin,
                asked.Statistic == Statistic.Probability
                    ? "log of how much less probable a table is than the observed one"
                    : Ordering));
        }
    }
}
