using Shuttle.Tables.Inference.Sampling.Chains;

namespace Shuttle.Tables.Inference.Imputation;

/// <summary>A value and its share of a distribution; for a histogram, the middle of a bin.</summary>
internal sealed record Share(double Value, double Probability);

/// <summary>A summary of one quantity's draws.</summary>
internal sealed record Posterior(
    double Mean, double StandardError, double Mode, double Lower95, double Upper95, double RHat, double Ess)
{
    private const int Bins = 40; // Of the histogram of a rate.
    private const int TracePoints = 300; // Draws of each chain kept for a plot.

    /// <summary>For chosen items: each value of a count, or a histogram of a rate.</summary>
    public Share[]? Distribution { get; init; }

    /// <summary>For chosen items: evenly spaced draws of each chain.</summary>
    public double[][]? Trace { get; init; }

    /// <param name="whole">Whether the quantity is a count.</param>
    public static Posterior Of(double[][] chains, bool whole, bool detailed, bool traced)
    {
        double[] sorted = [.. chains.SelectMany(chain => chain)];
        Array.Sort(sorted);
        double Quantile(double share) => sorted[(int)(share * sorted.Length)];
        if (sorted[0] == sorted[^1])
        {
            return new Posterior(sorted[0], 0, sorted[0], sorted[0], sorted[0], 1, sorted.Length)
            {
                Distribution = detailed ? [new Share(sorted[0], 1)] : null,
            };
        }

        double from = Quantile(0.001), width = Math.Max((Quantile(0.995) - from) / Bins, 1e-300);
        Share[] shares = whole
            ? [.. sorted.CountBy(value => value).Select(pair => new Share(pair.Key, (double)pair.Value / sorted.Length))]
            : [.. sorted.CountBy(value => Math.Floor((value - from) / width)).Where(pair => pair.Key is >= 0 and < Bins)
                .Select(pair => new Share(from + ((pair.Key + 0.5) * width), (double)pair.Value / sorted.Length))];

        // A rate's mode is that of its histogram, smoothed over neighbouring bins.
        double Height(Share at) =>
            whole
                ? at.Probability
                : shares.Sum(other => other.Probability * Math.Exp(-Math.Pow((other.Value - at.Value) / width, 2) / 2));
        var (rHat, ess) = ChainDiagnostics.Convergence(chains);
        int every = 1 + (chains[0].Length / TracePoints);
        double mode = shares.MaxBy(Height)?.Value ?? from, error = ChainDiagnostics.StandardError(chains);
        return new Posterior(sorted.Average(), error, mode, Quantile(0.025), Quantile(0.975), rHat, ess)
        {
            Distribution = detailed ? shares : null,
            Trace = traced ? Array.ConvertAll(chains, chain => chain.Where((_, i) => i % every == 0).ToArray()) : null,
        };
    }
}
