using Shuttle.Kernels;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>How unusual is the observed table among those that fit?</summary>
[StoredAs("test")]
internal sealed record TestRequest(
    Problem Problem, SearchMethod Method, Statistic Statistic, Target Target, SamplingOptions Sampling)
    : SamplingRequest<TestResult>(Sampling)
{
    private const double FitShare = 0.2; // Of a time limit, for a fit that only the asymptotic p-value needs.

    /// <summary>For <see cref="Statistic.Linear"/>, the sum under test; otherwise one to estimate beside it.</summary>
    public LinearRow? Term { get; init; }

    /// <summary>The term is this many times the sum that the user means.</summary>
    public double TermScale { get; init; } = 1;

    /// <summary>Whether a two-sided test of the term goes by distance from the mean, and not by probability.</summary>
    public bool ByDistance { get; init; }

    /// <summary>The term's, where they have a closed form.</summary>
    public NullMoments? Moments { get; init; }

    /// <summary>For the linear-by-linear test, how the levels were scored, in words.</summary>
    public string? ScoresUsed { get; init; }

    /// <summary>The longest job that <see cref="SearchMethod.Auto"/> does exactly.</summary>
    public double AutoSeconds { get; init; } = ExactBudget.UsualSeconds;

    /// <summary>What the term's coefficient compares, in words.</summary>
    public string? Contrast { get; init; }

    public Alternative Alternative { get; init; }

    public ChainOptions Chains { get; init; } = new();

    public bool WantsDistribution { get; init; }

    public bool WantsResiduals { get; init; }

    /// <summary>For a test against a larger model, the sufficient statistics that it adds.</summary>
    public LinearRow[]? Added { get; init; }

    /// <summary>That model, in words.</summary>
    public string? Against { get; init; }

    public SquareModel? Square { get; init; }

    public override long MemoryEstimate(long budget) => base.MemoryEstimate(budget) + ExactBudget.Memory(Problem, Method, budget);

    internal override string Command => "test";

    /// <summary>Whether tables are ordered by their distance from a mean that is known beforehand.</summary>
    internal bool IsFolded => ByDistance && Alternative == Alternative.TwoSided && Moments is not null;

    // On a 2×2 table, whether the distribution of the first cell gives both the p-value and the estimate.
    private bool IsFishers => Target == Target.Hypergeometric && Statistic is Statistic.Probability or Statistic.Linear
        && Term is { Cells: [0] } && Term.Coefficient(0) == 1;

    /// <summary>The test of one table. For all strata of a file, see <see cref="StratifiedTestRequest"/>.</summary>
    /// <exception cref="InputException">The settings do not suit the problem.</exception>
    public static TestRequest For(LoadedProblem loaded, TestSettings settings, SamplingSettings sampling)
    {
        var test = settings.For(loaded, sampling.ForEstimate(settings.Method, loaded.Counts()));
        return ReadFrom(loaded, test, TableDoubts.OfDiagonal(loaded).Concat(TableDoubts.OfOrder(test)));
    }

    protected override TestResult Compute(RunContext context)
    {
        var result = new TestResult(Method == SearchMethod.Auto ? SearchMethod.Exact : Method) { Feasible = true };
        try
        {
            // Each step adds to the result, so that a stop loses only the step at hand.
            var model = Fit(context);
            var scoring = Score(model);
            var drop = Added is null ? null : new DevianceDrop(Problem, scoring, context.Stop);
            result = Asymptotics.Add(result, this, model, scoring);
            result = drop is null ? result : Asymptotics.OfDrop(result, drop, context.Stop);
            if (result.Method == SearchMethod.Exact && !WantsDistribution && IsFishers && TwoByTwo.Law(Problem) is { } law)
            {
                return FromLaw(result, law, scoring);
            }

            var reduced = FiniteFiber.Reduce(Problem, context.Stop)
                ?? throw new InvalidOperationException("No table was found to fit, though the observed one does.");
            var known = result;
            var exact = result.Method != SearchMethod.Exact ? null : ExactBudget.Try(
                Method, context, AutoSeconds, (part, budget) => Exactly(known, reduced, scoring, drop, part, budget));
            result = exact ?? result with { Method = Method == SearchMethod.Mcmc ? Method : SearchMethod.Sis };
            if (Term is not null && (exact is null || Statistic != Statistic.Linear))
            {
                result = result with { LacksEstimate = true };
                result = TermEstimates.Exact(result, this, reduced, TermScoring(), context);
            }

            if (exact is null)
            {
                result = new SampledTest(this, scoring, context).Run(result, reduced, drop);
                result = result.LacksEstimate ? TermEstimates.Sampled(result, this, reduced, TermScoring(), context) : result;
            }

            return WantsDistribution && result.Distribution is null
                ? result with
                {
                    Distribution = ExactBudget.Optional(
                    context, FitShare, part => Histograms.Drawn(reduced, scoring, part))
                }
                : result;
        }
        catch (OperationCanceledException)
        {
            return result with { Complete = result.Complete && !double.IsNaN(result.LogP) && !result.LacksEstimate };
        }
        catch (TooLargeException cause)
        {
            throw ExactBudget.Refusal(cause, "sampling");
        }
    }

    private NullModel? Fit(RunContext context)
    {
        bool isNeeded = Statistic is Statistic.G2 or Statistic.X2 || WantsResiduals;
        if (!isNeeded && Statistic != Statistic.Probability)
        {
            return null;
        }

        context.Report(new Progress("fitting the model", 0));
        if (!isNeeded && Problem.CellCount > 4)
        {
            return ExactBudget.Optional(context, FitShare, part => NullModel.Fit(Problem, part.Stop, part.MemoryBudget));
        }

        return NullModel.Fit(Problem, context.Stop, context.MemoryBudget) ?? throw new InputException(
            "the model could not be fitted, so G², X² and residuals are not defined; use --statistic probability alone");
    }

    private Scoring TermScoring()
    {
        double[] coefficients = new double[Problem.CellCount];
        for (int term = 0; term < Term!.Cells.Length; term++)
        {
            coefficients[Term.Cells[term]] = Term.Coefficient(term);
        }

        return Scoring.Of(Problem, Target, Statistic.Linear, coefficients);
    }

    private Scoring Score(NullModel? model) => Statistic switch
    {
        Statistic.Linear => TermScoring() with { Centre = IsFolded ? Moments!.Mean : null },
        Statistic.Score => Scoring.Of(Problem, Target, Statistic, Array.ConvertAll(
            Genotypes.HomozygoteScores(Problem), score => Alternative == Alternative.Excess ? -score : score)),

        _ => Scoring.Of(Problem, Target, Statistic, model?.Fitted) with { Added = Added },
    };

    private TestResult Exactly(
        TestResult result, ReducedProblem reduced, Scoring scoring, DevianceDrop? drop, RunContext context, WorkBudget budget)
    {
        if (drop is not null)
        {
            return WithTail(result, new NestedTest(reduced, scoring, context, budget).Tail(drop));
        }

        reduced = Target == Target.Hypergeometric ? TwoByTwo.WithoutFarTails(reduced, context.Stop) : reduced;
        var test = new ExactTest(reduced, scoring with { Centre = null }, context, budget);
        return Statistic == Statistic.Linear ? FromLaw(result, test.Distribution(), scoring) : WithTail(result, test.Tail());
    }

    private TestResult FromLaw(TestResult result, SumLaw law, Scoring scoring)
    {
        var inference = new TermInference(law);
        return WithTail(result, inference.Tail(Alternative, ByDistance)) with
        {
            Term = inference.Estimate(Alternative)?.Times(TermScale),
            Distribution = WantsDistribution
                ? Histograms.Of([.. law.Values.Zip(law.Logs, (value, log) => new WeightedDraw([], log, scoring.Folded(value)))])
                : null,
        };
    }

    private TestResult WithTail(TestResult result, ExactTail tail) => result with
    {
        LogP = tail.LogAtLeast > -1e-12 ? 0 : tail.LogAtLeast,
        LogMidP = LogWeights.Add(tail.LogAbove, tail.LogAtLeast) - Math.Log(2),
        Observed = Statistic == Statistic.Probability && Target == Target.Hypergeometric
            ? Math.Min(1, Math.Exp(tail.LogObserved))
            : result.Observed,
    };
}
