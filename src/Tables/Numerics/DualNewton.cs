using Shuttle.Kernels;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Numerics;

/// <summary>The parts of a Newton step on the multipliers of <c>A·x = b</c> that every maximum-entropy fit shares.</summary>
internal static class DualNewton
{
    /// <summary>
    /// Factors A·diag(variances)·Aᵀ. A ridge turns a row that no column can still move into a long step instead of none.
    /// </summary>
    public static void FactorHessian(
        ConstraintMatrix matrix, ReadOnlySpan<int> columns, ReadOnlySpan<double> variances, Cholesky hessian,
        CancellationToken stop)
    {
        matrix.Gram(columns, variances, hessian);
        for (int row = 0; row < hessian.Size; row++)
        {
            hessian.Row(row)[row] += 1e-8 + (1e-11 * hessian.Row(row)[row]);
        }

        hessian.Factor(1e-14, stop);
    }

    /// <summary>Searches the line for a length where the dual's slope is near zero. It is always the last one tried.</summary>
    /// <param name="slopeAt">Rises with the length, from −1.</param>
    public static double StepLength(double length, double tolerance, int mostTrials, Func<double, double> slopeAt)
    {
        double shorter = 0, longer = double.PositiveInfinity;
        for (int trial = 1; ; trial++)
        {
            double slope = slopeAt(length);
            if (Math.Abs(slope) <= tolerance || (slope < 0 && trial > 3) || trial == mostTrials)
            {
                return length;
            }

            (shorter, longer) = slope < 0 ? (length, longer) : (shorter, length);
            length = double.IsFinite(longer) ? (shorter + longer) / 2 : 2 * length;
        }
    }
}
