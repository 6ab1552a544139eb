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
    private readonly Option<string?> term =
        command.Text("--term", "NAME", "For --model logistic: test this covariate's coefficient, and estimate it.");
    private readonly SamplerOptions sampler = new(command, 100_000, importance: true, precision: true);
    private readonly ChainCommandOptions chains = new(command);

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var settings = new TestSettings(
            (SearchMethod)(parsed.Choice(method) ?? 0),
            (Statistic?)parsed.Choice(statistic),
            (Target?)parsed.Choice(target),
            (Alternative)(parsed.Choice(alternative) ?? 0));
        parsed.Forbid("is for --method mcmc", settings.Method == SearchMethod.Mcmc ? [] : chains.All);
        parsed.Forbid(
            "is for --method sis", settings.Method is SearchMethod.Mcmc or SearchMethod.Exact ? sampler.ImportanceOnly : []);
        var loaded = ProblemLoader.Load(TestSettings.WithTerm(source with { TwoWayDefault = true }, parsed.GetValue(term)));
        var test = TestRequest.For(loaded with { Strata = null }, settings, sampler.Read(parsed)) with
        {
            Chains = chains.Read(parsed, loaded),
            WantsDistribution = format == ReportFormat.Html,
        };
        return loaded.Strata is { } strata ? new StratifiedTestRequest(strata, test) : test;
    }
}
