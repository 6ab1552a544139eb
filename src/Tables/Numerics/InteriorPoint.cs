using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Kernels;
using Reals = System.Numerics.Vector<double>;

namespace Shuttle.Tables.Numerics;

/// <summary>
/// Linear programs over <c>A·x = b, x ≥ 0</c> by Mehrotra's (1992) predictor and corrector. It needs only products with A and
/// the matrix A·D·Aᵀ, so margins are never written out. It ends near the centre of the optimal face, where a column has a
/// positive reduced cost only if no optimal table uses it. Floating point throughout: its multipliers are only a suggestion.
/// </summary>
internal sealed class InteriorPoint
{
    private const int MaxIterations = 80;

    // The gap between the primal and dual values at which to stop, and the first product of a column and its reduced cost.
    private const double Tolerance = 2e-4, FirstProduct = 0.01;

    // The share of the way to the nearest bound that a step takes, and what is added to the diagonal, as a share of it.
    private const double StepShare = 0.995, Ridge = 1e-14;

    private readonly ConstraintMatrix matrix;
    private readonly long[] ranges;
    private readonly Cholesky normal;
    private readonly Side[] sides;
    private readonly double[] start, y, dy, shortfall;

    // By column, in whole vectors. A lane past the last column is a column that is in no row and costs 1.
    private readonly Reals[] residuals, weights, pulls, dx;

    /// <param name="ranges">An upper bound for each column.</param>
    /// <param name="rangesFollow">Whether the rows imply the ranges, which then need no place in the program.</param>
    /// <param name="table">A solution, which gives the scale of the start.</param>
    public InteriorPoint(ConstraintMatrix matrix, long[] ranges, bool rangesFollow, long[] table)
    {
        this.matrix = matrix;
        this.ranges = ranges;
        int length = (ranges.Length + Reals.Count - 1) / Reals.Count;
        normal = new Cholesky(matrix.RowCount);
        sides = rangesFollow ? [new Side(1, length)] : [new Side(1, length), new Side(-1, length)];
        (y, dy, shortfall) = (new double[matrix.RowCount], new double[matrix.RowCount], new double[matrix.RowCount]);
        (residuals, weights, pulls, dx) = (new Reals[length], new Reals[length], new Reals[length], new Reals[length]);
        double mean = Math.Max(0.01, table.Average(value => (double)value));
        start = [.. table.Select((value, j) => Math.Min((value + mean) / 2, rangesFollow ? double.MaxValue : Width(j) / 2))];
    }

    /// <summary>Pushes a column as far as it goes.</summary>
    /// <returns>The multipliers on the rows that gave the best bound on the way; null if it was stopped before any.</returns>
    public double[]? Solve(Goal goal, CancellationToken stop)
    {
        Begin();
        double[]? best = null;
        double bestBound = double.PositiveInfinity;
        for (int iteration = 0; iteration < MaxIterations && !stop.IsCancellationRequested; iteration++)
        {
            double gap = Measure(goal, out double bound);
            if (bound <= bestBound + Tolerance)
            {
                bestBound = Math.Min(bound, bestBound);
                best = Array.ConvertAll(y, multiplier => -multiplier);
            }

            // Rounding errors set a floor under the gap. Past it, the iterations only wander.
            double value = goal.Sign * Lanes(sides[0].Distances)[goal.Column], tolerance = Tolerance + (1e-10 * Math.Abs(value));
            bool converged = gap < tolerance && bestBound < value + (100 * tolerance);
            if (converged || !(gap > 1e-4 * tolerance))
            {
                break;
            }

            Factor(stop);
            var (primal, dual) = Direction(target: null);
            double shrinking = sides.Sum(side => side.GapAfter(dx, primal, dual)) / gap;
            (primal, dual) = Direction(Math.Pow(shrinking, 3) * gap / (sides.Length * dx.Length * Reals.Count));
            Dense.AddMultiple(y, dy, dual);
            foreach (var side in sides)
            {
                Dense.AddMultiple(Lanes(side.Distances), Lanes(dx), side.Sign * primal);
                Dense.AddMultiple(Lanes(side.Costs), Lanes(side.CostSteps), dual);
            }
        }

        return best;
    }

    private static Span<double> Lanes(Reals[] vectors) => MemoryMarshal.Cast<Reals, double>(vectors.AsSpan());

    private Span<double> Columns(Reals[] vectors) => Lanes(vectors)[..ranges.Length];

    // A column that is fixed still needs an inside.
    private double Width(int column) => Math.Max(1e-6, ranges[column]);

    private void Begin()
    {
        Array.Clear(y);
        foreach (var side in sides)
        {
            Span<double> distances = Lanes(side.Distances), costs = Lanes(side.Costs);
            distances.Fill(FirstProduct);
            for (int j = 0; j < start.Length; j++)
            {
                distances[j] = side.Sign > 0 ? start[j] : Width(j) - start[j];
            }

            for (int j = 0; j < costs.Length; j++)
            {
                costs[j] = FirstProduct / distances[j];
            }
        }
    }

    // Finds both residuals. The bound is the one that y proves for the goal's column times its sign, in floating point.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Measure(Goal goal, out double bound)
    {
        matrix.Shortfall(matrix.AllColumns, Columns(sides[0].Distances), matrix.Totals, shortfall);
        bound = 0;
        for (int row = 0; row < y.Length; row++)
        {
            dy[row] = -y[row];
            bound -= y[row] * matrix.Totals[row];
        }

        var reduced = Columns(residuals);
        Lanes(residuals)[ranges.Length..].Fill(1);
        matrix.Price(dy, matrix.AllColumns, reduced);
        reduced[goal.Column] -= goal.Sign;
        for (int j = 0; j < reduced.Length; j++)
        {
            bound -= double.MinNative(reduced[j], 0) * ranges[j];
        }

        double gap = 0;
        foreach (var side in sides)
        {
            Dense.AddMultiple(Lanes(residuals), Lanes(side.Costs), -side.Sign);
            gap += Dense.Dot(Lanes(side.Distances), Lanes(side.Costs));
        }

        return gap;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor(CancellationToken stop)
    {
        Side lower = sides[0], upper = sides[^1];
        for (int v = 0; v < weights.Length; v++)
        {
            weights[v] = upper == lower
                ? lower.Distances[v] / lower.Costs[v]
                : Reals.One / ((lower.Costs[v] / lower.Distances[v]) + (upper.Costs[v] / upper.Distances[v]));
        }

        matrix.Gram(matrix.AllColumns, Columns(weights), normal);
        for (int row = 0; row < normal.Size; row++)
        {
            normal.Row(row)[row] *= 1 + Ridge;
        }

        normal.Factor(1e-15, stop);
    }

    /// <summary>The Newton direction, and the primal and dual lengths that stay inside the bounds.</summary>
    /// <param name="target">The product of each distance and its cost to aim at. Null for the predictor, which aims at 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Primal, double Dual) Direction(double? target)
    {
        residuals.CopyTo(pulls, 0);
        foreach (var side in sides)
        {
            side.Aim(target, dx, pulls);
        }

        for (int v = 0; v < pulls.Length; v++)
        {
            pulls[v] *= weights[v];
        }

        matrix.Multiply(matrix.AllColumns, Columns(pulls), dy);
        Dense.AddMultiple(dy, shortfall, 1);
        normal.Solve(dy);
        dx[^1] = default;
        matrix.Price(dy, matrix.AllColumns, Columns(dx));
        for (int v = 0; v < dx.Length; v++)
        {
            dx[v] = (weights[v] * dx[v]) - pulls[v];
        }

        double primal = 1, dual = 1;
        foreach (var side in sides)
        {
            var (distanceFall, costFall) = side.Follow(dx);
            primal = Math.Min(primal, StepShare / distanceFall);
            dual = Math.Min(dual, StepShare / costFall);
        }

        return (primal, dual);
    }

    /// <summary>Each column's distance from its lower bound (sign 1) or upper one (−1), and that bound's multiplier.</summary>
    private sealed class Side(int sign, int length)
    {
        public int Sign => sign;

        public Reals[] Distances { get; } = new Reals[length];

        public Reals[] Costs { get; } = new Reals[length];

        public Reals[] CostSteps { get; } = new Reals[length];

        /// <summary>Sets the costs' steps to what they would be if x stood still, and takes those off the pulls.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Aim(double? target, Reals[] predicted, Reals[] pulls)
        {
            Reals[] distances = Distances, costs = Costs, steps = CostSteps;
            Reals product = new(target ?? 0), way = new(sign);
            for (int v = 0; v < steps.Length; v++)
            {
                steps[v] = target is null ? -costs[v] : ((product - (way * predicted[v] * steps[v])) / distances[v]) - costs[v];
                pulls[v] -= way * steps[v];
            }
        }

        /// <summary>Completes the costs' steps. Returns the largest share that any distance loses, and any cost.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public (double Distance, double Cost) Follow(Reals[] dx)
        {
            Reals[] distances = Distances, costs = Costs, steps = CostSteps;
            Reals way = new(-sign), distanceFall = new(1e-9), costFall = new(1e-9);
            for (int v = 0; v < steps.Length; v++)
            {
                var fall = way * dx[v] / distances[v];
                steps[v] += costs[v] * fall;
                distanceFall = Vector.MaxNative(distanceFall, fall);
                costFall = Vector.MaxNative(costFall, -steps[v] / costs[v]);
            }

            return (Dense.LargestMagnitude(Lanes([distanceFall])), Dense.LargestMagnitude(Lanes([costFall])));
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double GapAfter(Reals[] dx, double primal, double dual)
        {
            Reals[] distances = Distances, costs = Costs, steps = CostSteps;
            Reals gap = default;
            for (int v = 0; v < steps.Length; v++)
            {
                gap += (distances[v] + (sign * primal * dx[v])) * (costs[v] + (dual * steps[v]));
            }

            return Vector.Sum(gap);
        }
    }
}
