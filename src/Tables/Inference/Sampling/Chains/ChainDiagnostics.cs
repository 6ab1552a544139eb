using MathNet.Numerics.Distributions;
using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Sampling.Chains;

/// <summary>Convergence and precision of chains of equal length (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021).</summary>
internal static class ChainDiagnostics
{
    private const int MinDraws = 8; // In each chain, for any diagnostic.
    private const int MaxLags = 256; // Beyond this lag, draws are averaged in blocks.
    private const int Block = 16; // Draws in such a block.

    /// <summary>
    /// The rank-normalised split R̂, the larger of the plain and the folded one, and the bulk effective sample size. A
    /// quantity that never changes has R̂ = 1 and all its draws; with too few draws both are NaN.
    /// </summary>
    public static (double RHat, double Ess) Convergence(double[][] chains)
    {
        if (chains[0].Length < MinDraws)
        {
            return (double.NaN, double.NaN);
        }

        double[][] halves = Split(chains), scores = NormalScores(halves, out double median);
        double[][] folded = NormalScores(
            Array.ConvertAll(halves, half => Array.ConvertAll(half, x => Math.Abs(x - median))), out _);
        var (within, pooled) = Variances(scores);
        return (
            Math.Max(RHat(scores), RHat(folded)),
            pooled == 0 ? chains.Length * chains[0].Length : within == 0 ? 1 : pooled / VarianceOfMean(scores));
    }

    /// <summary>The standard error of the mean of all draws, allowing for autocorrelation and for chains that disagree.</summary>
    public static double StandardError(double[][] chains) =>
        chains[0].Length < MinDraws ? double.NaN : Math.Sqrt(VarianceOfMean(Split(chains)));

    private static double[][] Split(double[][] chains) =>
        [.. chains.SelectMany(chain => new[] { chain[..(chain.Length / 2)], chain[^(chain.Length / 2)..] })];

    private static double RHat(double[][] chains) =>
        Variances(chains) is var (within, pooled) && pooled == 0 ? 1 : Math.Sqrt(pooled / within);

    private static (double Within, double Pooled) Variances(double[][] chains)
    {
        double[] means = Array.ConvertAll(chains, chain => chain.Average());
        double n = chains[0].Length, grand = means.Average();
        double within = chains.Zip(means, (chain, mean) => chain.Sum(x => (x - mean) * (x - mean)) / (n - 1)).Average();
        double pooled = (within * (n - 1) / n) + (means.Sum(mean => (mean - grand) * (mean - grand)) / (chains.Length - 1));

        // What rounding leaves of a constant is no variance. Chains that are stuck apart then have an infinite R̂.
        return pooled < 1e-24 ? (0, 0) : (within < 1e-24 ? 0 : within, pooled);
    }

    // Geyer's (1992) initial monotone sequence. A series that is still correlated after many lags is averaged in blocks first.
    private static double VarianceOfMean(double[][] chains)
    {
        var (within, pooled) = Variances(chains);
        int n = chains[0].Length;
        double[][] centred =
            [.. chains.Zip(chains.Select(chain => chain.Average()), (chain, mean) => Array.ConvertAll(chain, x => x - mean))];
        double Correlation(int lag) =>
            lag == 0
                ? 1
                : 1 - ((within - centred.Average(chain => Dense.Dot(chain.AsSpan(lag), chain.AsSpan(0, n - lag)) / n)) / pooled);
        double time = -1, previous = double.PositiveInfinity;
        for (int lag = 0; lag + 1 < n && pooled > 0
            && (previous = Math.Min(previous, Correlation(lag) + Correlation(lag + 1))) > 0; lag += 2)
        {
            if (lag > MaxLags && n >= Block * MinDraws)
            {
                return VarianceOfMean(Array.ConvertAll(
                    chains, chain => chain.Chunk(Block).Take(n / Block).Select(block => block.Average()).ToArray()));
            }

            time += 2 * previous;
        }

        return pooled * Math.Max(time, 1 / Math.Log10(10.0 * n * chains.Length)) / n / chains.Length;
    }

    private static double[][] NormalScores(double[][] chains, out double median)
    {
        double[] values = [.. chains.SelectMany(chain => chain)];
        int[] places = [.. Enumerable.Range(0, values.Length)];
        Array.Sort(values, places);
        median = values[values.Length / 2];
        double[][] scores = Array.ConvertAll(chains, chain => new double[chain.Length]);
        for (int start = 0, end = 0; start < values.Length; start = end)
        {
            while (end < values.Length && values[end].Equals(values[start]))
            {
                end++;
            }

            double score = Normal.InvCDF(0, 1, (((start + end + 1) / 2.0) - 0.375) / (values.Length + 0.25));
            foreach (int place in places.AsSpan(start..end))
            {
                scores[place / chains[0].Length][place % chains[0].Length] = score;
            }
        }

        return scores;
    }
}
