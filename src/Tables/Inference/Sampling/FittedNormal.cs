namespace Shuttle.Tables.Inference.Sampling;

/// <summary>The target's own factor for each column of a component. A sum has none.</summary>
internal sealed class ColumnFactors(Component component, long[] floors, Scoring scoring)
{
    private readonly int[] cells = component.Cells;

    public long[] Ranges { get; } = component.Ranges;

    public double LogMass(int column, long value) =>
        column < cells.Length ? scoring.LogMass(cells[column], floors[cells[column]] + value) : 0;

    /// <summary>The slope of a log weight whose mean is this.</summary>
    public double Slope(int column, double mean) =>
        column < cells.Length && scoring.Target != Target.Uniform
            ? scoring.CellWeights[cells[column]] - Math.Log(floors[cells[column]] + mean + 1e-6)
            : 0;

    public long Floor(int column) => column < cells.Length ? floors[cells[column]] : 0;
}

/// <summary>
/// Fits a <see cref="SequentialNormal"/> to the target by expectation propagation (Minka 2001): each column's normal factor is
/// moved until it gives that column the mean and variance that its true factor, limits included, would give it.
/// </summary>
internal static class FittedNormal
{
    private const double Damping = 0.6; // The share of each update that is applied.
    private const double PassBudget = 1.5e10; // Floating-point operations for all passes together.
    private const double SecondsPerOperation = 1e-9, SecondsPerColumn = 3e-6; // For the forecast of one pass.

    /// <param name="start">A real table well inside the fiber.</param>
    /// <param name="slopes">The multipliers that hold each column at its start, if the target's own factors do not tell.</param>
    /// <param name="onlyEquations">
    /// Whether the one true limit on a cell is zero. Its other bounds then follow from other cells' limits, and counting them
    /// again would make the fit too narrow.
    /// </param>
    public static SequentialNormal Fit(
        IntegerLattice lattice, ColumnFactors factors, double[] start, double[]? slopes, Target target, bool onlyEquations,
        double maxSeconds, CancellationToken stop)
    {
        var normal = new SequentialNormal(lattice);
        (long From, long To) Limits(int j) =>
            onlyEquations ? (-factors.Floor(j), (3 * factors.Ranges[j]) + 3) : (0, factors.Ranges[j]);
        int[] moving = [.. Enumerable.Range(0, start.Length).Where(j => lattice.ByColumn[j].Length > 0)];
        foreach (int j in moving)
        {
            double room = Math.Min(start[j] - Limits(j).From, Limits(j).To - start[j]) + 1e-6;
            normal.Precisions[j] = 1 / (target == Target.Uniform
                ? room * (room + 1)
                : Math.Min(room * (room + 1), factors.Floor(j) + start[j] + 1e-6));
            normal.Pulls[j] = (normal.Precisions[j] * start[j]) + (-slopes?[j] ?? factors.Slope(j, start[j]));
        }

        // Columns that move together each count the same step between whole numbers, which unchecked collapses the fit onto
        // one table.
        double[] max = Array.ConvertAll(normal.Precisions, first => Math.Max(1, first));
        var table = new LogConcaveTable();
        double change = 1;
        double[] means = start;
        double passSeconds = (SecondsPerOperation * normal.PassCost) + (SecondsPerColumn * moving.Length);
        double passes = Math.Min(Math.Clamp(PassBudget / normal.PassCost, 4, 60), Math.Max(1, maxSeconds / passSeconds));
        for (int pass = 0; pass < passes && change > 0.01; pass++)
        {
            normal.Condition(stop);
            (means, double[] variances) = normal.Marginals(stop);
            change = 0;
            foreach (int j in moving.Where(j => variances[j] > 0 && double.IsFinite(means[j])))
            {
                // The cavity is what all other factors say of this column. Slopes are taken at its mean, which keeps large
                // counts precise.
                double cavity = Math.Max(0, (1 / variances[j]) - normal.Precisions[j]),
                    slope = (normal.Precisions[j] * means[j]) - normal.Pulls[j];
                var density = new Tilted(factors, j, means[j], slope, cavity);
                table.Tabulate(density, Limits(j).From, Limits(j).To, means[j], Math.Sqrt(variances[j]), drop: 25);
                var (mean, variance) = table.Moments();
                variance = Math.Max(variance, 1e-7);
                double precision = Math.Min(max[j], Math.Max((1 / variance) - cavity, 1e-4 / variance));
                double pull = (precision * mean) + (cavity * (mean - means[j])) - slope;
                change = Math.Max(
                    change,
                    (Math.Abs(mean - means[j]) / Math.Sqrt(variance + 0.01))
                        + (precision < max[j] ? Math.Abs(variance - variances[j]) / (variance + 0.01) : 0));
                normal.Precisions[j] += Damping * (precision - normal.Precisions[j]);
                normal.Pulls[j] += Damping * (pull - normal.Pulls[j]);
            }
        }

        // A uniform cell's tail is exponential, and paths that a normal thinks too rare get the largest weights. Widening the
        // normal about its mean tames them, at a cost that grows with the number of constraints.
        double slack = target == Target.Uniform ? Math.Min(0.2, 1.2 / Math.Sqrt(normal.SharedCount)) : 0;
        foreach (int j in moving.Where(j => double.IsFinite(means[j])))
        {
            normal.Pulls[j] -= slack * normal.Precisions[j] * means[j];
            normal.Precisions[j] *= 1 - slack;
        }

        normal.Condition(stop);
        return normal;
    }

    private readonly struct Tilted(ColumnFactors factors, int column, double centre, double slope, double curvature) : ILogDensity
    {
        public double At(long value) =>
            factors.LogMass(column, value) + ((value - centre) * (slope - (curvature * (value - centre) / 2)));
    }
}
