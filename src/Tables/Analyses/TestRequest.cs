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
    private const int FewTailDraws = 10;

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

    public override long MemoryEstimate(long budget) => base.MemoryEstimate(budget) + ExactBudget.Memory(Problem, Method, budget);

    internal override string Command => "test";

    /// <summary>The test of one table. For all strata of a file, see <see cref="StratifiedTestRequest"/>.</summary>
    /// <exception cref="InputException">The settings do not suit the problem.</exception>
    public static TestRequest For(LoadedProblem loaded, TestSettings settings, SamplingSettings sampling) =>
        ReadFrom(loaded, settings.For(loaded, sampling.ForEstimate(settings.Method, loaded.Counts())));

    protected override TestResult Compute(RunContext context)
    {
        var result = new TestResult(Method == SearchMethod.Auto ? SearchMethod.Exact : Method) { Feasible = true };
        try
        {
            var reduced = FiniteFiber.Reduce(Problem, context.Stop)
                ?? throw new InvalidOperationException("No table was found to fit, though the observed one does.");
            context.Report(new Progress("fitting the model", 0));
            var model = Statistic >= Statistic.Linear ? null : NullModel.Fit(Problem, context.Stop);
            var scoring = Score(model);
            result = WithAsymptotics(result, model, scoring);
            var exact = result.Method == SearchMethod.Exact ? TryExact(result, reduced, scoring, context) : null;
            result = exact ?? result with { Method = Method == SearchMethod.Mcmc ? Method : SearchMethod.Sis };
            result = exact ?? (Method == SearchMethod.Mcmc
                ? ByChains(result, scoring, context)
                : BySampling(result, reduced, scoring, context));
            if (Term is not null && (exact is null || Statistic != Statistic.Linear))
            {
                result = TermEstimates.Add(result with { LacksEstimate = true }, this, reduced, TermScoring(), context);
            }

            return WantsDistribution && result.Distribution is null
                ? result with { Distribution = Histograms.Drawn(reduced, scoring, context) }
                : result;
        }
        catch (OperationCanceledException)
        {
            return result with
            {
                Complete = result.Complete && !double.IsNaN(result.LogP) && (Term is null || result.Term is not null),
            };
        }
        catch (TooLargeException cause)
        {
            throw ExactBudget.Refusal(cause, "sampling");
        }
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
        not Statistic.Probability when model is null =>
            throw new InputException("the model could not be fitted, so G² and X² are not defined; use --statistic probability"),
        _ => Scoring.Of(Problem, Target, Statistic, model?.Fitted),
    };

    private TestResult WithAsymptotics(TestResult result, NullModel? model, Scoring scoring)
    {
        if (Statistic == Statistic.Linear)
        {
            double z = Moments is { Variance: > 0 } ? -Moments.Mean / Math.Sqrt(Moments.Variance) : double.NaN;
            double beyond = Alternative switch { Alternative.Less => -z, Alternative.Greater => z, _ => Math.Abs(z) };
            double tail =
                MathNet.Numerics.SpecialFunctions.Erfc(beyond / Math.Sqrt(2)) / (Alternative == Alternative.TwoSided ? 1 : 2);
            return result with { Observed = scoring.Observed / TermScale, DegreesOfFreedom = 1, AsymptoticP = tail };
        }

        if (Statistic == Statistic.Score)
        {
            return result with { Observed = Math.Abs(scoring.Observed) - Problem.Observed!.Counts.Sum(), DegreesOfFreedom = 1 };
        }

        result = result with { Observed = Statistic == Statistic.Probability ? double.NaN : scoring.Observed };
        if (model is null)
        {
            return result;
        }

        double Value(Statistic statistic) =>
            Math.Max(0, (scoring with { Statistic = statistic, Parameters = model.Fitted }).Observed);
        double g2 = Value(Statistic.G2), x2 = Value(Statistic.X2), chosen = Statistic == Statistic.G2 ? g2 : x2;
        double p = Target == Target.Uniform || model.DegreesOfFreedom is not { } freedom ? double.NaN
            : freedom == 0 ? 1
            : MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(freedom / 2.0, chosen / 2);
        return result with
        {
            DegreesOfFreedom = model.DegreesOfFreedom,
            VanishingCells = model.VanishingCells,
            G2 = g2,
            X2 = x2,
            AsymptoticP = p,
        };
    }

    private TestResult? TryExact(TestResult result, ReducedProblem reduced, Scoring scoring, RunContext context)
    {
        reduced = Target == Target.Hypergeometric ? TwoByTwo.WithoutFarTails(reduced, context.Stop) : reduced;
        var test = new ExactTest(
            reduced, scoring with { Centre = null }, ExactBudget.Within(Method, context),
            ExactBudget.For(Method, context, AutoSeconds));
        try
        {
            var distribution = Statistic == Statistic.Linear ? test.Distribution() : null;
            var inference = distribution is null ? null : new TermInference(distribution);
            var tail = inference?.Tail(Alternative, ByDistance) ?? test.Tail();
            return result with
            {
                LogP = tail.LogAtLeast > -1e-12 ? 0 : tail.LogAtLeast,
                LogMidP = LogWeights.Add(tail.LogAbove, tail.LogAtLeast) - Math.Log(2),
                Observed = Statistic == Statistic.Probability && Target == Target.Hypergeometric
                    ? Math.Min(1, Math.Exp(tail.LogObserved))
                    : result.Observed,
                Term = inference?.Estimate(Alternative)?.Times(TermScale),
                Distribution = WantsDistribution && distribution is not null
                    ? Histograms.Of([.. distribution.Values.Zip(
                        distribution.Logs, (value, log) => new WeightedDraw([], log, scoring.Folded(value)))])
                    : null,
            };
        }
        catch (TooLargeException cause)
        {
            return Method == SearchMethod.Auto ? null : throw ExactBudget.Refusal(cause);
        }
    }

    private TestResult BySampling(TestResult result, ReducedProblem reduced, Scoring scoring, RunContext context)
    {
        List<WeightedDraw>? draws = WantsDistribution ? [] : null;
        using var sampling = new ImportanceSampling(reduced, scoring, Sampling, context, scores: true);

        // With nothing in the tail the estimate of its error is zero, so the upper limit stands in for it.
        bool complete = sampling.Estimate(
            sums => Math.Max(sums.Tail(Side(sums.Sums)).StandardError * (IsDoubled ? 2 : 1), 1.5 / sums.Ess), draws);
        var sums = sampling.Sums;
        bool knowsMass = Statistic == Statistic.Probability && Target == Target.Hypergeometric && !sampling.Plan.IsDirect
            && sums.Valid > 0;
        var (share, error) = sums.Tail(Side(sums.Sums));
        var (quality, tailEss) = (sampling.Quality, sums.TailEss(Side(sums.Sums)));

        // A few draws of slight weight say nothing of the heavier tables in the tail, which no draw has met.
        bool unseen = share * sums.Ess < 0.5 && tailEss < 3 * FewTailDraws;
        if (!unseen && tailEss is > 0 and < FewTailDraws && quality.Warnings.Length == 0)
        {
            string few = $"The p-value rests on the weight of about {tailEss:N0} draws, so its standard error is rough.";
            quality = quality with { Warnings = [$"{few} Try more --samples."] };
        }

        return Estimated(result, sums.Sums, unseen ? null : error, quality, draws) with
        {
            Complete = complete && sums.Valid > 0,
            Observed = knowsMass ? Math.Min(1, Math.Exp(-sums.LogMean)) : result.Observed,
        };
    }

    private TestResult ByChains(TestResult result, Scoring scoring, RunContext context)
    {
        var setup = ChainSetup.Of(Problem, Target, Sampling, Chains, context)!;
        using var workload = new NullChains(
            Problem, setup.Moves, new ChainSchedule(Sampling.Seed, setup.Thin, 1, KeepTables: false), scoring);
        var run = new ChainRun(workload, setup.Starts, Sampling.Samples, setup.BurnIn, context);
        bool complete = run.Run();
        double tolerance = scoring.Tolerance;
        double[][] series = run.Series(record => Math.Round(record[0] / tolerance) * tolerance);
        int SideOf(double excess) => excess < -tolerance ? 0 : excess > tolerance ? 2 : 1;
        double[] counts = [
            .. Enumerable.Range(0, 3).Select(side => (double)series.Sum(chain => chain.Count(excess => SideOf(excess) == side)))];
        int other = 2 - Side(counts);
        double error = ChainDiagnostics.StandardError(
            Array.ConvertAll(series, chain => Array.ConvertAll(chain, excess => SideOf(excess) == other ? 0.0 : 1.0)));
        var (rHat, ess) = ChainDiagnostics.Convergence(series);
        List<WeightedDraw>? draws = WantsDistribution
            ? [.. series.SelectMany(chain => chain.Take(10 * Histograms.Draws)).Select(excess => new WeightedDraw([], 0, excess))]
            : null;
        return Estimated(result, counts, error, run.Quality(rHat, ess), draws) with { Complete = complete };
    }

    /// <summary>Whether tables are ordered by their distance from a mean that is known beforehand.</summary>
    internal bool IsFolded => ByDistance && Alternative == Alternative.TwoSided && Moments is not null;

    private bool IsDoubled => Statistic == Statistic.Linear && Alternative == Alternative.TwoSided && !IsFolded;

    // Which side of the observed value is the tail: 0 under it, 2 over.
    private int Side(double[] weights) => Alternative == Alternative.Less || (IsDoubled && weights[0] < weights[2]) ? 0 : 2;

    /// <param name="weights">Of the draws under, tied with and over the observed statistic.</param>
    /// <param name="standardError">Null where the draws give only an upper limit.</param>
    private TestResult Estimated(
        TestResult result, double[] weights, double? standardError, SampleQuality quality, List<WeightedDraw>? draws)
    {
        double factor = IsDoubled ? 2 : 1, beyond = weights[Side(weights)] / weights.Sum(), tied = weights[1] / weights.Sum();
        bool none = beyond + tied == 0 || standardError is null;
        double p = beyond + tied + (none ? 1 - Math.Pow(0.05, 1 / quality.Ess) : 0);
        return result with
        {
            LogP = Math.Log(Math.Min(1, factor * p)),
            LogMidP = none ? double.NaN : Math.Log(Math.Min(1, factor * (beyond + (tied / 2)))),
            StandardError = factor * (none || weights[2 - Side(weights)] == 0 ? 1 / quality.Ess : standardError!.Value),
            IsUpperLimit = none,
            IsDoubled = IsDoubled,
            Quality = quality,
            Distribution = draws is null ? null : Histograms.Of(draws),
        };
    }
}
