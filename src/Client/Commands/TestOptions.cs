using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Client.Commands;

internal sealed class TestOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> method = command.Text(
        "--method",
        "auto|exact|sis|mcmc",
        "Default: auto, which is exact where that is forecast to be cheap, and otherwise sampled.");
    private readonly Option<string?> statistic = command.Text(
        "--statistic",
        "probability|g2|x2|linear",
        "What makes a table more extreme. Default: probability, or x2 where all tables are equally probable. "
            + "Linear is the linear-by-linear test for ordered levels.");
    private readonly Option<string?> target =
        command.Text("--target", "hypergeometric|uniform", "The null distribution. Uniform gives the conditional volume test.");
    private readonly Option<string?> alternative = command.Text(
        "--alternative",
        "two-sided|less|greater|deficit|excess",
        "Less or greater for an odds ratio, --statistic linear or --term; a deficit or excess of heterozygotes for genotypes.");
    private readonly Option<string?> term = command.Text(
        "--term",
        "NAME",
        "For --model logistic: test this covariate, an interaction A:B, or several as A,B. One coefficient is also estimated.");
    private readonly Option<string?> against = command.Text(
        "--against",
        "SPEC",
        "Test the model against this larger one, by the drop in G²: margins, saturated, quasi-symmetry or quasi-independence.");
    private readonly Option<bool> residuals = command.Flag("--residuals", "Give each cell's fitted value and Pearson residual.");
    private readonly Option<string?> by =
        command.Text("--by", "VAR,...", "One test for each level of these, with Holm and Benjamini-Hochberg adjustments.");
    private readonly SamplerOptions sampler = new(command, 100_000, importance: true, precision: true);
    private readonly ChainCommandOptions chains = new(command);

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var settings = new TestSettings(
            (SearchMethod)(parsed.Choice(method) ?? 0),
            (Statistic?)parsed.Choice(statistic),
            (Target?)parsed.Choice(target),
            (Alternative)(parsed.Choice(alternative) ?? 0))
        {
            Against = parsed.GetValue(against),
            Residuals = parsed.GetValue(residuals),
        };
        parsed.Forbid("is for --method mcmc", settings.Method == SearchMethod.Mcmc ? [] : chains.All);
        parsed.Forbid(
            "is for --method sis", settings.Method is SearchMethod.Mcmc or SearchMethod.Exact ? sampler.ImportanceOnly : []);
        source = source with { TwoWayDefault = true, By = parsed.List(by) };
        var loaded = ProblemLoader.Load(TestSettings.WithTerm(source, parsed.GetValue(term)));
        if (loaded.Groups is not null)
        {
            parsed.Forbid("names the cells of one table, so it cannot be combined with --by", chains.Basis);
            return GroupTestRequest.For(loaded, settings, sampler.Read(parsed), chains.Read(parsed, loaded));
        }

        var test = TestRequest.For(loaded with { Strata = null }, settings, sampler.Read(parsed)) with
        {
            Chains = chains.Read(parsed, loaded),
            WantsDistribution = format == ReportFormat.Html,
        };
        return loaded.Strata is { } strata ? new StratifiedTestRequest(strata, test) : test;
    }
}
