using System.Collections.Concurrent;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>
/// The likelihood-ratio statistic of a problem's model against a larger one: G² of the first less G² of the second. The first
/// has one fit on the whole fiber. The second is fitted anew for each value of its added sufficient statistics, which alone
/// decide the drop. Threads may share one.
/// </summary>
internal sealed class DevianceDrop
{
    private const long MaxTerms = 5_000_000; // Coefficients of the larger model's equations.
    private const int MaxSweeps = 50; // Of proportional fitting, before Newton's method takes over.
    private const double RestingGain = 1e-12; // A sweep that gains less in G² ends a fit.
    private const long CacheBytes = 20_000_000;

    private readonly LinearRow[] added;
    private readonly int[] support;
    private readonly double[] nullFit;
    private readonly Equation[] equations;
    private readonly SparseMatrix matrix;
    private readonly ConcurrentDictionary<long[], double> known = new(SequenceComparer<long>.Instance);
    private long cachedBytes;

    /// <param name="scoring">With the first model's fit as its parameters.</param>
    /// <exception cref="TooLargeException">The larger model is too large to fit.</exception>
    public DevianceDrop(Problem problem, Scoring scoring, CancellationToken stop)
    {
        // A cell that the first model fits at zero is zero in every table.
        added = scoring.Added!;
        support = Array.FindAll(problem.Cells, cell => scoring.Parameters[cell] > 0);
        nullFit = Array.ConvertAll(support, cell => scoring.Parameters[cell]);
        long terms = ((long)support.Length * problem.Margins.Length) + added.Sum(row => (long)row.Cells.Length);
        TooLargeException.ThrowIf(terms > MaxTerms, $"the larger model has {terms:N0} coefficients");

        var rows = problem.Margins.SelectMany(margin => margin.Rows(problem.Shape, support))
            .Concat(problem.ExplicitRows.Where(row => row.Lower == row.Upper)).Concat(added);
        equations = [.. rows.Select(OnSupport).Where(equation => equation.Columns.Length > 0)];
        matrix = new SparseMatrix(IndependentRows.Of(equations, support.Length, stop), support.Length);
        TooLargeException.ThrowIf(matrix.RowCount > NullModel.MaxRows, $"the larger model has {matrix.RowCount:N0} parameters");
        Observed = Of(scoring.Reference, stop);
    }

    public double Observed { get; }

    /// <summary>About how long one fit takes.</summary>
    public double Seconds => 5e-6 + (60e-9 * equations.Sum(equation => equation.Columns.Length))
        + (IsPlain ? 0 : 1e-4 + (1e-9 * Math.Pow(matrix.RowCount, 3)));

    private bool IsPlain => Array.TrueForAll(equations, equation => equation.Coefficients is null);

    /// <summary>The larger model's residual degrees of freedom on the cells that can be positive; null if unconfirmed.</summary>
    public int? DegreesOfFreedom(CancellationToken stop) => support.Length - NullModel.Rank(matrix, matrix.AllColumns, stop);

    /// <summary>The drop for a whole table of the fiber.</summary>
    public double Of(long[] table, CancellationToken stop)
    {
        long[] statistics = Array.ConvertAll(added, row => (long)row.Evaluate(table));
        if (known.TryGetValue(statistics, out double drop))
        {
            return drop;
        }

        long[] counts = Array.ConvertAll(support, cell => table[cell]);
        double[] fit = ByProportionalFitting(counts) ?? ByNewton(counts, stop);
        for (int j = 0; j < counts.Length; j++)
        {
            drop += Scoring.Deviance(counts[j], nullFit[j]) - Scoring.Deviance(counts[j], fit[j]);
        }

        TooLargeException.ThrowIf(!double.IsFinite(drop), "the larger model could not be fitted");
        drop = Math.Max(0, drop);
        return Interlocked.Add(ref cachedBytes, 100 + (8 * statistics.Length)) < CacheBytes
            ? known.GetOrAdd(statistics, drop)
            : drop;
    }

    private Equation OnSupport(LinearRow row)
    {
        int[] places = Array.ConvertAll(row.Cells, cell => Array.BinarySearch(support, cell));
        int[] terms = [.. Enumerable.Range(0, places.Length).Where(term => places[term] >= 0)];
        int[] coefficients = Array.ConvertAll(terms, row.Coefficient);
        return new Equation(
            Array.ConvertAll(terms, term => places[term]), coefficients.ContainsAnyExcept(1) ? coefficients : null, 0);
    }

    // Deming and Stephan (1940). Null for weighted sums, and where it is slow, as when the estimate does not exist.
    private double[]? ByProportionalFitting(long[] counts)
    {
        double[] fit = [.. nullFit];
        for (int sweep = 0, sweeps = IsPlain ? MaxSweeps : 0; sweep < sweeps; sweep++)
        {
            double gain = 0;
            foreach (var equation in equations)
            {
                double wanted = 0, sum = 0;
                foreach (int j in equation.Columns)
                {
                    wanted += counts[j];
                    sum += fit[j];
                }

                if (sum > 0)
                {
                    gain += (wanted - sum) * (wanted - sum) / sum;
                    double factor = wanted / sum;
                    foreach (int j in equation.Columns)
                    {
                        fit[j] *= factor;
                    }
                }
            }

            if (gain < RestingGain)
            {
                return fit;
            }
        }

        return null;
    }

    private double[] ByNewton(long[] counts, CancellationToken stop)
    {
        var cells = new PoissonCells(counts, nullFit);
        bool settled = new NewtonFit(matrix).Fit(cells, PoissonCells.MaxIterations, stop);
        stop.ThrowIfCancellationRequested();
        TooLargeException.ThrowIf(!settled, "the larger model could not be fitted");
        double[] fit = new double[counts.Length];
        foreach (var (j, mean) in cells.Columns.Zip(cells.Means))
        {
            fit[j] = mean;
        }

        return fit;
    }
}
