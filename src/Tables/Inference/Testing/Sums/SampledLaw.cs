using System.Runtime.InteropServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Testing.Sums;

/// <param name="PooledValues">How many neighbouring values were pooled to judge how probable each is; 1 for none.</param>
internal sealed record SampledTail(double P, double MidP, double StandardError, long PooledValues);

/// <summary>
/// The distribution of a linear statistic less its observed value, from weighted draws. It gives the two-sided p-values of
/// <see cref="TermInference.Tail"/> by the same definitions. Which values count as extreme is then itself estimated, and the
/// standard error allows for that by a parametric bootstrap.
/// </summary>
internal sealed class SampledLaw
{
    private const int Replicates = 100; // Of the bootstrap.
    private const double MinDraws = 100; // With fewer draws of the observed value, neighbouring values are pooled.
    private const double PoolDraws = 400; // A pool grows until it has so many draws,
    private const double MaxPoolWidth = 0.3; // or would be wider than this, in standard deviations.
    private const double TieDeviations = 3; // A lone value this near the observed one, in standard errors, is tied with it.

    private readonly Dictionary<long, (double Sum, double Squares)> weights = [];
    private double? logUnit;

    public void Add(double excess, double logWeight)
    {
        // Weights are kept relative to one of them, which is replaced long before their squares could overflow.
        logUnit ??= logWeight;
        if (logWeight > logUnit + 100)
        {
            double scale = Math.Exp(logUnit.Value - logWeight);
            foreach (long value in weights.Keys.ToArray())
            {
                weights[value] = (weights[value].Sum * scale, weights[value].Squares * scale * scale);
            }

            logUnit = logWeight;
        }

        double weight = Math.Exp(logWeight - logUnit.Value);
        ref var sums = ref CollectionsMarshal.GetValueRefOrAddDefault(weights, (long)Math.Round(excess), out _);
        sums = (sums.Sum + weight, sums.Squares + (weight * weight));
    }

    /// <summary>Null if the draws come nowhere near the observed value.</summary>
    /// <param name="inflation">How many draws are worth one independent draw.</param>
    public SampledTail? TwoSided(bool byDistance, double inflation = 1)
    {
        long[] values = [.. weights.Keys.Order()];
        double total = values.Sum(value => weights[value].Sum);
        double[] masses = Array.ConvertAll(values, value => weights[value].Sum / total);
        double[] variances = Array.ConvertAll(values, value => inflation * weights[value].Squares / total / total);
        double mean = values.Zip(masses, (value, mass) => value * mass).Sum();
        double spread = Math.Sqrt(values.Zip(masses, (value, mass) => mass * Math.Pow(value - mean, 2)).Sum());
        long step = Integers.Divisor(values), width = byDistance ? step : PoolWidth(values, step, spread, inflation);
        long[] pools = Array.ConvertAll(values, value => Integers.Floor(value + (width / 2), width));
        if (!byDistance && !pools.Contains(0))
        {
            return null;
        }

        // By how much each value is more extreme than the observed one, were the masses these.
        double[] Excesses(double[] some)
        {
            if (byDistance)
            {
                double centre = values.Zip(some, (value, mass) => value * mass).Sum() / some.Sum();
                return Array.ConvertAll(values, value => value == 0 ? 0 : Math.Abs(value - centre) - Math.Abs(centre));
            }

            var pooled = pools.Zip(some).AggregateBy(pair => pair.First, 0.0, (sum, pair) => sum + pair.Second).ToDictionary();
            return [.. pools.Select((pool, i) => pool == 0 ? -values[i] * mean : pooled[0] - pooled[pool])];
        }

        // The masses' own error and that of the estimates here make a difference of twice the variance.
        var random = new RandomStream(11);
        double[] Perturbed() => [.. masses.Zip(variances, (mass, noise) => mass + (Math.Sqrt(2 * noise) * random.NextNormal()))];
        double Share(double[] some, Func<double, bool> counts) => masses.Where((_, i) => counts(some[i])).Sum();
        double[] excesses = Excesses(masses), noises = new double[values.Length], shares = new double[Replicates];
        for (int replicate = 0; replicate < Replicates; replicate++)
        {
            double[] other = Excesses(Perturbed());
            shares[replicate] = Share(other, excess => excess >= 0);
            for (int i = 0; i < noises.Length; i++)
            {
                noises[i] += Math.Pow(other[i] - excesses[i], 2) / (2 * Replicates);
            }
        }

        // A symmetric distribution has a true tie, which no number of draws would settle.
        var doubtful = Enumerable.Range(0, values.Length)
            .Where(i => pools[i] != 0 && Math.Abs(excesses[i]) <= TieDeviations * Math.Sqrt(noises[i]));
        if (doubtful.Take(2).ToArray() is [var tied])
        {
            excesses[tied] = 0;
        }

        double p = Math.Min(1, Share(excesses, excess => excess >= 0));
        double ofMasses = Math.Sqrt(variances.Select((noise, i) => noise * Math.Pow(excesses[i] >= 0 ? 1 - p : p, 2)).Sum());
        double ofChoice = Math.Sqrt(shares.Average(share => (share - p) * (share - p)));
        return p == 0
            ? null
            : new SampledTail(p, p - (Share(excesses, excess => excess == 0) / 2), ofMasses + ofChoice, width / step);
    }

    // An odd number of values, so that the observed one is in the middle of its pool.
    private long PoolWidth(long[] values, long step, double spread, double inflation)
    {
        long width = step;
        while (3 * width <= MaxPoolWidth * spread)
        {
            var near = values.Where(value => Math.Abs(value) <= width / 2).Select(value => weights[value]).ToArray();
            if (Math.Pow(near.Sum(sums => sums.Sum), 2) > (width == step ? MinDraws : PoolDraws) * inflation * near.Sum(
                sums => sums.Squares))
            {
                break;
            }

            width *= 3;
        }

        return width;
    }
}
