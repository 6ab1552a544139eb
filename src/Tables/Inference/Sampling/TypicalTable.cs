using Shuttle.Kernels;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// The means of independent geometric columns, each cut off at its range, that meet the constraints on average: the typical
/// table of Barvinok and Hartigan (2010). A uniform draw from a large fiber looks like it, not like the fitted counts.
/// </summary>
/// <remarks>A column's log weight is its slope times its value. Newton's method moves the slopes within the rows' span.</remarks>
internal static class TypicalTable
{
    private const int MostIterations = 100;

    /// <summary>Null if the search does not settle, which proves nothing.</summary>
    public static (double[] Means, double[]? Slopes)? Find(ConstraintMatrix matrix, long[] ranges, CancellationToken stop)
    {
        double[] slopes = new double[ranges.Length], prices = new double[ranges.Length];
        double[] means = new double[ranges.Length], variances = new double[ranges.Length];
        double[] totals = Array.ConvertAll(matrix.Totals, total => (double)total);
        double[] gradient = new double[totals.Length], step = new double[totals.Length];
        var hessian = new Cholesky(totals.Length);
        void Try(double length)
        {
            for (int j = 0; j < ranges.Length; j++)
            {
                (means[j], variances[j]) = Moments(slopes[j] + (length * prices[j]), ranges[j]);
            }
        }

        Try(0);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            stop.ThrowIfCancellationRequested();
            matrix.Multiply(matrix.AllColumns, means, gradient);
            for (int row = 0; row < totals.Length; row++)
            {
                step[row] = gradient[row] = totals[row] - gradient[row];
            }

            DualNewton.FactorHessian(matrix, matrix.AllColumns, variances, hessian, stop);
            hessian.Solve(step);

            // The squared distance from the totals, in standard deviations.
            double descent = Dense.Dot(step, gradient), wanted = Dense.Dot(step, totals);
            if (!(descent > 1e-4))
            {
                return descent >= 0 ? (means, slopes) : null;
            }

            matrix.Price(step, matrix.AllColumns, prices);
            double length = DualNewton.StepLength(1, 0.3, 30, tried =>
            {
                Try(tried);
                return (Dense.Dot(prices, means) - wanted) / descent;
            });
            Dense.AddMultiple(slopes, prices, length);
        }

        return null;
    }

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
