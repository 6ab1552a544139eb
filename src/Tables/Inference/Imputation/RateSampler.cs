using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Inference.Sampling;

namespace Shuttle.Tables.Inference.Imputation;

/// <summary>Updates a <see cref="RateModel"/>'s factors given a complete table.</summary>
/// <param name="logFactors">Changed in place.</param>
internal sealed class RateSampler(RateModel model, double[] logFactors, int cellCount)
{
    // Factors are kept above e^−100, so that a product of several stays a number.
    private const double MinLog = -100;
    private const double ExtraShape = 0.5; // Added to an entry's count in a proposal, so that an empty entry can move.

    private readonly double[] rates = new double[cellCount];

    public double[] LogRates { get; } = new double[cellCount];

    /// <summary>Computes the rates afresh from the factors, which sheds the rounding of many updates.</summary>
    public void Refresh()
    {
        Array.Clear(LogRates);
        model.Offsets?.CopyTo(LogRates, 0);
        for (int f = 0; f < logFactors.Length; f++)
        {
            foreach (int cell in model.Factors[f].Cells)
            {
                LogRates[cell] += logFactors[f];
            }
        }

        for (int cell = 0; cell < rates.Length; cell++)
        {
            rates[cell] = Math.Exp(LogRates[cell]);
        }
    }

    /// <summary>
    /// A Gibbs step for each factor, whose conditional is a gamma distribution (Dobra, Tebaldi and West 2006, section 5).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sweep(long[] table, RandomStream random)
    {
        for (int f = 0; f < logFactors.Length; f++)
        {
            var (cells, prior) = model.Factors[f];
            var (count, expected) = Sums(cells, table);
            if (model.PseudoCount > 0)
            {
                double change = cells.Length == 0 ? 0 : ConjugateChange(cells, count, expected, random);
                Multiply(cells, change);
                logFactors[f] += change;
                continue;
            }

            double now = logFactors[f], log = model.Factors[f].Squared is { } squared
                ? Walk(prior, now, count, expected - (2 * rates[squared]), rates[squared], random)
                : Math.Max(
                    MinLog,
                    TruncatedGamma(prior.Shape + count, prior.Rate + (expected * Math.Exp(-now)), prior.Upper, now, random));
            Multiply(cells, log - now);
            logFactors[f] = log;
        }
    }

    /// <summary>
    /// Factors that share a baseline are so correlated that Gibbs steps alone crawl. This proposes, for each entry of each fitted
    /// margin, the rescaling that its count calls for. Priors on the factors may refuse it; with a pseudo-count it is a Gibbs
    /// step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rescale(long[] table, RandomStream random)
    {
        foreach (var (cells, factors, powers) in model.Rescalings)
        {
            var (count, expected) = Sums(cells, table);
            double change = model.PseudoCount > 0
                ? ConjugateChange(cells, count, expected, random)
                : random.LogGamma(count + ExtraShape) - Math.Log(expected);
            if (model.PseudoCount > 0 || Math.Log(random.NextDouble()) < LogPriorRatio(factors, powers, change))
            {
                Multiply(cells, change);
                for (int i = 0; i < factors.Length; i++)
                {
                    logFactors[factors[i]] += powers[i] * change;
                }
            }
        }
    }

    // Given the rest, the total rate of the cells that one direction of the model scales has a gamma distribution.
    private double ConjugateChange(int[] cells, long count, double expected, RandomStream random) =>
        random.LogGamma(count + (model.PseudoCount * cells.Length)) - Math.Log(expected);

    private double LogPriorRatio(int[] factors, int[] powers, double change)
    {
        double logRatio = -ExtraShape * change;
        for (int i = 0; i < factors.Length; i++)
        {
            var (prior, log) = (model.Factors[factors[i]].Prior, logFactors[factors[i]]);
            double moved = log + (powers[i] * change);
            logRatio += moved < MinLog ? double.NegativeInfinity : prior.LogDensity(moved) - prior.LogDensity(log);
        }

        return logRatio;
    }

    // A factor that enters some rates once and one rate twice has no gamma conditional, so it takes a Metropolis step.
    private static double Walk(Prior prior, double log, long count, double once, double twice, RandomStream random)
    {
        double step = 2 * random.NextNormal() / Math.Sqrt(prior.Shape + count);
        double logRatio = prior.LogDensity(log + step) - prior.LogDensity(log) + (count * step)
            - (once * (Math.Exp(step) - 1)) - (twice * (Math.Exp(2 * step) - 1));
        return log + step >= MinLog && Math.Log(random.NextDouble()) < logRatio ? log + step : log;
    }

    // Where plain draws keep landing over the limit, the mass is piled against it, and a power law makes a good Metropolis
    // proposal.
    private static double TruncatedGamma(double shape, double rate, double upper, double current, RandomStream random)
    {
        double logUpper = double.IsFinite(upper) ? Math.Log(upper) : upper, logRate = Math.Log(rate);
        for (int attempt = 0; attempt < 3; attempt++)
        {
            if (random.LogGamma(shape) - logRate is var log && log <= logUpper)
            {
                return log;
            }
        }

        double power = Math.Max(Math.Sqrt(shape), shape - (rate * upper)),
            proposed = logUpper + (Math.Log(random.NextDouble()) / power);
        double logRatio = ((shape - power) * (proposed - current)) - (rate * (Math.Exp(proposed) - Math.Exp(current)));
        return Math.Log(random.NextDouble()) < logRatio ? proposed : current;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (long Count, double Expected) Sums(int[] cells, long[] table)
    {
        var (count, expected) = (0L, 0.0);
        foreach (int cell in cells)
        {
            (count, expected) = (count + table[cell], expected + rates[cell]);
        }

        return (count, expected);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Multiply(int[] cells, double log)
    {
        double factor = Math.Exp(log);
        foreach (int cell in cells)
        {
            rates[cell] *= factor;
            LogRates[cell] += log;
        }
    }
}
