using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>The estimate of a test's term, where the test itself has not given the term's whole distribution.</summary>
internal static class TermEstimates
{
    private static readonly WorkBudget ForEstimate = new WorkBudget(3), ForSidePValue = new WorkBudget(0.3);

    /// <param name="scoring">Of the term.</param>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static TestResult Add(
        TestResult result, TestRequest asked, ReducedProblem reduced, Scoring scoring, RunContext context)
    {
        bool isBeside = asked.Statistic != Statistic.Linear;
        var near = Unless(() => SumDistribution.NearObserved(reduced, scoring, ForEstimate, context.Stop));
        if (isBeside && asked.Problem.CellCount > 4
            && Unless(() => SumDistribution.Of(reduced, scoring, ForSidePValue, context)) is { } law)
        {
            result = result with { TermLogP = new TermInference(law).Tail(Alternative.TwoSided).LogAtLeast };
        }

        var sampling = asked.Method == SearchMethod.Mcmc
            ? new SamplingOptions(asked.Sampling.Seed, SamplingOptions.UsualSamples(asked.Problem))
            : asked.Sampling;
        var estimate = near is not null ? new TermInference(near).Estimate(asked.Alternative)
            : isBeside || result.Quality is { Ess: 0 } ? null
            : Unless(() => SampledSum.Estimate(reduced, scoring, sampling, asked.Alternative, context));
        return result with { Term = estimate?.Times(asked.TermScale), LacksEstimate = near is null && estimate is null };
    }

    private static T? Unless<T>(Func<T?> work)
        where T : class
    {
        try
        {
            return work();
        }
        catch (TooLargeException)
        {
            return null;
        }
    }
}
