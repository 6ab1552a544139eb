using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

internal enum FitState
{
    Going,
    Settled,

    /// <summary>There seems to be no solution. That proves nothing.</summary>
    Failed,
}

/// <summary>A Newton step on the multipliers y.</summary>
/// <param name="Prices">Aᵀ·step: how each column's parameter changes along it.</param>
/// <param name="Decrement">The squared distance from the totals, in standard deviations.</param>
internal readonly record struct NewtonStep(ReadOnlyMemory<double> Prices, double Decrement, double Largest);

/// <summary>Independent columns of one exponential family, each with a parameter that its price Aᵀy moves.</summary>
internal interface IColumnFamily
{
    /// <summary>The columns in the fit. The other arrays follow them.</summary>
    int[] Columns { get; }

    double[] Means { get; }

    /// <summary>
    /// The most that a first try may move a parameter; how near to flat the line must be where the search ends; and what is
    /// added to the Hessian, which turns a row that no column can still move into a long step instead of none.
    /// </summary>
    (double Reach, double Flatness, double Ridge) Damping { get; }

    void Variances(Span<double> variances);

    /// <summary>Writes b − A·means. True if that is small enough to stop without a step.</summary>
    bool Shortfall(ConstraintMatrix matrix, Span<double> gradient);

    /// <summary>Whether to take a step.</summary>
    FitState Review(NewtonStep step);

    /// <summary>Sets the means to those at some length along a step.</summary>
    void Try(ReadOnlySpan<double> prices, double length);

    /// <summary>Keeps the length that was tried last.</summary>
    void Accept(NewtonStep step, double length);
}

/// <summary>Newton's method for the means that meet <c>A·x = b</c> with the most entropy. A guide, in floating point.</summary>
internal sealed class NewtonFit(ConstraintMatrix matrix)
{
    private const int MaxTrials = 30;

    private readonly Cholesky hessian = new(matrix.RowCount);
    private readonly double[] prices = new double[matrix.ColumnCount], variances = new double[matrix.ColumnCount];
    private readonly double[] gradient = new double[matrix.RowCount], multipliers = new double[matrix.RowCount];

    /// <summary>
    /// Moves a family's means, which must be those of its parameters, to the solution. False if they do not settle.
    /// </summary>
    public bool Fit(IColumnFamily family, int mostIterations, CancellationToken stop)
    {
        for (int iteration = 0; iteration < mostIterations && !stop.IsCancellationRequested; iteration++)
        {
            if (family.Shortfall(matrix, gradient))
            {
                return true;
            }

            var direction = prices.AsMemory(0, family.Columns.Length);
            FactorHessian(family, stop);
            gradient.CopyTo(multipliers, 0);
            hessian.Solve(multipliers);
            matrix.Price(multipliers, family.Columns, direction.Span);
            var step = new NewtonStep(direction, Dense.Dot(multipliers, gradient), Dense.LargestMagnitude(direction.Span));
            if (family.Review(step) is not FitState.Going and var state)
            {
                return state == FitState.Settled && !stop.IsCancellationRequested;
            }

            family.Accept(step, SearchLine(family, step));
        }

        return false;
    }

    /// <summary>
    /// Estimates each column's leverage by random projection: the share of the constraints' rank that it carries. Columns of
    /// low leverage can be fixed, and the others will make up for them.
    /// </summary>
    public double[] Leverages(IColumnFamily family, RandomStream random, int projections, CancellationToken stop)
    {
        double[] leverages = new double[family.Columns.Length];
        FactorHessian(family, stop);
        for (int draw = 0; draw < projections; draw++)
        {
            for (int row = 0; row < multipliers.Length; row++)
            {
                multipliers[row] = (2 * random.Next(2)) - 1;
            }

            hessian.SolveUpper(multipliers);
            matrix.Price(multipliers, family.Columns, prices.AsSpan(0, leverages.Length));
            for (int place = 0; place < leverages.Length; place++)
            {
                leverages[place] += variances[place] * prices[place] * prices[place] / projections;
            }
        }

        return leverages;
    }

    // The dual's slope rises from −1 with the length. Where rounding errors drown it, the step is taken as it is.
    private static double SearchLine(IColumnFamily family, NewtonStep step)
    {
        var direction = step.Prices.Span;
        double length = Math.Min(1, family.Damping.Reach / step.Largest), before = Dense.Dot(direction, family.Means);
        double shorter = 0, longer = double.PositiveInfinity;
        for (int trial = 1; ; trial++)
        {
            family.Try(direction, length);
            double slope = ((Dense.Dot(direction, family.Means) - before) / step.Decrement) - 1;
            if (Math.Abs(slope) <= family.Damping.Flatness || (slope < 0 && trial > 3) || trial == MaxTrials
                || step.Decrement <= 1e-14 + (1e-12 * Math.Abs(before)) || !double.IsFinite(step.Decrement))
            {
                return length;
            }

            (shorter, longer) = slope < 0 ? (length, longer) : (shorter, length);
            length = double.IsFinite(longer) ? (shorter + longer) / 2 : 2 * length;
        }
    }

    private void FactorHessian(IColumnFamily family, CancellationToken stop)
    {
        family.Variances(variances.AsSpan(0, family.Columns.Length));
        matrix.Gram(family.Columns, variances, hessian);
        for (int row = 0; row < hessian.Size; row++)
        {
            hessian.Row(row)[row] += family.Damping.Ridge * (1 + (1e-3 * hessian.Row(row)[row]));
        }

        hessian.Factor(1e-15, stop);
    }
}
