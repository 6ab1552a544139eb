using Shuttle.Tables.Inference.Imputation;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>Pictures of a statistic, less the observed one, under the null hypothesis.</summary>
internal static class Histograms
{
    public const int Draws = 10_000;

    private const int Bins = 40;

    public static Share[] Of(List<WeightedDraw> draws)
    {
        if (draws.Count == 0)
        {
            return [];
        }

        // Bins meet at the observed value, so that each lies on one side of it.
        double top = draws.Max(draw => draw.LogWeight), total = draws.Sum(draw => Math.Exp(draw.LogWeight - top));
        var visible = draws.Where(draw => Math.Exp(draw.LogWeight - top) > 1e-3 * total / draws.Count).ToList();
        double width = Math.Max((visible.Max(draw => draw.Excess) - visible.Min(draw => draw.Excess)) / Bins, 1e-6);
        return [.. visible.GroupBy(draw => Math.Floor((draw.Excess / width) + 1e-4))
            .Select(bin => new Share((bin.Key + 0.5) * width, bin.Sum(draw => Math.Exp(draw.LogWeight - top)) / total))
            .OrderBy(share => share.Value)];
    }

    /// <summary>The picture of an exact test is drawn from a fixed seed; the p-value owes nothing to it.</summary>
    public static Share[] Drawn(ReducedProblem reduced, Scoring scoring, RunContext context)
    {
        List<WeightedDraw> draws = [];
        using var sampling = new ImportanceSampling(reduced, scoring, new SamplingOptions(1, Draws), context, scores: true);
        sampling.Score(draws.Add);
        return Of(draws);
    }
}
