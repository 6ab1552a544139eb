using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

/// <summary>
/// A real point in a box, of which some columns are still free and the rest are fixed at integers. Each free column is binomial
/// on its width, so the fit is the most even solution. Columns that the constraints force to a bound approach it geometrically.
/// </summary>
/// <param name="Columns">The free columns, in increasing order. The other arrays follow them.</param>
/// <param name="Widths">How far each free column may rise above its floor.</param>
/// <param name="Odds">The log-odds of each free column's share of its width.</param>
/// <param name="Totals">What the free columns must add up to in each row, above their floors.</param>
internal sealed record RealTable(int[] Columns, double[] Widths, double[] Odds, long[] Totals) : IColumnFamily
{
    private double tolerance;

    /// <summary>Each free column's height above its floor, once fitted.</summary>
    public double[] Heights { get; } = new double[Columns.Length];

    public double[] Means => Heights;

    public (double Reach, double Flatness, double Ridge) Damping => (20, 0.2, 1e-8);

    /// <summary>Moves the odds and heights to the solution. False if there seems to be none.</summary>
    /// <param name="rowTolerance">How far any row may be from its total.</param>
    public bool Fit(NewtonFit fitter, double rowTolerance, int mostIterations, CancellationToken stop)
    {
        tolerance = Math.Max(rowTolerance, 1e-13 * Totals.Select(Math.Abs).DefaultIfEmpty().Max());
        Try(Odds, 0);
        return fitter.Fit(this, mostIterations, stop);
    }

    public bool Shortfall(ConstraintMatrix matrix, Span<double> gradient)
    {
        matrix.Shortfall(Columns, Heights, Totals, gradient);
        return Dense.LargestMagnitude(gradient) <= tolerance;
    }

    // Fails on a Farkas direction, along which even columns at their bounds fall short. The ridge makes one of a stuck row too.
    public FitState Review(NewtonStep step)
    {
        var prices = step.Prices.Span;
        double reachable = 0, wanted = Dense.Dot(prices, Heights) + step.Decrement;
        for (int place = 0; place < prices.Length; place++)
        {
            reachable += Widths[place] * double.MaxNative(prices[place], 0);
        }

        return step.Decrement > 0 && reachable >= wanted - (0.01 * step.Decrement) - (1e-9 * Math.Abs(wanted))
            ? FitState.Going
            : FitState.Failed;
    }

    public void Try(ReadOnlySpan<double> prices, double length) => Dense.Logistic(Odds, prices, length, Widths, Heights);

    public void Accept(NewtonStep step, double length) => Dense.AddMultiple(Odds, step.Prices.Span, length);

    /// <summary>The variance of a free column, were it binomial on its width.</summary>
    public double Variance(int place) => Heights[place] * (1 - (Heights[place] / Widths[place]));

    /// <summary>The same for every free column.</summary>
    public void Variances(Span<double> variances) => Dense.BinomialVariances(Heights, Widths, variances);

    /// <param name="odds">A starting point for every column of the matrix, or null.</param>
    public static RealTable In(ConstraintMatrix matrix, Intervals box, double[]? odds)
    {
        int[] columns = Array.FindAll(matrix.AllColumns, j => box.Lower[j] < box.Upper[j]);
        var table = new RealTable(columns, new double[columns.Length], new double[columns.Length], matrix.Residual(box.Lower));
        for (int place = 0; place < columns.Length; place++)
        {
            int j = columns[place];
            (table.Widths[place], table.Odds[place]) = (box.Upper[j] - box.Lower[j], odds?[j] ?? 0);
        }

        return table;
    }

    /// <summary>The same table with more columns fixed, to be fitted again.</summary>
    /// <param name="heights">For each free column, its fixed height, or −1 if it stays free.</param>
    public RealTable Fix(ConstraintMatrix matrix, long[] heights)
    {
        int count = heights.AsSpan().Count(-1);
        var next = new RealTable(new int[count], new double[count], new double[count], [.. Totals]);
        long[] raised = new long[matrix.ColumnCount];
        for (int place = 0, kept = 0; place < heights.Length; place++)
        {
            raised[Columns[place]] = Math.Max(0, heights[place]);
            if (heights[place] < 0)
            {
                (next.Columns[kept], next.Widths[kept], next.Odds[kept]) = (Columns[place], Widths[place], Odds[place]);
                kept++;
            }
        }

        long[] residual = matrix.Residual(raised);
        for (int row = 0; row < residual.Length; row++)
        {
            next.Totals[row] -= matrix.Totals[row] - residual[row];
        }

        return next;
    }
}
