namespace Shuttle.Tables.Inference.Testing.Sums;

/// <summary>Finds a coefficient under which the observed value of its statistic is a typical one.</summary>
internal static class Centring
{
    private const int MaxRounds = 30;
    private const double MaxStep = 2; // Of Newton's method, on the log-odds scale.

    /// <summary>By Newton's method within a bracket. The last call of <paramref name="momentsAt"/> is for the answer.</summary>
    /// <param name="momentsAt">Those of the statistic less the observed value. It is a whole number.</param>
    public static double Coefficient(Func<double, (double Mean, double Variance)> momentsAt)
    {
        double coefficient = 0, below = double.NegativeInfinity, above = double.PositiveInfinity;
        for (int round = 1; ; round++)
        {
            var (mean, variance) = momentsAt(coefficient);
            if (round == MaxRounds || !(mean * mean > variance / 3))
            {
                return coefficient;
            }

            (below, above) = mean < 0 ? (coefficient, above) : (below, coefficient);
            double next = coefficient + Math.Clamp(-mean / variance, -MaxStep, MaxStep);
            coefficient = next > below && next < above ? next : (below + above) / 2;
        }
    }
}
