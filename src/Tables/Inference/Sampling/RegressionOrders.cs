using Shuttle.Kernels;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// Orders of the groups for a <see cref="RegressionSampler"/>. Its last groups should agree in every covariate of few values,
/// and be as uncertain as possible, so that the sums that they can make lie dense.
/// </summary>
internal static class RegressionOrders
{
    /// <summary>A sampler whose draws are worth this share of perfect ones needs no rival.</summary>
    public const double GoodShare = 0.3;

    private const int PilotDraws = 2000; // For judging one order.
    private const int MinGroups = 25, MaxRows = 100; // The regressions that the sampler is for.
    private const int FewValues = 6; // A covariate with no more values than this is coarse.
    private const int LastGroups = 20, PatternsTried = 3; // Groups that rank a pattern; patterns given a pilot.

    // A thousand lookups make a draw ten times as slow, so they are for weights that could not be trusted without.
    private static readonly (int Lookups, double Under)[] Widenings = [(32, GoodShare), (1024, GoodShare / 2)];

    /// <summary>The steadiest in a pilot, with what a draw of it is worth; null if there is none.</summary>
    public static (RegressionSampler Sampler, double Share)? Best(ReducedProblem reduced, Scoring scoring, CancellationToken stop)
    {
        (RegressionSampler Sampler, double Share)? best = null;
        void Try(RegressionSampler sampler, double gainNeeded)
        {
            double share = WeightSums.Pilot(sampler.NewSampler(), PilotDraws, stop).Ess / PilotDraws;
            best = share < gainNeeded * best?.Share ? best : (sampler, share);
        }

        using var samplers = Samplers(reduced, scoring, stop).GetEnumerator();
        while (!(best?.Share > 2 * GoodShare) && samplers.MoveNext())
        {
            Try(samplers.Current, 1.001);
        }

        var narrow = best?.Sampler;
        foreach (var (lookups, _) in Widenings.Where(widening => best?.Share <= widening.Under))
        {
            Try(narrow!.Widened(lookups), 1.3);
        }

        return best;
    }

    /// <summary>The most promising first. None unless the problem is a logistic regression on many small groups.</summary>
    public static IEnumerable<RegressionSampler> Samplers(ReducedProblem reduced, Scoring scoring, CancellationToken stop)
    {
        if (Stages(reduced, scoring) is not { } stages)
        {
            yield break;
        }

        var (groups, rows, weights) = (stages.Groups, stages.Axes[..^1], stages.Balanced(scoring, 0.02, stop));
        var weightsOf = groups.Zip(weights).ToDictionary();
        double[] entropies = Array.ConvertAll(weights, chances => -chances.Sum(p => p > 0 ? p * Math.Log(p) : 0));
        bool[] isCoarse = Array.ConvertAll(rows, row => row.Distinct().Count() is > 1 and <= FewValues && stages.Count >= 0);
        int[] shuffled = [.. Enumerable.Range(0, groups.Length)];
        new RandomStream(10).Shuffle(shuffled.AsSpan());
        var patterns = shuffled.GroupBy(
            group => rows.Select((row, r) => isCoarse[r] ? row[group] : 0).ToArray(), SequenceComparer<long>.Instance)
            .OrderByDescending(pattern => pattern.Select(group => entropies[group]).OrderDescending().Take(LastGroups).Sum());
        int[] order = [.. shuffled.OrderBy(group => entropies[group])];
        foreach (var pattern in patterns.Take(PatternsTried))
        {
            // The count is fixed, so a constant may be taken off a row. Groups that are in no coarse row come last.
            var reordered = new SumStages(new SumSystem(
                Array.ConvertAll(order, group => groups[group]),
                [.. rows.Select((row, r) => Array.ConvertAll(order, group => row[group] - pattern.Key[r]))]));
            double[][] reweighted = Array.ConvertAll(reordered.Groups, group => weightsOf[group]);
            yield return new RegressionSampler(reordered, reweighted, scoring.Reference, stop);
        }
    }

    private static SumStages? Stages(ReducedProblem reduced, Scoring scoring)
    {
        try
        {
            return reduced is { Problem: { Kind: TableKind.Logistic, Observed: not null }, Components: [_] }
                && SumSystem.Of(reduced, scoring with { Parameters = new double[scoring.Reference.Length] }) is [var system]
                && system is { Groups.Length: >= MinGroups, Rows.Length: <= MaxRows }
                && system.Groups.All(group => group.Max - group.Min <= RegressionSampler.MaxGroup)
                ? new SumStages(system)
                : null;
        }
        catch (TooLargeException)
        {
            return null;
        }
    }
}
