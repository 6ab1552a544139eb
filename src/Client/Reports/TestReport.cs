using System.Text.Json;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Client.Reports;

internal sealed class TestReport(TestRequest asked, TestResult result, RunFacts facts) : Report(result, facts)
{
    /// <summary>The p-value as a person reads it, with what kind of number it is.</summary>
    public string PValue => double.IsNaN(result.LogP) ? "p is unknown"
        : result.Quality is { IsUnsteady: true } ? $"p is perhaps {P:G2} (sampled, with weights too uneven for an error)"
        : result.IsUpperLimit ? $"p < {P:G2} (sampled: a 95% upper limit, since too few draws were as extreme)"
        : result.Quality is null ? $"p = {Phrases.FromLog10(Log10P)} (exact)"
        : $"p = {Phrases.FromLog10(Log10P, 3)} (sampled; standard error {result.StandardError:G2})";

    public Fields Values
    {
        get
        {
            var fields = new Fields().Flag("exact", result.Quality is null && !double.IsNaN(result.LogP))
                .Text("statistic", IsOfTerm && !asked.ByDistance ? "sum" : asked.Statistic.ToString().ToLowerInvariant())
                .Text("target", asked.Target.ToString().ToLowerInvariant())
                .Text(
                    "alternative",
                    asked.Alternative == Alternative.TwoSided ? "two-sided" : asked.Alternative.ToString().ToLowerInvariant())
                .Number("observed", result.Observed).Number("df", result.DegreesOfFreedom)
                .Number("pValue", P).Number("log10PValue", Log10P).Number("midP", Math.Exp(result.LogMidP))
                .Number("asymptoticPValue", result.AsymptoticP).Number("g2", result.G2).Number("x2", result.X2)
                .Flag("mleExists", result.Term is not null && IsOfTerm ? !result.Term.MedianUnbiased
                    : double.IsNaN(result.G2) ? null
                    : result.VanishingCells == 0);
            fields = asked.Contrast is null ? fields : fields.Text("contrast", asked.Contrast);
            fields = asked.ScoresUsed is null ? fields : fields.Text("scores", asked.ScoresUsed);
            fields = result.Term is { } term ? WithEstimate(fields, term) : fields;
            if (result.Quality is not null)
            {
                fields.Number("standardError", result.StandardError).Flag("upperLimit", result.IsUpperLimit)
                    .Number("pLower95", result.Interval95().Lower).Number("pUpper95", result.Interval95().Upper)
                    .Quality(result.Quality);
            }

            return fields.Text("test", Name).Number("total", asked.Problem.Observed!.Counts.Sum());
        }
    }

    protected override string Method => result.Method.Name();

    protected override string Unfinished => double.IsNaN(result.LogP)
        ? $"Stopped before the p-value was "
            + $"known.{(asked.Method == SearchMethod.Exact ? " For an estimate, use --method sis." : "")}"
        : "Stopped before the samples or the precision asked for were reached; the estimate rests on the draws made.";

    protected override IEnumerable<string> Warnings => Doubts;

    /// <summary>Reasons to distrust this result.</summary>
    public IEnumerable<string> Doubts => [
        .. result.Quality?.Warnings ?? [],
        .. asked.Problem is { Kind: TableKind.Logistic, Rows.Length: > 1 } && result.Quality is { IsUnsteady: true }
            ? ["Few tables share the exact sums of several finely measured covariates. Rounding them helps most."]
            : Array.Empty<string>(),
        .. asked.Target == Target.Hypergeometric ? Phrases.IntervalCaveats(asked.Problem) : [],
        .. !result.LacksEstimate || !result.Complete ? Array.Empty<string>()
            : IsOfTerm ? ["The draws are too few or too uneven to estimate the coefficient. Try more --samples."]
            : ["The counts are too large for a conditional estimate of the odds ratio."],
        .. result.VanishingCells == 0 || IsOfTerm ? Array.Empty<string>() :
            [$"The maximum-likelihood estimate does not "
                + $"exist: {TextSummary.Count(result.VanishingCells, "cell")} can only be zero. "
                + "The degrees of freedom allow for that, but do not rely on the asymptotic p-value."]];

    private bool IsOfTerm => asked.Statistic == Statistic.Linear;

    private double P => Math.Exp(result.LogP);

    private double Log10P => result.LogP / Math.Log(10);

    private string Ordering =>
        asked.Statistic switch
        {
            Statistic.G2 => asked.Against is null ? "G²" : "the drop in G²",
            Statistic.X2 => "X²",
            Statistic.Linear => asked.IsFolded ? "the sum's distance from its mean" : "the sufficient statistic",
            Statistic.Score => asked.Alternative == Alternative.Excess ? "minus the score U" : "the score U",
            _ => "probability",
        };

    /// <summary>Null unless they were asked for, and the fit was reached.</summary>
    public ResidualTable? Residuals => result.Fitted is { } fitted ? new ResidualTable(asked.Problem, fitted) : null;

    /// <summary>What kind of test it is.</summary>
    public string Name
    {
        get
        {
            string model =
                asked.Square?.Name() ?? (asked.Problem.Kind == TableKind.Genotypes ? "Hardy-Weinberg proportions" : "fit");
            return asked switch
            {
                { Against: { } larger } => $"Conditional test of {(asked.Square is null ? "the model" : model)} against {larger}",
                { Target: Target.Uniform } => "Conditional volume test",
                { ScoresUsed: not null } => "Linear-by-linear test",
                { Square: SquareModel.Symmetry, Problem.CellCount: 4 } => "McNemar's test of symmetry",
                { Statistic: Statistic.Linear, Problem.Kind: TableKind.Logistic } => "Conditional test of one coefficient",
                { Statistic: Statistic.Linear } => "Conditional test of the odds ratio",
                _ => $"Conditional test of {model}",
            };
        }
    }

    public static Report Of(Request request, AnalysisResult result, RunFacts facts) => request switch
    {
        TestRequest test => new TestReport(test, (TestResult)result, facts),
        GroupTestRequest groups => new GroupTestReport(groups, (StratifiedResult)result, facts),
        _ => new StratifiedReport((StratifiedTestRequest)request, (StratifiedResult)result, facts),
    };

    /// <summary>The values, and the fields that only JSON has room for.</summary>
    public void WriteJson(Utf8JsonWriter json)
    {
        Values.WriteTo(json);
        json.WriteNumbers("shape", Array.ConvertAll(asked.Problem.Shape.Variables, variable => (long)variable.Levels.Length));
        Residuals?.WriteTo(json);
    }

    protected override IEnumerable<string> Headline()
    {
        yield return $"{PValue}.";

        string side = asked.Statistic == Statistic.Score
            ? $"{Phrases.Against(asked.Alternative)}, by the score U = {result.Observed:G4}"
            : !IsOfTerm ? $"tables ordered by {Ordering}"
            : asked.Alternative != Alternative.TwoSided ? Phrases.Against(asked.Alternative)
            : result.IsDoubled ? "two-sided by doubling the smaller tail"
            : asked.ByDistance ? "two-sided by distance from the mean" : "two-sided by probability";
        string midP = double.IsNaN(result.LogMidP) ? "" : $" Mid-p {Phrases.FromLog10(result.LogMidP / Math.Log(10))}.";
        yield return $"{Name}, {side}.{midP}";
        foreach (string line in Estimate())
        {
            yield return line;
        }

        if (asked.Against is not null && !double.IsNaN(result.Observed))
        {
            yield return $"G² drops by {result.Observed:0.####}, from {result.G2:0.####}"
                + (result.DegreesOfFreedom is { } df ? $", on {df:N0} df; asymptotic p = {result.AsymptoticP:G4}." : ".");
        }
        else if (!double.IsNaN(result.G2))
        {
            yield return $"G² = {result.G2:0.####} and X² = {result.X2:0.####}"
                + (result.DegreesOfFreedom is null ? "" : $" on {result.DegreesOfFreedom:N0} df")
                + (double.IsNaN(result.AsymptoticP)
                    ? "."
                    : $"; asymptotic p = {result.AsymptoticP:G4} from {(asked.Statistic == Statistic.G2 ? "G²" : "X²")}.");
        }

        if (result.Quality is { } quality)
        {
            yield return quality.Describe();
        }
    }

    protected override void WriteFields(Utf8JsonWriter json) => WriteJson(json);

    protected override void WriteText(TextSummary text) => Residuals?.WriteTo(text);

    protected override void WriteCsv(CsvWriter csv)
    {
        if (Residuals is { } residuals)
        {
            csv.Labels(residuals.Header).EndRow();
            residuals.WriteRows(csv);
        }
        else
        {
            Values.WriteTable(csv);
        }
    }

    protected override void WriteHtml(HtmlPage page)
    {
        if (result.Distribution is [_, ..] shares)
        {
            double origin = asked.Statistic == Statistic.Probability ? 0
                : asked.IsFolded ? Math.Abs(asked.Moments!.Mean) / asked.TermScale
                : asked.Alternative == Alternative.Excess ? -result.Observed : result.Observed;
            page.Heading("The statistic under the null hypothesis");
            page.Paragraph("Red bars are at least as extreme as the observed table, which the line marks."
                + (result.Quality is null && asked.Statistic != Statistic.Linear
                    ? " The picture is drawn from a sample; the p-value is not."
                    : ""));
            page.Figure(Charts.Distribution(
                [.. shares.Select(share => (
                    origin + (share.Value / (IsOfTerm ? asked.TermScale : 1)),
                    share.Probability,
                    asked.Alternative == Alternative.Less ? share.Value < 0 : share.Value > 0))],
                origin,
                asked.Statistic == Statistic.Probability
                    ? "log of how much less probable a table is than the observed one"
                    : Ordering));
        }

        Residuals?.WriteTo(page);
    }

    // A coefficient under test is given as it is, and one beside a test of fit as the odds ratio that people quote.
    private Fields WithEstimate(Fields fields, TermEstimate term)
    {
        double Scaled(double log) => IsOfTerm ? log : Math.Exp(log);
        fields.Number("estimate", Scaled(term.Estimate)).Number("estimateLower95", Scaled(term.Lower95))
            .Number("estimateUpper95", Scaled(term.Upper95)).Flag("medianUnbiased", term.MedianUnbiased)
            .Text("estimateScale", IsOfTerm ? "log odds ratio" : "odds ratio").Flag("estimateExact", term.SamplingError is null)
            .Number("oddsRatio", Math.Exp(term.Estimate)).Number("oddsRatioLower95", Math.Exp(term.Lower95))
            .Number("oddsRatioUpper95", Math.Exp(term.Upper95));
        return term.SamplingError is { } error ? fields.Number("estimateSamplingError", error)
            : double.IsNaN(result.TermLogP) ? fields
            : fields.Number("oddsRatioPValue", Math.Exp(result.TermLogP));
    }

    private IEnumerable<string> Estimate()
    {
        if (asked.ScoresUsed is { } scores)
        {
            string asymptotic = double.IsNaN(result.AsymptoticP) ? "" : $" Asymptotic p = {result.AsymptoticP:G4}.";
            yield return $"Scores: {scores}.{asymptotic}";
        }

        if (asked.Contrast is { } contrast && (IsOfTerm || result.Term is not null))
        {
            yield return $"{(IsOfTerm ? "It" : "The odds ratio")} compares the odds of {contrast}.";
        }

        if (result.Term is not { } term)
        {
            yield break;
        }

        string kind = term.MedianUnbiased ? " (median unbiased)" : "";
        string ratio = $"{Math.Exp(term.Estimate):G4}", ends = $"{Math.Exp(term.Lower95):G4} to {Math.Exp(term.Upper95):G4}";
        string name = asked.Problem.CellCount > 4 ? "Common odds ratio" : "Odds ratio";
        string logs = $"{term.Estimate:G4}{kind}, 95% interval {term.Lower95:G4} to {term.Upper95:G4}";
        string sampled = term.SamplingError is { } error ? $" Sampled, with an error of {error:G2} in the log." : "";
        string ownTest = double.IsNaN(result.TermLogP)
            ? ""
            : $"; that it is 1 has exact p = {Phrases.FromLog10(result.TermLogP / Math.Log(10))}";
        yield return IsOfTerm
            ? $"Log odds ratio {logs}; odds ratio {ratio}, {ends}.{sampled}"
            : $"{name} {ratio}{kind}, exact 95% interval {ends}{ownTest}.";
    }
}
