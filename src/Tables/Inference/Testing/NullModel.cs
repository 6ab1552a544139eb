using Shuttle.Kernels;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>The log-linear model whose sufficient statistics the problem fixes, fitted to the observed table.</summary>
/// <param name="Fitted">The maximum-likelihood estimate, extended by zeros where it does not exist.</param>
/// <param name="DegreesOfFreedom">
/// The cells that some real table makes positive, less the rank of the constraints on them; null if that rank could
/// not be confirmed in integers.
/// </param>
/// <param name="VanishingCells">Cells that exist and are not structural zeros, but that no real table makes positive.</param>
internal sealed record NullModel(double[] Fitted, int? DegreesOfFreedom, int VanishingCells)
{
    public const int MaxRows = 4000; // Each Newton step factors a matrix of this order.
    private const int BytesPerEntry = 24; // Of that matrix, for the fit, its start, and the elimination that finds the rank.

    /// <summary>
    /// Intervals confine the fiber but are no part of the model. Null if the model is too large to fit, or the fit fails.
    /// </summary>
    public static NullModel? Fit(Problem problem, CancellationToken stop, long memory = long.MaxValue)
    {
        if (Decomposition.IsTwoWay(problem))
        {
            return Independence(problem);
        }

        long[] observed = problem.Observed!.ToDense(problem.CellCount);
        var equations = Array.FindAll(problem.ExplicitRows, row => row.Lower == row.Upper);
        var model = new Problem(problem.Shape, problem.Margins, [], equations, problem.Observed)
        {
            ExistingCells = problem.ExistingCells,
        };

        // Only the zeros of the box are kept: its other bounds are implied, and would shift the columns.
        var box = CellBox.Of(model, whole: false, stop)!;
        var bounds = new Intervals(
            new long[observed.Length], Array.ConvertAll(box.Bounds.Upper, upper => upper == 0 ? 0 : upper + 1));
        var reduced = ReducedProblem.Of(model, box with { Bounds = bounds }, null, stop)!;
        double[] fitted = new double[observed.Length];
        int? freedom = 0;
        foreach (var component in reduced.Components)
        {
            var matrix = component.Matrix(stop);
            TooLargeException.ThrowIfNeeds(
                "fitting its model", BytesPerEntry * Math.Pow(Math.Min(MaxRows, matrix.RowCount), 2), memory);
            if (matrix.RowCount > MaxRows
                || FitComponent(matrix, component.Cells, observed, problem, stop) is not var (support, means))
            {
                return null;
            }

            freedom += support.Length - Rank(matrix, support, stop);
            foreach (var (column, mean) in support.Zip(means))
            {
                fitted[component.Cells[column]] = mean;
            }
        }

        stop.ThrowIfCancellationRequested();
        var structural = problem.StructuralZeros();
        return new NullModel(fitted, freedom, problem.Cells.Count(cell => fitted[cell] == 0 && !structural.Contains(cell)));
    }

    // Columns that are independent modulo a prime are independent. If they are fewer than the rows, integers must show that the
    // other columns follow from them.
    public static int? Rank(ConstraintMatrix matrix, int[] support, CancellationToken stop)
    {
        var columns = Array.ConvertAll(support, j => new Equation(matrix.Column(j).Rows, matrix.Column(j).Coefficients, 0));
        int min = IndependentRows.Suggested(columns, matrix.RowCount, stop).Length;
        return min == Math.Min(matrix.RowCount, columns.Length) ? min
            : IndependentRows.Of(columns, matrix.RowCount, stop) is var basis && basis != columns ? basis.Length
            : null;
    }

    private static NullModel Independence(Problem problem)
    {
        int first = problem.Margins[0].Variables[0];
        long[] rows = problem.MarginCounts(first), columns = problem.MarginCounts(1 - first);
        double total = Math.Max(1, rows.Sum());
        double[] fitted = [.. rows.SelectMany(row => columns.Select(column => row / total * column))];
        int Freedom(long[] totals) => Math.Max(0, totals.Length - totals.AsSpan().Count(0) - 1);
        return new NullModel(fitted, Freedom(rows) * Freedom(columns), fitted.AsSpan().Count(0));
    }

    private static (int[] Support, double[] Means)? FitComponent(
        ConstraintMatrix matrix, int[] cells, long[] observed, Problem problem, CancellationToken stop)
    {
        int[] support = matrix.AllColumns;
        if (matrix.RowCount == 0)
        {
            return (
                Array.FindAll(support, j => observed[cells[j]] > 0),
                [.. cells.Select(cell => (double)observed[cell]).Where(count => count > 0)]);
        }

        var fitted =
            new PoissonCells(Array.ConvertAll(cells, cell => observed[cell]), Start(matrix, cells, observed, problem, stop));
        bool settled = new NewtonFit(matrix).Fit(fitted, PoissonCells.MaxIterations, stop);
        stop.ThrowIfCancellationRequested();
        return settled ? (fitted.Columns, fitted.Means) : null;
    }

    // The weighted least-squares fit to the log counts, which lies in the model and near the answer.
    private static double[] Start(ConstraintMatrix matrix, int[] cells, long[] observed, Problem problem, CancellationToken stop)
    {
        var hessian = new Cholesky(matrix.RowCount);
        double padding = Math.Min(0.5, (1 + cells.Sum(cell => (double)observed[cell])) / cells.Length);
        double[] weights = Array.ConvertAll(cells, cell => observed[cell] + padding), sums = new double[matrix.RowCount],
            prices = new double[cells.Length];
        matrix.Multiply(
            matrix.AllColumns,
            [.. weights.Select((weight, j) => weight * (Math.Log(weight) - problem.LogWeight(cells[j])))],
            sums);
        matrix.Gram(matrix.AllColumns, weights, hessian);
        hessian.Factor(1e-12, stop);
        hessian.Solve(sums);
        matrix.Price(sums, matrix.AllColumns, prices);
        return [.. prices.Select((price, j) => Math.Exp(price + problem.LogWeight(cells[j])))];
    }
}
