using Shuttle.Kernels;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// The means of independent geometric columns, each cut off at its range, that meet the constraints on average: the typical
/// table of Barvinok and Hartigan (2010). A uniform draw from a large fiber looks like it, not like the fitted counts.
/// </summary>
/// <remarks>A column's log weight is its slope times its value. Newton's method moves the slopes within the rows' span.</remarks>
internal sealed class TypicalTable(ConstraintMatrix rows, long[] ranges) : IColumnFamily
{
    private const int MaxIterations = 100;

    private readonly double[] slopes = new double[ranges.Length], spreads = new double[ranges.Length];

    public int[] Columns => rows.AllColumns;

    public double[] Means { get; } = new double[ranges.Length];

    public (double Reach, double Flatness, double Ridge) Damping => (double.PositiveInfinity, 0.3, 1e-8);

    /// <summary>Null if the search does not settle, which proves nothing.</summary>
    public static (double[] Means, double[]? Slopes)? Find(ConstraintMatrix matrix, long[] ranges, CancellationToken stop)
    {
        var table = new TypicalTable(matrix, ranges);
        table.Try(table.slopes, 0);
        bool settled = new NewtonFit(matrix).Fit(table, MaxIterations, stop);
        stop.ThrowIfCancellationRequested();
        return settled ? (table.Means, table.slopes) : null;
    }

    public void Variances(Span<double> variances) => spreads.CopyTo(variances);

    public bool Shortfall(ConstraintMatrix matrix, Span<double> gradient)
    {
        matrix.Shortfall(Columns, Means, matrix.Totals, gradient);
        return false;
    }

    public FitState Review(NewtonStep step) =>
        step.Decrement > 1e-4 ? FitState.Going : step.Decrement >= 0 ? FitState.Settled : FitState.Failed;

    public void Try(ReadOnlySpan<double> prices, double length)
    {
        for (int j = 0; j < ranges.Length; j++)
        {
            (Means[j], spreads[j]) = Moments(slopes[j] + (length * prices[j]), ranges[j]);
        }
    }

    public void Accept(NewtonStep step, double length) => Dense.AddMultiple(slopes, step.Prices.Span, length);

    // Of the distribution on 0 to range with weights exp(slope · value). Near a slope of zero the closed form cancels.
    private static (double Mean, double Variance) Moments(double slope, long range)
    {
        double size = range + 1.0, rate = Math.Abs(slope), flat = ((size * size) - 1) / 12;
        if (rate * size < 1e-2)
        {
            return ((range / 2.0) + (slope * flat), flat);
        }

        // 1 / (eˣ − 1), in a form that stays precise for a tiny x.
        static double Geometric(double x) => Math.Exp(-x / 2) / (2 * Math.Sinh(x / 2));
        double whole = Geometric(rate), beyond = Geometric(rate * size), mean = whole - (size * beyond);
        return (slope < 0 ? mean : range - mean, (whole * (whole + 1)) - (size * size * beyond * (beyond + 1)));
    }
}
