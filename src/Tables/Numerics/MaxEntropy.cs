using Shuttle.Kernels;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Numerics;

/// <summary>
/// The most even real solution of <c>A·x = b</c> inside a box: each column is its width times the logistic function of its
/// price Aᵀy, and Newton's method finds y. Columns that the constraints force to a bound approach it geometrically.
/// </summary>
/// <remarks>A guide for searches, in floating point. Neither success nor failure here proves anything.</remarks>
internal sealed class MaxEntropy(ConstraintMatrix matrix)
{
    private readonly Cholesky hessian = new(matrix.RowCount);
    private readonly double[] priceBuffer = new double[matrix.ColumnCount];
    private readonly double[] varianceBuffer = new double[matrix.ColumnCount];
    private readonly double[] gradient = new double[matrix.RowCount];
    private readonly double[] step = new double[matrix.RowCount];

    /// <summary>Moves the table's odds and heights to the solution. False if there seems to be none.</summary>
    /// <param name="tolerance">How far any row may be from its total.</param>
    public bool Fit(RealTable table, double tolerance, int mostIterations, CancellationToken stop)
    {
        double[] totals = Array.ConvertAll(table.Totals, total => (double)total);
        Span<double> prices = priceBuffer.AsSpan(0, table.Columns.Length);
        tolerance = Math.Max(tolerance, 1e-13 * Dense.LargestMagnitude(totals));
        Dense.Logistic(table.Odds, table.Odds, 0, table.Widths, table.Heights);
        for (int iteration = 0; iteration < mostIterations && !stop.IsCancellationRequested; iteration++)
        {
            matrix.Multiply(table.Columns, table.Heights, gradient);
            for (int row = 0; row < gradient.Length; row++)
            {
                step[row] = gradient[row] = totals[row] - gradient[row];
            }

            if (Dense.LargestMagnitude(gradient) <= tolerance)
            {
                return true;
            }

            FactorHessian(table, stop);
            hessian.Solve(step);
            matrix.Price(step, table.Columns, prices);
            if (!Advance(table, priceBuffer.AsMemory(0, prices.Length), Dense.Dot(step, totals), Dense.Dot(step, gradient)))
            {
                return false;
            }
        }

        return false;
    }

    /// <summary>
    /// Estimates each free column's leverage by random projection: the share of the constraints' rank that it carries.
    /// Columns of low leverage can be fixed, and the others will make up for them.
    /// </summary>
    public double[] Leverages(RealTable table, RandomStream random, int projections, CancellationToken stop)
    {
        double[] leverages = new double[table.Columns.Length];
        Span<double> prices = priceBuffer.AsSpan(0, leverages.Length);
        FactorHessian(table, stop);
        for (int draw = 0; draw < projections; draw++)
        {
            for (int row = 0; row < step.Length; row++)
            {
                step[row] = (2 * random.Next(2)) - 1;
            }

            hessian.SolveUpper(step);
            matrix.Price(step, table.Columns, prices);
            for (int place = 0; place < leverages.Length; place++)
            {
                leverages[place] += varianceBuffer[place] * prices[place] * prices[place] / projections;
            }
        }

        return leverages;
    }

    // False if no step along the line can meet the totals.
    private static bool Advance(RealTable table, ReadOnlyMemory<double> direction, double wanted, double descent)
    {
        var prices = direction.Span;
        double reachable = 0;
        for (int place = 0; place < prices.Length; place++)
        {
            reachable += table.Widths[place] * double.MaxNative(prices[place], 0);
        }

        // A Farkas direction, which is also what the ridge makes of a row that no column can move.
        if (!(descent > 0) || reachable < wanted - (0.01 * descent) - (1e-9 * Math.Abs(wanted)))
        {
            return false;
        }

        double length = DualNewton.StepLength(Math.Min(1, 20 / Dense.LargestMagnitude(prices)), 0.2, 12, tried =>
        {
            Dense.Logistic(table.Odds, direction.Span, tried, table.Widths, table.Heights);
            return (Dense.Dot(direction.Span, table.Heights) - wanted) / descent;
        });
        Dense.AddMultiple(table.Odds, prices, length);
        return true;
    }

    private void FactorHessian(RealTable table, CancellationToken stop)
    {
        table.Variances(varianceBuffer.AsSpan(0, table.Columns.Length));
        DualNewton.FactorHessian(matrix, table.Columns, varianceBuffer, hessian, stop);
    }
}
