using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Testing;

internal enum Alternative
{
    TwoSided,
    Less,
    Greater,
}

/// <summary>A coefficient on the log-odds scale, with its exact 95% interval. An end may be infinite.</summary>
/// <param name="MedianUnbiased">The observed statistic is as far out as it can be, where the likelihood has no maximum.</param>
internal sealed record TermEstimate(double Estimate, double Lower95, double Upper95, bool MedianUnbiased);

/// <summary>
/// Exact inference on one coefficient from the conditional distribution of its sufficient statistic (Cox 1970).
/// </summary>
/// <param name="distribution">The statistic less its observed value, with log probabilities under a coefficient of zero.</param>
internal sealed class TermInference(Pasts distribution)
{
    private const double Miss = 0.05;
    private const double Tie = 1e-7;

    private readonly double[] values = distribution.Statistics;
    private readonly double[] logs = distribution.Probabilities;
    private readonly int observed = distribution.FirstAtLeast(-0.5, 0, distribution.Statistics.Length);

    /// <summary>Two-sided, values no more probable than the observed one are as extreme, as in Fisher's test.</summary>
    public ExactTail Tail(Alternative alternative)
    {
        double Excess(int i) =>
            alternative switch
            {
                Alternative.Less => -values[i],
                Alternative.Greater =>
                values[i],
                _ => logs[observed] - logs[i]
            };
        return new ExactTail(
            Math.Min(0, LogSum(0, i => Excess(i) > Tie)), Math.Min(0, LogSum(0, i => Excess(i) >= -Tie)), logs[observed]);
    }

    /// <summary>
    /// The conditional maximum-likelihood estimate, and the interval that inverts the one-sided tests. Null if the statistic
    /// cannot vary.
    /// </summary>
    public TermEstimate? Estimate(Alternative alternative)
    {
        if (values.Length == 1)
        {
            return null;
        }

        bool least = observed == 0, most = observed == values.Length - 1;
        double logMiss = Math.Log(alternative == Alternative.TwoSided ? Miss / 2 : Miss);
        double Upper(double beta) => LogSum(beta, i => i >= observed) - LogSum(beta, _ => true);
        double Lower(double beta) => LogSum(beta, i => i <= observed) - LogSum(beta, _ => true);
        double Pull(double beta, int sign) => LogSum(beta, i => Math.Sign(i - observed) == sign, byDistance: true);
        return new TermEstimate(
            Root(beta => most ? Upper(beta) + Math.Log(2) : least ? -Lower(beta) - Math.Log(2) : Pull(beta, 1) - Pull(beta, -1)),
            least || alternative == Alternative.Less ? double.NegativeInfinity : Root(beta => Upper(beta) - logMiss),
            most || alternative == Alternative.Greater ? double.PositiveInfinity : Root(beta => logMiss - Lower(beta)),
            least || most);
    }

    private static double Root(Func<double, double> increasing)
    {
        double reach = 1;
        while (increasing(-reach) > 0 || increasing(reach) < 0)
        {
            reach *= 2;
        }

        return MathNet.Numerics.RootFinding.Brent.FindRoot(increasing, -reach, reach, 1e-11, 300);
    }

    // The log of the chosen values' weight when the coefficient is beta.
    private double LogSum(double beta, Func<int, bool> chosen, bool byDistance = false)
    {
        double sum = double.NegativeInfinity;
        for (int i = 0; i < values.Length; i++)
        {
            double log = logs[i] + (beta * values[i]);
            sum = log > sum - 60 && chosen(i) ? LogWeights.Add(sum, log + (byDistance ? Math.Log(Math.Abs(values[i])) : 0)) : sum;
        }

        return sum;
    }
}
