using System.CommandLine;
using Shuttle.Client.Reports;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Inference.Testing;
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
            "probability|g2|x2",
            "What makes a table more extreme. Default: probability, or x2 where all tables are equally probable.");
        target = Command.Text(
            "--target", "hypergeometric|uniform", "The null distribution. Uniform gives the conditional volume test.");
        alternative = Command.Text("--alternative", "two-sided|less|greater", "For a 2x2 table's odds ratio, or for --term.");
        term = Command.Text("--term", "NAME", "For --model logistic: test this covariate's coefficient, and estimate it.");
        sampler = new SamplerOptions(Command, 100_000, importance: true, precision: true);
        chains = new ChainCommandOptions(Command);
        AddCommonOptions("text|json|csv|html");
    }

    protected override bool TakesStrata => true;

    protected override ProblemSource Adjust(ParseResult parsed, ProblemSource source) => parsed.GetValue(term) is not { } name
        ? source
        : source.Logistic is { } spec
            ? source with
            {
                Logistic = spec with
                {
                    Term = name,
                    Covariates = Names.IndexOf(spec.Covariates, name) < 0 ? [.. spec.Covariates, name] : spec.Covariates,
                },
            }
        : throw new InputException("--term is for --model logistic");

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        var (problem, chosen) = (loaded.Problem, (SearchMethod)(parsed.Choice(method) ?? 0));
        if (problem.Observed is null)
        {
            throw new InputException("a test needs the observed table; give it as a file, with --margins, --release or --model");
        }

        parsed.Forbid("is for --method mcmc", chosen == SearchMethod.Mcmc ? [] : chains.All);
        parsed.Forbid("is for --method sis", chosen is SearchMethod.Exact or SearchMethod.Mcmc ? sampler.ImportanceOnly : []);
        var side = (Alternative)(parsed.Choice(alternative) ?? 0);
        var (sum, contrast) = loaded.Term is not null || side == Alternative.TwoSided
            ? (loaded.Term, loaded.Contrast)
            : OddsRatio(problem);
        parsed.Forbid("does not apply to a test of one coefficient", sum is null ? [] : [statistic, target]);
        var distribution = (Target)(parsed.Choice(target) ?? 0);
        bool equallyProbable = distribution == Target.Uniform || problem is { MaxCount: 1, Kind: not TableKind.Genotypes };
        var ordering = sum is not null
            ? Statistic.Linear
            : (Statistic?)parsed.Choice(statistic) ?? (equallyProbable ? Statistic.X2 : Statistic.Probability);
        var sampling = chosen == SearchMethod.Mcmc
            ? sampler.Read(parsed, ChainOptions.MostSamples)
            : sampler.Read(parsed, usual: SamplingOptions.UsualSamples(problem));
        if (sampling.Paths > 1 && SamplingPlan.DrawsDirectly(problem, distribution, sampling))
        {
            throw new InputException("--paths does not apply, since these tables are drawn directly from the target");
        }

        var test = new TestAnalysis(problem, chosen, ordering, distribution, sampling)
        {
            Term = sum,
            Contrast = contrast,
            Alternative = side,
            Chains = chains.Read(parsed, loaded),
            WantsDistribution = Format(parsed) == ReportFormat.Html,
        };
        return loaded.Strata is { } strata ? new StratifiedTest(strata, test) : test;
    }

    private static (LinearRow, string) OddsRatio(Problem problem)
    {
        bool IsFixed(int variable) => Array.Exists(problem.Margins, margin => margin.Variables.Contains(variable));
        return problem is { Kind: TableKind.Counts, Shape.Variables: [{ Levels: [_, _] } rows, { Levels: [_, _] } columns] }
            && IsFixed(0) && IsFixed(1)
            ? (new LinearRow([0], null, 0, 0),
                $"{columns.Name}={columns.Levels[0]} at {rows.Name}={rows.Levels[0]} with those at {rows.Levels[1]}")
            : throw new InputException("--alternative is for a 2x2 table with both margins fixed, or for --term");
    }
}
