using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>A test's p-value from importance sampling or from chains. Use one for one run.</summary>
internal sealed class SampledTest(TestRequest asked, Scoring scoring, RunContext context)
{
    private const int FewTailDraws = 10; // With fewer in the tail, the standard error is rough.
    private const double UsualFitSeconds = 20; // For fitting a larger model to the default number of draws,
    private const long MinFittedDraws = 2000; // which is never under this.

    // A two-sided test of a sum needs the sum's whole distribution, unless its mean is known and that is what it goes by.
    private readonly SampledLaw? law =
        asked is { Statistic: Statistic.Linear, Alternative: Alternative.TwoSided, IsFolded: false } ? new() : null;

    private readonly List<WeightedDraw> pictured = [];

    public TestResult Run(TestResult result, ReducedProblem reduced, DevianceDrop? drop)
    {
        var options = asked.Sampling;
        if (drop is not null && options.ChoosesSamples && result.DegreesOfFreedom is not <= 2)
        {
            options = options with
            {
                Samples = Math.Min(
                options.Samples, Math.Max(MinFittedDraws, (long)(UsualFitSeconds / drop.Seconds)))
            };
        }

        result = asked.Method == SearchMethod.Mcmc ? ByChains(result, options) : BySampling(result, reduced, options);
        return asked.WantsDistribution ? result with { Distribution = Histograms.Of(pictured) } : result;
    }

    private TestResult BySampling(TestResult result, ReducedProblem reduced, SamplingOptions options)
    {
        using var sampling = new ImportanceSampling(reduced, scoring, options, context, scores: true);
        long wanted = law is not null ? long.MaxValue : asked.WantsDistribution ? Histograms.Draws : 0;
        (long Draws, double Error) judged = default;
        double Error(WeightSums sums)
        {
            // A bootstrap is too dear to repeat after every batch.
            if (law is not null && sums.Draws > 1.1 * judged.Draws)
            {
                judged = (sums.Draws, law.TwoSided(asked.ByDistance)?.StandardError ?? 3 / sums.Ess);
            }

            // With nothing in the tail the estimate of its error is zero, so the upper limit stands in for it.
            return Math.Max(law is null ? sums.Tail(Side(sums.Sums)).StandardError : judged.Error, 1.5 / sums.Ess);
        }

        bool complete = sampling.Estimate(Error, Take, wanted);
        var (sums, quality) = (sampling.Sums, sampling.Quality);
        var (share, error) = sums.Tail(Side(sums.Sums));
        double tailEss = sums.TailEss(Side(sums.Sums));

        // A few draws of slight weight say nothing of the heavier tables in the tail, which no draw has met.
        bool unseen = share * sums.Ess < 0.5 && tailEss < 3 * FewTailDraws;
        if (!unseen && tailEss is > 0 and < FewTailDraws && quality.Warnings.Length == 0)
        {
            string few = $"The p-value rests on the weight of about {tailEss:N0} draws, so its standard error is rough.";
            quality = quality with { Warnings = [$"{few} Try more --samples."] };
        }

        bool knowsMass = asked is { Statistic: Statistic.Probability, Target: Target.Hypergeometric }
            && !sampling.Plan.IsDirect && sums.Valid > 0;
        return Estimated(result, sums.Sums, unseen ? null : error, quality, inflation: 1) with
        {
            Complete = complete && sums.Valid > 0,
            Observed = knowsMass ? Math.Min(1, Math.Exp(-sums.LogMean)) : result.Observed,
        };
    }

    private TestResult ByChains(TestResult result, SamplingOptions options)
    {
        var setup = ChainSetup.Of(asked.Problem, asked.Target, options, asked.Chains, context)!;
        using var workload =
            new NullChains(asked.Problem, setup.Moves, setup.Schedule(options, context, keepsTables: false), scoring);
        var run = new ChainRun(workload, setup.Starts, options.Samples, setup.BurnIn, context);
        bool complete = run.Run();
        double tolerance = scoring.Tolerance;
        double[][] series = run.Series(record => Math.Round(record[0] / tolerance) * tolerance);
        int SideOf(double excess) => excess < -tolerance ? 0 : excess > tolerance ? 2 : 1;
        double[] counts = new double[3];
        foreach (double excess in series.SelectMany(chain => chain))
        {
            counts[SideOf(excess)]++;
            Take(new WeightedDraw([], 0, excess));
        }

        int other = 2 - Side(counts);
        double error = ChainDiagnostics.StandardError(
            Array.ConvertAll(series, chain => Array.ConvertAll(chain, excess => SideOf(excess) == other ? 0.0 : 1.0)));
        var (rHat, ess) = ChainDiagnostics.Convergence(series);
        return Estimated(
            result, counts, error, run.Quality(rHat, ess), Math.Max(1, counts.Sum() / ess)) with
        { Complete = complete };
    }

    private void Take(WeightedDraw draw)
    {
        law?.Add(draw.Excess, draw.LogWeight);
        if (asked.WantsDistribution && pictured.Count < 10 * Histograms.Draws)
        {
            pictured.Add(draw);
        }
    }

    // Which side of the observed value is the tail: 0 under it, 2 over. Where both count, it is the observed value's own.
    private int Side(double[] weights) =>
        asked.Alternative == Alternative.Less || (law is not null && weights[0] < weights[2]) ? 0 : 2;

    /// <param name="weights">Of the draws under, tied with and over the observed statistic.</param>
    /// <param name="standardError">Of one tail; null where the draws give only an upper limit.</param>
    /// <param name="inflation">How many draws are worth one independent draw, beyond what their weights say.</param>
    private TestResult Estimated(
        TestResult result, double[] weights, double? standardError, SampleQuality quality, double inflation)
    {
        double beyond = weights[Side(weights)] / weights.Sum(), tied = weights[1] / weights.Sum();
        bool isLimit = beyond + tied == 0 || standardError is null;
        var both = isLimit && !asked.ByDistance ? null : law?.TwoSided(asked.ByDistance, inflation);
        if (both is not null && (!isLimit || both.P * quality.Ess > FewTailDraws))
        {
            string[] pooled = both.PooledValues == 1 ? [] : [
                $"The statistic has too many values for these draws, so each was judged by the {both.PooledValues:N0} around it. "
                + "More --samples come nearer to the exact definition."];
            return result with
            {
                LogP = Math.Log(both.P),
                LogMidP = Math.Log(both.MidP),
                StandardError = Math.Max(both.StandardError, 1 / quality.Ess),
                Quality = quality with { Warnings = [.. quality.Warnings, .. pooled] },
            };
        }

        // Where the observed value is too rare to place, so is the other tail, which is allowed as much as this one.
        isLimit |= law is not null;
        double sides = law is null ? 1 : 2, p = beyond + tied + (isLimit ? 1 - Math.Pow(0.05, 1 / quality.Ess) : 0);
        return result with
        {
            LogP = Math.Log(Math.Min(1, sides * p)),
            LogMidP = isLimit ? double.NaN : Math.Log(Math.Min(1, beyond + (tied / 2))),
            StandardError = sides * (isLimit || weights[2 - Side(weights)] == 0 ? 1 / quality.Ess : standardError!.Value),
            IsUpperLimit = isLimit,
            Quality = quality,
        };
    }
}
