using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>
/// Poisson cells, whose fit is the maximum-likelihood estimate. A cell outside the facial set (Fienberg and Rinaldo 2012) shows
/// itself by still shrinking at a constant rate when all the others have come to rest, and is then dropped.
/// </summary>
/// <param name="observed">For every column of the matrix.</param>
/// <param name="start">Means that lie in the model.</param>
internal sealed class PoissonCells(long[] observed, double[] start) : IColumnFamily
{
    public const int MaxIterations = 400;

    private readonly double restingDecrement = 1e-7 + (1e-13 * observed.Sum(count => (double)count));
    private double[] accepted = start;
    private int iterations;
    private bool isAtRest;

    public int[] Columns { get; private set; } = [.. Enumerable.Range(0, observed.Length)];

    public double[] Means { get; private set; } = [.. start];

    public (double Reach, double Flatness, double Ridge) Damping => (10, 0.5, 0);

    public void Variances(Span<double> variances) => Means.CopyTo(variances);

    // Cell by cell, since the totals of large counts would leave no digits for a small shortfall.
    public bool Shortfall(ConstraintMatrix matrix, Span<double> gradient)
    {
        matrix.Multiply(Columns, [.. Columns.Select((j, place) => observed[j] - Means[place])], gradient);
        return isAtRest;
    }

    public FitState Review(NewtonStep step) => double.IsFinite(step.Largest) ? FitState.Going : FitState.Failed;

    public void Try(ReadOnlySpan<double> prices, double length)
    {
        for (int place = 0; place < Means.Length; place++)
        {
            Means[place] = accepted[place] * Math.Exp(length * prices[place]);
        }
    }

    public void Accept(NewtonStep step, double length)
    {
        bool resting = step.Decrement < restingDecrement;
        int[] staying = [.. Enumerable.Range(0, Columns.Length)
            .Where(place => !(resting && step.Prices.Span[place] < -0.5 && observed[Columns[place]] == 0))];
        (Columns, accepted) =
            (Array.ConvertAll(staying, place => Columns[place]), Array.ConvertAll(staying, place => Means[place]));
        Means = [.. accepted];
        isAtRest = step.Largest < (++iterations > MaxIterations / 2 && resting ? 1e-4 : 1e-7);
    }
}
