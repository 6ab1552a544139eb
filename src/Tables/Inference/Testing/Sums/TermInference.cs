using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Testing.Sums;

internal enum Alternative
{
    TwoSided,
    Less,
    Greater,

    /// <summary>Fewer heterozygotes than Hardy–Weinberg proportions give.</summary>
    Deficit,

    /// <summary>More of them.</summary>
    Excess,
}

/// <summary>A coefficient on the log-odds scale, with its conditional 95% interval. An end may be infinite.</summary>
/// <param name="MedianUnbiased">The observed statistic is as far out as it can be, where the likelihood has no maximum.</param>
internal sealed record TermEstimate(double Estimate, double Lower95, double Upper95, bool MedianUnbiased)
{
    /// <summary>Where the statistic's distribution was sampled, the standard error that this gives the estimate.</summary>
    public double? SamplingError { get; init; }

    /// <summary>The same for a statistic whose scores are divided by this.</summary>
    public TermEstimate Times(double scale) =>
        new(Estimate * scale, Lower95 * scale, Upper95 * scale, MedianUnbiased) { SamplingError = SamplingError * scale };
}

/// <summary>
/// Exact inference on one coefficient from the conditional distribution of its sufficient statistic (Cox 1970).
/// </summary>
/// <param name="law">Under a coefficient of zero. An estimate needs it only near the observed value, and up to a factor.</param>
internal sealed class TermInference(SumLaw law)
{
    private const double Miss = 0.05; // The chance that the interval misses.
    private const double Tie = 1e-7; // Log probabilities this close are equal.

    private readonly int under = law.Values.Count(value => value < 0), notOver = law.Values.Count(value => value <= 0);

    /// <summary>Two-sided, values no more probable than the observed one are as extreme, as in Fisher's test.</summary>
    /// <param name="byDistance">Two-sided, values no nearer to the mean are as extreme instead.</param>
    public ExactTail Tail(Alternative alternative, bool byDistance = false)
    {
        double observed = law.LogObserved, mean = byDistance ? law.Moments().Mean : 0;
        double above = double.NegativeInfinity, tied = double.NegativeInfinity;
        double tolerance = byDistance && alternative == Alternative.TwoSided ? Tie + (1e-11 * Math.Abs(mean)) : Tie;
        foreach (var (value, log) in law.Values.Zip(law.Logs))
        {
            double excess = alternative switch
            {
                Alternative.Less => -value,
                Alternative.Greater => value,
                _ => byDistance ? Math.Abs(value - mean) - Math.Abs(mean) : observed - log,
            };
            above = excess > tolerance ? LogWeights.Add(above, log) : above;
            tied = Math.Abs(excess) <= tolerance ? LogWeights.Add(tied, log) : tied;
        }

        return new ExactTail(Math.Min(0, above), Math.Min(0, LogWeights.Add(above, tied)), observed);
    }

    /// <summary>
    /// The conditional maximum-likelihood estimate, and the interval that inverts the one-sided tests. Null if the statistic
    /// cannot vary, or the law does not reach the observed value.
    /// </summary>
    public TermEstimate? Estimate(Alternative alternative)
    {
        int all = law.Values.Length;
        if (all == 1 || under == all || notOver == 0)
        {
            return null;
        }

        bool min = under == 0, max = notOver == all;
        double logMiss = Math.Log(alternative == Alternative.TwoSided ? Miss / 2 : Miss);
        double Upper(double beta) => law.LogSum(beta, under, all) - law.LogSum(beta, 0, all);
        double Lower(double beta) => law.LogSum(beta, 0, notOver) - law.LogSum(beta, 0, all);
        double Pull(double beta) => law.LogSum(beta, notOver, all, moment: true) - law.LogSum(beta, 0, under, moment: true);
        return new TermEstimate(
            Root(beta => max ? Upper(beta) + Math.Log(2) : min ? -Lower(beta) - Math.Log(2) : Pull(beta)),
            min || alternative == Alternative.Less ? double.NegativeInfinity : Root(beta => Upper(beta) - logMiss),
            max || alternative == Alternative.Greater ? double.PositiveInfinity : Root(beta => logMiss - Lower(beta)),
            min || max);
    }

    private double Root(Func<double, double> increasing)
    {
        double reach = 1.0 / (law.Values[^1] - law.Values[0]);
        while (increasing(-reach) > 0 || increasing(reach) < 0)
        {
            reach *= 8;
        }

        // The solver asks for a small value as well as a small step, which the rounding of large logs may not allow.
        MathNet.Numerics.RootFinding.Brent.TryFindRoot(share => increasing(share * reach), -1, 1, 1e-11, 100, out double root);
        return root * reach;
    }
}
