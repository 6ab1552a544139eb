using Shuttle.Kernels;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Testing.Sums;

/// <summary>
/// Estimates a coefficient from draws of its statistic. Draws under the null hypothesis seldom come near an observed value in
/// the tail, so these are made under a coefficient near the estimate, and reweighted from there (Mehta, Patel and Senchaudhuri
/// 2000; Geyer and Thompson 1992).
/// </summary>
internal static class SampledSum
{
    private const int PilotDraws = 1000, MinDraws = 5000, UsualDraws = 30_000, MaxDraws = 100_000; // For one coefficient.

    // An end of the interval rests on far fewer effective draws than the estimate does.
    private const int MinEffective = 500;

    /// <summary>Null if the draws are too few or too uneven for an interval that can be trusted.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static TermEstimate? Estimate(
        ReducedProblem reduced, Scoring scoring, SamplingOptions options, Alternative alternative, RunContext context)
    {
        (SumLaw Law, SampleQuality Quality) Draw(double coefficient, long draws)
        {
            var tilted = scoring with
            {
                CellWeights = [.. scoring.CellWeights.Zip(scoring.Parameters, (weight, score) => weight + (coefficient * score))],
                Centre = null,
                IsTilted = true,
            };

            // Other streams than the p-value's.
            var tiltedOptions = options with { Seed = ~options.Seed, Samples = draws, Precision = null };
            using var sampling = new ImportanceSampling(reduced, tilted, tiltedOptions, context, scores: true);
            SortedDictionary<long, double> logs = [];
            bool complete = sampling.Score(draw => logs[(long)Math.Round(draw.Excess)] =
                LogWeights.Add(logs.GetValueOrDefault((long)Math.Round(draw.Excess), double.NegativeInfinity), draw.LogWeight));
            return complete
                ? (new SumLaw([.. logs.Keys], [.. logs.Values]).Tilted(0), sampling.Quality)
                : throw new OperationCanceledException();
        }

        double coefficient = Centring.Coefficient(tilt => Draw(tilt, Math.Min(options.Samples, PilotDraws)).Law.Moments());
        long fewest = options.Paths == 1 ? MinDraws : MinEffective;
        var (law, quality) =
            Draw(coefficient, Math.Clamp(options.Samples, fewest, options.ChoosesSamples ? UsualDraws : MaxDraws));
        var (mean, variance) = law.Moments();
        return quality.Ess < MinEffective || mean * mean > variance
            || new TermInference(law.Tilted(-coefficient)).Estimate(alternative) is not { } estimate
            ? null
            : estimate with { SamplingError = Math.Sqrt(Math.Exp(mean * mean / variance) / variance / quality.Ess) };
    }
}
