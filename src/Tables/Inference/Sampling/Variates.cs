using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>Exact draws from standard distributions, in time that does not grow with their parameters.</summary>
internal static class Variates
{
    private const int FewItems = 16; // Up to so many are placed one by one.

    /// <summary>How many marked items are among those drawn without replacement.</summary>
    public static long Hypergeometric(this RandomStream random, long items, long marked, long drawn)
    {
        long min = Math.Max(0, drawn - (items - marked)), max = Math.Min(marked, drawn);
        if (min == max)
        {
            return min;
        }

        // The two groups play the same part, so the few members of the smaller are placed one by one.
        if (max <= FewItems)
        {
            long hits = 0;
            for (long placed = 0, other = Math.Max(marked, drawn); placed < max; placed++)
            {
                hits += random.Next(items - placed) < other - hits ? 1 : 0;
            }

            return hits;
        }

        long mode = Math.Clamp((long)((Int128)(drawn + 1) * (marked + 1) / (items + 2)), min, max);
        double share = (double)marked / items;
        return random.LogConcave(
            new Urn(marked, drawn, items - marked - drawn, mode),
            min,
            max,
            drawn * share,
            drawn * share * (1 - share) * (items - drawn) / (items - 1));
    }

    /// <summary>Deals some of the items in an urn, kind by kind, and takes them out of it.</summary>
    public static void Deal(this RandomStream random, Span<long> urn, long drawn, Span<long> hand)
    {
        long items = 0;
        foreach (long count in urn)
        {
            items += count;
        }

        for (int kind = 0; kind < urn.Length; kind++)
        {
            hand[kind] = random.Hypergeometric(items, urn[kind], drawn);
            (items, drawn) = (items - urn[kind], drawn - hand[kind]);
            urn[kind] -= hand[kind];
        }
    }

    /// <summary>
    /// The log of a gamma variate with scale 1 (Marsaglia and Tsang 2000). It is a log because small shapes underflow.
    /// </summary>
    public static double LogGamma(this RandomStream random, double shape)
    {
        if (shape < 1)
        {
            return random.LogGamma(shape + 1) + (Math.Log(random.NextDouble()) / shape);
        }

        double d = shape - (1.0 / 3), c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double x = random.NextNormal(), root = 1 + (c * x), v = root * root * root, u = random.NextDouble();
            if (v > 0 && (u < 1 - (0.0331 * x * x * x * x) || Math.Log(u) < (x * x / 2) + (d * (1 - v + Math.Log(v)))))
            {
                return Math.Log(d * v);
            }
        }
    }

    // Ratio of uniforms with Stadlober's (1990) hat, which covers the hypergeometric and binomial distributions.
    private static long LogConcave<T>(this RandomStream random, in T density, long min, long max, double mean, double variance)
        where T : struct, ILogDensity
    {
        double width = (Math.Sqrt(8 / Math.E * (variance + 0.5)) + 3) - Math.Sqrt(12 / Math.E);
        while (true)
        {
            double u = random.NextDouble(), x = mean + 0.5 + (width * (random.NextDouble() - 0.5) / u);
            if (x >= min && x < max + 1 && 2 * Math.Log(u) <= density.At((long)x))
            {
                return (long)x;
            }
        }
    }

    // Relative to the mode.
    private readonly struct Urn(long marked, long drawn, long neither, long mode) : ILogDensity
    {
        public double At(long value) => -LogWeights.FactorialRatio(value, mode) - LogWeights.FactorialRatio(
            marked - value, marked - mode)
            - LogWeights.FactorialRatio(drawn - value, drawn - mode) - LogWeights.FactorialRatio(neither + value, neither + mode);
    }
}
