using Shuttle.Kernels;
using Shuttle.Tables.Inference.Imputation;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Model;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>How unusual is the observed table among those that fit?</summary>
internal sealed record TestAnalysis(
    Problem Problem, SearchMethod Method, Statistic Statistic, Target Target, SamplingOptions Sampling) : Analysis(Problem)
{
    private const int HistogramDraws = 10_000;
    private const int HistogramBins = 40;
    private const int FewTailDraws = 10;

    /// <summary>For <see cref="Statistic.Linear"/>, the sum under test.</summary>
    public LinearRow? Term { get; init; }

    /// <summary>What the term's coefficient compares, in words.</summary>
    public string? Contrast { get; init; }

    public Alternative Alternative { get; init; }

    public ChainOptions Chains { get; init; } = new();

    public bool WantsDistribution { get; init; }

    public override long MemoryEstimate(long budget) => base.MemoryEstimate(budget) + ExactBudget.Memory(Problem, Method, budget);

    public override TestResult Run(RunContext context)
    {
        var result = new TestResult(Method == SearchMethod.Auto ? SearchMethod.Exact : Method) { Feasible = true };
        try
        {
            var reduced = ReducedProblem.Finite(Problem, context.Stop)
                ?? throw new InvalidOperationException("No table was found to fit, though the observed one does.");
            context.Report(new Progress("fitting the model", 0));
            var model = NullModel.Fit(Problem, context.Stop);
            var scoring = Score(model);
            result = WithAsymptotics(result, model, scoring);
            if (result.Method == SearchMethod.Exact && TryExact(result, reduced, scoring, context) is { } exact)
            {
                result = exact;
                return WantsDistribution && exact.Distribution is null
                    ? exact with { Distribution = DrawnDistribution(reduced, scoring, context) }
                    : exact;
            }

            result = result with { Method = Method == SearchMethod.Mcmc ? Method : SearchMethod.Sis };
            return Method == SearchMethod.Mcmc
                ? ByChains(result, scoring, context)
                : BySampling(result, reduced, scoring, context);
        }
        catch (OperationCanceledException)
        {
            return result with { Complete = !double.IsNaN(result.LogP) };
        }
        catch (TooLargeException cause)
        {
            throw ExactBudget.Refusal(cause, "sampling");
        }
    }

    private static Share[] Histogram(List<WeightedDraw> draws)
    {
        if (draws.Count == 0)
        {
            return [];
        }

        // Bins meet at the observed value, so that each lies on one side of it.
        double top = draws.Max(draw => draw.LogWeight), total = draws.Sum(draw => Math.Exp(draw.LogWeight - top));
        var visible = draws.Where(draw => Math.Exp(draw.LogWeight - top) > 1e-3 * total / draws.Count).ToList();
        double width = Math.Max((visible.Max(draw => draw.Excess) - visible.Min(draw => draw.Excess)) / HistogramBins, 1e-6);
        return [.. visible.GroupBy(draw => Math.Floor((draw.Excess / width) + 1e-4))
            .Select(bin => new Share((bin.Key + 0.5) * width, bin.Sum(draw => Math.Exp(draw.LogWeight - top)) / total))
            .OrderBy(share => share.Value)];
    }

    private Scoring Score(NullModel? model)
    {
        double[]? parameters = Statistic == Statistic.Linear ? new double[Problem.CellCount] : model?.Fitted;
        for (int term = 0; Statistic == Statistic.Linear && term < Term!.Cells.Length; term++)
        {
            parameters![Term.Cells[term]] = Term.Coefficient(term);
        }

        return parameters is null && Statistic != Statistic.Probability
            ? throw new InputException("the model could not be fitted, so G² and X² are not defined; use --statistic probability")
            : Scoring.Of(Problem, Target, Statistic, parameters);
    }

    private TestResult WithAsymptotics(TestResult result, NullModel? model, Scoring scoring)
    {
        result = result with
        {
            Observed = Statistic == Statistic.Probability ? double.NaN : scoring.Observed,
            VanishingCells = model?.VanishingCells ?? 0,
        };
        if (model is null || Statistic == Statistic.Linear)
        {
            return result with { DegreesOfFreedom = Statistic == Statistic.Linear ? 1 : null };
        }

        double Value(Statistic statistic) =>
            Math.Max(0, (scoring with { Statistic = statistic, Parameters = model.Fitted }).Observed);
        double g2 = Value(Statistic.G2), x2 = Value(Statistic.X2), chosen = Statistic == Statistic.G2 ? g2 : x2;
        double p = Target == Target.Uniform ? double.NaN
            : model.DegreesOfFreedom == 0 ? 1
            : MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(model.DegreesOfFreedom / 2.0, chosen / 2);
        return result with { DegreesOfFreedom = model.DegreesOfFreedom, G2 = g2, X2 = x2, AsymptoticP = p };
    }

    private TestResult? TryExact(TestResult result, ReducedProblem reduced, Scoring scoring, RunContext context)
    {
        reduced = Target == Target.Hypergeometric ? TwoByTwo.WithoutFarTails(reduced, context.Stop) : reduced;
        var test = Method == SearchMethod.Auto
            ? new ExactTest(reduced, scoring, ExactBudget.ForAuto(context), ExactBudget.AutoSeconds(context))
            : new ExactTest(reduced, scoring, context, ExactBudget.MostSeconds);
        try
        {
            var distribution = Statistic == Statistic.Linear ? test.Distribution() : null;
            var inference = distribution is null ? null : new TermInference(distribution);
            var tail = inference?.Tail(Alternative) ?? test.Tail();
            return result with
            {
                LogP = tail.LogAtLeast > -1e-12 ? 0 : tail.LogAtLeast,
                LogMidP = LogWeights.Add(tail.LogAbove, tail.LogAtLeast) - Math.Log(2),
                Observed = Statistic == Statistic.Probability && Target == Target.Hypergeometric
                    ? Math.Min(1, Math.Exp(tail.LogObserved))
                    : result.Observed,
                Term = inference?.Estimate(Alternative),
                Distribution = WantsDistribution && distribution is not null
                    ? Histogram([.. distribution.Statistics.Zip(
                        distribution.Probabilities, (value, log) => new WeightedDraw([], log, value))])
                    : null,
            };
        }
        catch (TooLargeException cause)
        {
            return Method == SearchMethod.Auto ? null : throw ExactBudget.Refusal(cause);
        }
    }

    // The picture of an exact test is drawn from a fixed seed; the p-value owes nothing to it.
    private static Share[] DrawnDistribution(ReducedProblem reduced, Scoring scoring, RunContext context)
    {
        List<WeightedDraw> draws = [];
        using var sampling = new ImportanceSampling(
            reduced, scoring, new SamplingOptions(1, HistogramDraws), context, scores: true);
        sampling.Estimate(_ => 0, draws);
        return Histogram(draws);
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
            ? [.. series.SelectMany(chain => chain.Take(10 * HistogramDraws)).Select(excess => new WeightedDraw([], 0, excess))]
            : null;
        return Estimated(result, counts, error, run.Quality(rHat, ess), draws) with { Complete = complete };
    }

    private bool IsDoubled => Statistic == Statistic.Linear && Alternative == Alternative.TwoSided;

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
            Distribution = draws is null ? null : Histogram(draws),
        };
    }
}
