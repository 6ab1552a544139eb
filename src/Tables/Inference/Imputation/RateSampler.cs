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
        for (int f = 0; f < model.Factors.Length; f++)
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
        if (model.PseudoCount > 0)
        {
            SweepEffects(table, random);
            return;
        }

        for (int f = 0; f < model.Factors.Length; f++)
        {
            var (cells, prior) = model.Factors[f];
            var (count, expected) = Sums(cells, table);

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
    /// margin, the rescaling that its count calls for. Priors on the factors may refuse it; the default prior never does.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rescale(long[] table, RandomStream random)
    {
        foreach (var entry in model.Rescalings)
        {
            var (cells, factors, powers) = entry;
            var (count, expected) = Sums(cells, table);
            double change = model.PseudoCount > 0
                ? ConjugateChange(cells, count, expected, random)
                : random.LogGamma(count + ExtraShape) - Math.Log(expected);
            if (model.PseudoCount > 0 || Math.Log(random.NextDouble()) < LogPriorRatio(factors, powers, change))
            {
                Apply(entry, change);
            }
        }
    }

    // Only these bear on the table: the other parameters are within its known margins.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SweepEffects(long[] table, RandomStream random)
    {
        for (int effect = 0; effect < model.Effects.Length; effect++)
        {
            var (entry, shape) = model.Effects[effect];
            var (count, expected) = Sums(entry.Cells, table);
            ref double log = ref logFactors[model.Factors.Length + effect];
            double change = random.LogGamma(shape + count) - Math.Log((shape * Math.Exp(log)) + expected);
            Apply(entry, change);
            log += change;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Apply(Rescaling entry, double change)
    {
        Multiply(entry.Cells, change);
        for (int i = 0; i < entry.Factors.Length; i++)
        {
            logFactors[entry.Factors[i]] += entry.Powers[i] * change;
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
