using Shuttle.Tables.Inference.Imputation;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>A cell's observed count beside its fitted value.</summary>
internal readonly record struct FittedCell(long Count, double Fitted)
{
    /// <summary>Pearson's. A cell that is fitted at zero is zero in every table, and so has none.</summary>
    public double Residual => Fitted > 0 ? (Count - Fitted) / Math.Sqrt(Fitted) : 0;

    /// <summary>For each cell that exists.</summary>
    public static FittedCell[] All(Problem problem, double[] fitted)
    {
        long[] counts = problem.Observed!.ToDense(problem.CellCount);
        return Array.ConvertAll(problem.Cells, cell => new FittedCell(counts[cell], fitted[cell]));
    }
}

/// <summary>The answer to a test. A number that is not known is NaN.</summary>
/// <param name="Method">The one that was used; never automatic.</param>
internal sealed record TestResult(SearchMethod Method) : AnalysisResult
{
    /// <summary>The observed statistic, or under probability ordering the observed table's probability.</summary>
    public double Observed { get; init; } = double.NaN;

    public double LogP { get; init; } = double.NaN;

    public double LogMidP { get; init; } = double.NaN;

    public double StandardError { get; init; } = double.NaN;

    /// <summary>Whether too few draws were as extreme as the observed table, so that the p-value is a 95% upper limit.</summary>
    public bool IsUpperLimit { get; init; }

    /// <summary>
    /// Whether a two-sided p-value is twice the smaller tail, as sampled ones that earlier releases stored are.
    /// </summary>
    public bool IsDoubled { get; init; }

    public int? DegreesOfFreedom { get; init; }

    public double G2 { get; init; } = double.NaN;

    public double X2 { get; init; } = double.NaN;

    public double AsymptoticP { get; init; } = double.NaN;

    /// <summary>How many cells are fitted at zero. If any, the maximum-likelihood estimate does not exist.</summary>
    public int VanishingCells { get; init; }

    public TermEstimate? Term { get; init; }

    /// <summary>Whether the term may vary, but no estimate of it could be made.</summary>
    public bool LacksEstimate { get; init; }

    /// <summary>Beside a test of fit over strata: the log of the exact two-sided p-value of their common odds ratio.</summary>
    public double TermLogP { get; init; } = double.NaN;

    /// <summary>Each cell's fitted value under the null hypothesis, where residuals were asked for.</summary>
    public double[]? Fitted { get; init; }

    public SampleQuality? Quality { get; init; }

    /// <summary>A histogram of the statistic less the observed one under the null hypothesis, where it was asked for.</summary>
    public Share[]? Distribution { get; init; }

    /// <summary>
    /// For a sampled p-value with steady weights. It is symmetric in the log odds, since the error of a small estimate is skewed.
    /// </summary>
    public (double Lower, double Upper) Interval95()
    {
        double p = Math.Exp(LogP), reach = SampleQuality.Z95 * StandardError, factor = Math.Exp(reach / (p * (1 - p)));
        return Quality is { IsUnsteady: true } ? (double.NaN, double.NaN)
            : IsUpperLimit ? (0, p)
            : p is > 0.5 && reach > (1 - p) / 2 ? (Math.Max(0, p - reach), Math.Min(1, p + reach))
            : (p / (p + ((1 - p) * factor)), p / (p + ((1 - p) / factor)));
    }
}
