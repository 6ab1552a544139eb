using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

internal enum SimplexStatus
{
    Optimal,
    Infeasible,

    /// <summary>Out of pivots, or in numerical trouble.</summary>
    Unknown,
}

/// <summary>
/// The dual simplex method in a fiber's own coordinates. A vertex is d columns held at their bounds, so a pivot costs d²
/// however many constraints there are. Under high-order margins d is a tenth of the rank, and a general solver is a
/// hundred times slower. Every column has two bounds, so any basis is dual feasible and every solve starts warm.
/// </summary>
/// <remarks>Floating point throughout: what it finds is proven only through <see cref="Certificate"/>.</remarks>
internal sealed class CoordinateSimplex(IntegerLattice fiber)
{
    // How far a column may be outside its bounds, and the least entry to pivot on.
    private const double Feasible = 1e-7, SmallestPivot = 1e-7;

    private readonly int size = fiber.Dimension;

    // edges[i][q]: how coordinate i changes when held column q rises by one and the others stay.
    private readonly double[][] edges = [.. fiber.Leads.Select(_ => new double[fiber.Dimension])];
    private readonly int[] held = new int[fiber.Dimension], candidates = new int[fiber.Dimension];
    private readonly bool[] atUpper = new bool[fiber.Dimension];
    private readonly double[] gains = new double[fiber.Dimension], heldValues = new double[fiber.Dimension];
    private readonly double[] pivotRow = new double[fiber.Dimension], ratios = new double[fiber.Dimension];
    private readonly double[] norms = new double[fiber.Origin.Length], weights = new double[fiber.Origin.Length];
    private readonly SparseRows moves = new(fiber.ByColumn);

    // Lane 0 is the vertex, lane 1 the edge of the last pivot, and lane 2 each row's product with the pivot row.
    private readonly Vector256<double>[] byCoordinate = new Vector256<double>[fiber.Dimension];
    private readonly Vector256<double>[] byColumn = new Vector256<double>[fiber.Origin.Length];
    private readonly RandomStream random = new(1);
    private (int Column, double Weight)[] objective = [];
    private (int Column, double Weight)[]? blocked;

    // Null until the first solve.
    private int? pivotsSinceReset;

    /// <summary>The vertex where the last solve ended.</summary>
    public double[] Solution { get; } = new double[fiber.Origin.Length];

    /// <summary>The squared length of a column's row: how quickly it moves along the edges of the last vertex.</summary>
    public double Norm(int column) => norms[column];

    /// <summary>Maximises a weighted sum of columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SimplexStatus Solve(Box box, (int Column, double Weight)[] sum, CancellationToken stop)
    {
        if (pivotsSinceReset is null)
        {
            Reset();
        }
        else if (pivotsSinceReset > 2000)
        {
            Refactor(box);
        }

        objective = sum;
        blocked = null;
        PriceEdges();
        Array.Clear(pivotRow);
        Pivot(-1, -1, box);
        for (int pivot = 0; pivot < 1000 + (30 * size) && !stop.IsCancellationRequested; pivot++)
        {
            var (leaving, excess) = FarthestOutside(box);
            if (leaving < 0)
            {
                return SimplexStatus.Optimal;
            }

            RowOf([(leaving, 1)], pivotRow);
            int entering = RatioTest(box, Math.Sign(excess), Math.Abs(excess));
            if (entering < 0)
            {
                blocked = [(leaving, -Math.Sign(excess))];
                return SimplexStatus.Infeasible;
            }

            double ratio = gains[entering] / pivotRow[entering];
            Dense.AddMultiple(gains, pivotRow, -ratio);
            (gains[entering], atUpper[entering]) = (ratio, excess > 0);
            Pivot(entering, leaving, box);
        }

        Reset();
        return SimplexStatus.Unknown;
    }

    /// <summary>
    /// The weights of the equation behind the last solve: the objective, or the column that could not be met, in terms of
    /// the held ones.
    /// </summary>
    public long[]? Certificate(long largestValue)
    {
        RowOf(blocked ?? objective, pivotRow);
        Array.Clear(weights);
        foreach (var (column, weight) in blocked ?? objective)
        {
            weights[column] += weight;
        }

        for (int q = 0; q < size; q++)
        {
            weights[held[q]] -= pivotRow[q];
        }

        return double.IsFinite(Dense.LargestMagnitude(weights)) ? Multipliers.OnLattice(fiber, weights, largestValue) : null;
    }

    // Holds the leads, whose matrix is triangular.
    private void Reset()
    {
        for (int i = size - 1; i >= 0; i--)
        {
            Array.Clear(edges[i]);
            held[i] = fiber.Leads[i];
            edges[i][i] = 1.0 / fiber.Steps[i];
            foreach (var (later, value) in fiber.ByColumn[held[i]])
            {
                if (later != i)
                {
                    Dense.AddMultiple(edges[i], edges[later], -(double)value / fiber.Steps[i]);
                }
            }
        }

        for (int j = 0; j < norms.Length; j++)
        {
            RowOf([(j, 1)], pivotRow);
            norms[j] = Math.Max(1e-6, Dense.Dot(pivotRow, pivotRow));
        }

        pivotsSinceReset = 0;
    }

    // Sheds rounding errors by pivoting the same columns in afresh.
    private void Refactor(Box box)
    {
        HashSet<int> wanted = [.. held];
        Reset();
        foreach (int column in wanted.Except(held).ToArray())
        {
            RowOf([(column, 1)], pivotRow);
            var (best, largest) = (-1, 1e-6);
            for (int q = 0; q < size; q++)
            {
                (best, largest) = Math.Abs(pivotRow[q]) > largest && !wanted.Contains(held[q])
                    ? (q, Math.Abs(pivotRow[q]))
                    : (best, largest);
            }

            if (best >= 0)
            {
                Pivot(best, column, box);
            }
        }

        pivotsSinceReset = 0;
    }

    // An objective of one column is tied along most edges, so each gain is nudged at random to keep the method from stalling.
    private void PriceEdges()
    {
        RowOf(objective, gains);
        for (int q = 0; q < size; q++)
        {
            atUpper[q] = Math.Abs(gains[q]) > 1e-9 ? gains[q] > 0 : atUpper[q];
            gains[q] += (atUpper[q] ? 1e-7 : -1e-7) * (1 + random.NextDouble());
        }
    }

    /// <summary>How a weighted sum of columns changes with each held one.</summary>
    private void RowOf(ReadOnlySpan<(int Column, double Weight)> sum, double[] row)
    {
        Span<double> perCoordinate = ratios;
        perCoordinate.Clear();
        foreach (var (column, weight) in sum)
        {
            foreach (var (i, value) in fiber.ByColumn[column])
            {
                perCoordinate[i] += weight * value;
            }
        }

        Array.Clear(row);
        for (int i = 0; i < size; i++)
        {
            if (perCoordinate[i] != 0)
            {
                Dense.AddMultiple(row, edges[i], perCoordinate[i]);
            }
        }
    }

    // Distance is measured against the length of the column's row: the steepest-edge rule.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Column, double Excess) FarthestOutside(Box box)
    {
        var (worst, worstExcess, worstScore) = (-1, 0.0, 0.0);
        for (int j = 0; j < Solution.Length; j++)
        {
            double value = Solution[j], excess = value - double.ClampNative(value, box.Lower[j], box.Upper[j]);
            if (excess * excess > worstScore * norms[j] && Math.Abs(excess) > Feasible + (1e-11 * Math.Abs(value)))
            {
                (worst, worstExcess, worstScore) = (j, excess, excess * excess / norms[j]);
            }
        }

        return (worst, worstExcess);
    }

    // The long-step rule: held columns flip to their other bounds, cheapest first, as long as that leaves some excess.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int RatioTest(Box box, int side, double excess)
    {
        int count = 0;
        for (int q = 0; q < size; q++)
        {
            double help = side * pivotRow[q] * (atUpper[q] ? 1 : -1);
            if (help > SmallestPivot)
            {
                (ratios[count], candidates[count++]) = (Math.Max(0, atUpper[q] ? gains[q] : -gains[q]) / help, q);
            }
        }

        for (int k = 0; k < count; k++)
        {
            // Few flip as a rule, so picking the least each time beats sorting, and costs no more than the pivot at worst.
            int least = k;
            for (int other = k + 1; other < count; other++)
            {
                least = ratios[other] < ratios[least] ? other : least;
            }

            (ratios[k], ratios[least]) = (ratios[least], ratios[k]);
            (candidates[k], candidates[least]) = (candidates[least], candidates[k]);
            excess -= Math.Abs(pivotRow[candidates[k]]) * (box.Upper[held[candidates[k]]] - box.Lower[held[candidates[k]]]);
            if (excess <= Feasible)
            {
                // A shorter step with a much larger pivot is safer.
                for (int earlier = k - 1; earlier >= 0 && Math.Abs(pivotRow[candidates[k]]) < 1e-3; earlier--)
                {
                    k = Math.Abs(pivotRow[candidates[earlier]]) > 10 * Math.Abs(pivotRow[candidates[k]]) ? earlier : k;
                }

                foreach (int q in candidates.AsSpan(0, k))
                {
                    atUpper[q] = !atUpper[q];
                }

                return candidates[k];
            }
        }

        return -1;
    }

    // Holds a column in place q (none for −1) and computes the new vertex. The rows' squared lengths are updated exactly
    // (Forrest and Goldfarb 1992).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int q, int column, Box box)
    {
        double inverse = q < 0 ? 0 : 1 / pivotRow[q], length = Dense.Dot(pivotRow, pivotRow);
        if (q >= 0)
        {
            // With one taken off here, the same update that serves the other places leaves the new edge in place q.
            (held[q], pivotRow[q]) = (column, pivotRow[q] - 1);
            pivotsSinceReset++;
        }

        for (int place = 0; place < size; place++)
        {
            heldValues[place] = (atUpper[place] ? box.Upper[held[place]] : box.Lower[held[place]]) - fiber.Origin[held[place]];
        }

        for (int i = 0; i < size; i++)
        {
            double old = q < 0 ? 0 : edges[i][q], edge = old * inverse;
            var (overlap, coordinate) = Dense.AddMultipleAndDot(edges[i], pivotRow, -edge, heldValues);
            byCoordinate[i] = Vector256.Create(coordinate, edge, overlap + old, 0);
        }

        moves.Multiply(byCoordinate, byColumn);
        for (int j = 0; j < norms.Length; j++)
        {
            double share = byColumn[j][1];
            Solution[j] = fiber.Origin[j] + byColumn[j][0];
            norms[j] = double.MaxNative(
                norms[j] + (share * ((share * (length + 1)) - (2 * byColumn[j][2]))), 1e-6 + (share * share));
        }
    }
}
