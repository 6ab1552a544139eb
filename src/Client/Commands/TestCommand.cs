using System.CommandLine;
using Shuttle.Client.Reports;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Commands;

internal sealed class TestCommand : AnalysisCommand
{
    private readonly Option<string?> method, statistic, target, alternative, term;
    private readonly SamplerOptions sampler;
    private readonly ChainCommandOptions chains;

    public TestCommand()
        : base(
            "test",
            "Test how unusual the observed table is among those that fit.",
            "shuttle test examples/oesophageal.csv --margins all-2 --statistic g2")
    {
        method = Command.Text(
            "--method",
            "auto|exact|sis|mcmc",
            "Default: auto, which is exact where that is forecast to be cheap, and otherwise sampled.");
        statistic = Command.Text(
            "--statistic",
            "probability|g2|x2|linear",
            "What makes a table more extreme. Default: probability, or x2 where all tables are equally probable. "
                + "Linear is the linear-by-linear test for ordered levels.");
        target = Command.Text(
            "--target", "hypergeometric|uniform", "The null distribution. Uniform gives the conditional volume test.");
        alternative = Command.Text(
            "--alternative",
            "two-sided|less|greater|deficit|excess",
            "Less or greater for an odds ratio, --statistic linear or --term; a deficit or excess of "
                + "heterozygotes for genotypes.");
        term = Command.Text("--term", "NAME", "For --model logistic: test this covariate's coefficient, and estimate it.");
        sampler = new SamplerOptions(Command, 100_000, importance: true, precision: true);
        chains = new ChainCommandOptions(Command);
        AddCommonOptions("text|json|csv|html");
    }

    protected override bool TakesStrata => true;

    protected override ProblemSource Adjust(ParseResult parsed, ProblemSource source) =>
        TestQuestion.WithTerm(source, parsed.GetValue(term));

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        var question = new TestQuestion(
            (SearchMethod)(parsed.Choice(method) ?? 0),
            (Statistic?)parsed.Choice(statistic),
            (Target?)parsed.Choice(target),
            (Alternative)(parsed.Choice(alternative) ?? 0));
        bool byChains = question.Method == SearchMethod.Mcmc;
        parsed.Forbid("is for --method mcmc", byChains ? [] : chains.All);
        parsed.Forbid("is for --method sis", byChains || question.Method == SearchMethod.Exact ? sampler.ImportanceOnly : []);
        var sampling = byChains
            ? sampler.Read(parsed, ChainOptions.MaxSamples)
            : sampler.ReadForEstimate(parsed, loaded.Problem);
        var test = question.For(loaded, sampling) with
        {
            Chains = chains.Read(parsed, loaded),
            WantsDistribution = Format(parsed) == ReportFormat.Html,
        };
        return loaded.Strata is { } strata ? new StratifiedTest(strata, test) : test;
    }
}
