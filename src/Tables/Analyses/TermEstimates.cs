using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>The estimate of a test's term, where the test itself has not given the term's whole distribution.</summary>
internal static class TermEstimates
{
    private const double EstimateSeconds = 3, SidePValueSeconds = 1; // Forecasts for one thread.
    private const double Share = 0.15; // Of a time limit, for each of the two.

    /// <summary>
    /// Where each component has one degree of freedom. It comes before any sampling, which may use up the time.
    /// </summary>
    /// <param name="scoring">Of the term.</param>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static TestResult Exact(
        TestResult result, TestRequest asked, ReducedProblem reduced, Scoring scoring, RunContext context)
    {
        WorkBudget Budget(double seconds) => new(seconds) { Memory = context.MemoryBudget };
        double share = asked.Method == SearchMethod.Exact ? 1 : Share;
        var near = ExactBudget.Optional(
            context, share, part => SumDistribution.NearObserved(reduced, scoring, Budget(EstimateSeconds), part.Stop));
        if (near is not null)
        {
            var estimate = new TermInference(near).Estimate(asked.Alternative);
            result = result with { Term = estimate?.Times(asked.TermScale), LacksEstimate = false };
        }

        var law = asked.Statistic == Statistic.Linear || asked.Problem.CellCount == 4 ? null : ExactBudget.Optional(
            context, Share, part => SumDistribution.Of(reduced, scoring, Budget(SidePValueSeconds), part));
        return law is null ? result : result with { TermLogP = new TermInference(law).Tail(Alternative.TwoSided).LogAtLeast };
    }

    /// <summary>For a term that is itself under test, from further draws.</summary>
    /// <inheritdoc cref="Exact"/>
    public static TestResult Sampled(
        TestResult result, TestRequest asked, ReducedProblem reduced, Scoring scoring, RunContext context)
    {
        if (asked.Statistic != Statistic.Linear || result.Quality is { Ess: 0 })
        {
            return result;
        }

        var sampling = asked.Method == SearchMethod.Mcmc
            ? new SamplingOptions(asked.Sampling.Seed, SamplingOptions.UsualSamples(asked.Problem))
            : asked.Sampling;
        var estimate = ExactBudget.Optional(
            context, share: 1, part => SampledSum.Estimate(reduced, scoring, sampling, asked.Alternative, part));
        return result with { Term = estimate?.Times(asked.TermScale), LacksEstimate = estimate is null };
    }
}
