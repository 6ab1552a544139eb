using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Numerics;

/// <summary>The weights of a distance between tables.</summary>
internal interface IChangeCosts
{
    /// <summary>What it costs to move a column by one, above its centre or below. Positive.</summary>
    double Of(int column, bool above);
}

/// <summary>Between 1 and 2, and unequal, so that ties are rare and each seed finds another point.</summary>
internal readonly struct EvenCosts(uint seed) : IChangeCosts
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(int column, bool above) => 1 + (((uint)column ^ seed) * 2654435761u * (1.0 / uint.MaxValue));
}

/// <summary>
/// The real solution of <c>A·x = b</c> in a box that is nearest to a known table, in a weighted sum of absolute changes. It is
/// the dual simplex method with a kink in each cost, and a row joins the basis only when the point breaks it. So the cost is
/// that of the rows near the change, whatever the size of the system, and an empty box is explained by those rows alone.
/// </summary>
/// <remarks>Floating point throughout: what it finds is only a suggestion.</remarks>
internal sealed class NearestPoint<TCosts>
    where TCosts : struct, IChangeCosts
{
    private const double Feasible = 1e-7, SmallestPivot = 1e-7;

    private readonly Equation[] equations;
    private readonly SparseMatrix matrix;
    private readonly long[] origin;
    private readonly double[] originResiduals, centre, x, prices, alphas, residuals;
    private readonly IndexSet movedColumns, movedRows, unbalanced, priced;
    private readonly GrowingBasis basis;

    // For a basic column, the side of its centre that it is on.
    private readonly bool[] above;
    private readonly List<Candidate> candidates = [];
    private TCosts costs;

    /// <param name="origin">A value for every column. Starts are given as changes to it.</param>
    public NearestPoint(Equation[] equations, SparseMatrix matrix, long[] origin)
    {
        this.equations = equations;
        this.matrix = matrix;
        this.origin = origin;
        originResiduals = Array.ConvertAll(matrix.Residual(origin), residual => (double)residual);
        centre = Array.ConvertAll(origin, value => (double)value);
        residuals = [.. originResiduals];
        x = [.. centre];
        prices = new double[origin.Length];
        alphas = new double[origin.Length];
        above = new bool[origin.Length];
        (movedColumns, priced) = (new IndexSet(origin.Length), new IndexSet(origin.Length));
        (movedRows, unbalanced) = (new IndexSet(equations.Length), new IndexSet(equations.Length));
        basis = new GrowingBasis(matrix, equations);
        for (int row = 0; row < equations.Length; row++)
        {
            if (residuals[row] != 0)
            {
                movedRows.Add(row);
            }
        }
    }

    /// <summary>The arithmetic operations left to spend, roughly.</summary>
    public double Work { get; set; }

    /// <summary>The only columns that may be fractional.</summary>
    public ReadOnlySpan<int> Basic => basis.Columns;

    /// <summary>The only columns that may differ from the origin.</summary>
    public ReadOnlySpan<int> Moved => movedColumns.Members;

    /// <summary>After an infeasible solve, the rows and multipliers of an equation that seems to rule out the box.</summary>
    public (int[] Rows, double[] Multipliers) Conflict { get; private set; } = ([], []);

    public double this[int column] => x[column];

    /// <summary>Forgets the basis, and takes a new centre and new weights.</summary>
    /// <param name="watched">Columns whose bounds may exclude the origin.</param>
    public void Start(Difference change, ReadOnlySpan<int> watched, TCosts weights)
    {
        foreach (int j in movedColumns.Members)
        {
            (x[j], centre[j], prices[j]) = (origin[j], origin[j], 0);
        }

        foreach (int row in movedRows.Members.ToArray())
        {
            if ((residuals[row] = originResiduals[row]) == 0)
            {
                movedRows.Remove(row);
            }
        }

        movedColumns.Clear();
        unbalanced.Clear();
        basis.Clear();
        costs = weights;
        foreach (var (j, amount) in change.Numbered.Zip(change.Amounts))
        {
            Shift(j, amount);
            centre[j] = x[j];
        }

        foreach (int j in watched)
        {
            movedColumns.Add(j);
        }
    }

    /// <summary>Goes on from the last basis, which any change to the box leaves dual feasible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SimplexStatus Solve(Box box, CancellationToken stop)
    {
        Work -= 4 * movedColumns.Count;
        foreach (int j in movedColumns.Members)
        {
            if (!basis.Holds(j))
            {
                bool leaves = Math.Abs(prices[j]) > (costs.Of(j, prices[j] > 0) * (1 + 1e-9)) + 1e-9;
                double kink = Math.Clamp(centre[j], box.Lower[j], box.Upper[j]);
                Shift(j, (!leaves ? kink : prices[j] > 0 ? box.Upper[j] : box.Lower[j]) - x[j]);
            }
        }

        while (Work > 0 && !stop.IsCancellationRequested)
        {
            Rebalance();
            var (place, excess) = FarthestOutside(box);
            if (excess == 0)
            {
                if (MostBroken() is not { } row)
                {
                    return SimplexStatus.Optimal;
                }

                if (!basis.TryAddRow(row))
                {
                    break;
                }

                place = basis.Size - 1;
                excess = residuals[row];
            }

            if (!Pivot(place, excess, box))
            {
                return SimplexStatus.Infeasible;
            }
        }

        return SimplexStatus.Unknown;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Shift(int j, double amount)
    {
        if (amount == 0)
        {
            return;
        }

        x[j] += amount;
        movedColumns.Add(j);
        var column = matrix.Column(j);
        for (int term = 0; term < column.Rows.Length; term++)
        {
            int row = column.Rows[term];
            residuals[row] -= amount * column.Coefficient(term);
            movedRows.Add(row);
            unbalanced.Add(row);
        }
    }

    // Moves the basic columns until the rows of the basis hold again. Residuals are true ones, so rounding errors do not add up.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rebalance()
    {
        Span<double> moves = basis.BeginProduct();
        foreach (int row in unbalanced.Members)
        {
            Work -= Math.Abs(residuals[row]) > 1e-10 ? 2 * basis.AddToProduct(row, residuals[row]) : 1;
        }

        unbalanced.Clear();
        for (int place = 0; place < moves.Length; place++)
        {
            Shift(basis.Columns[place], Math.Abs(moves[place]) > 1e-12 ? moves[place] : 0);
        }
    }

    // The steepest-edge rule. A basic column must stay on its side of the kink.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Place, double Excess) FarthestOutside(Box box)
    {
        var (worst, worstExcess, worstScore) = (0, 0.0, 0.0);
        for (int place = 0; place < basis.Size; place++)
        {
            int j = basis.Columns[place];
            double kink = double.ClampNative(centre[j], box.Lower[j], box.Upper[j]);
            double excess = x[j] - double.ClampNative(x[j], above[j] ? kink : box.Lower[j], above[j] ? box.Upper[j] : kink);
            if (excess * excess > worstScore * basis.Norm(place) && Math.Abs(excess) > Feasible + (1e-12 * Math.Abs(x[j])))
            {
                (worst, worstExcess, worstScore) = (place, excess, excess * excess / basis.Norm(place));
            }
        }

        return (worst, worstExcess);
    }

    // Short rows first: they leave the least choice, so they end a hopeless box soonest.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int? MostBroken()
    {
        var (worst, worstScore) = ((int?)null, 0.0);
        Work -= 2 * movedRows.Count;
        foreach (int row in movedRows.Members)
        {
            double size = Math.Abs(residuals[row]);
            if (size > 1e-6 && size > worstScore * equations[row].Columns.Length && !basis.HoldsRow(row)
                && size > 1e-12 * Math.Abs(equations[row].Total))
            {
                (worst, worstScore) = (row, size / equations[row].Columns.Length);
            }
        }

        return worst;
    }

    /// <summary>Takes a basic column's excess off it, by the long-step rule. False if the other columns cannot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Pivot(int place, double excess, Box box)
    {
        int leaving = basis.Columns[place], side = Math.Sign(excess);
        PriceRow(place);
        candidates.Clear();
        foreach (int j in priced.Members)
        {
            if (Math.Abs(alphas[j]) > SmallestPivot && (j == leaving || !basis.Holds(j)))
            {
                Consider(j, j == leaving ? x[j] - excess : x[j], side * alphas[j] > 0, box);
            }
        }

        int passed = 0;
        for (double left = Math.Abs(excess); ; passed++)
        {
            if (passed == candidates.Count)
            {
                Conflict = basis.Combination(place, -side);
                basis.DropUnfilledRow();
                return false;
            }

            var next = Least(passed);
            if ((left -= Math.Abs(alphas[next.Column] * (next.To - next.From))) <= Feasible)
            {
                break;
            }

            Consider(next.Column, next.To, next.To > next.From, box);
        }

        var entering = candidates[passed];
        foreach (int j in priced.Members)
        {
            prices[j] += Math.Max(0, entering.Ratio) * side * alphas[j];
            movedColumns.Add(j);
        }

        if (leaving != GrowingBasis.Unfilled)
        {
            Shift(leaving, -excess);
        }

        for (int i = 0; i < passed; i++)
        {
            Shift(candidates[i].Column, candidates[i].To - x[candidates[i].Column]);
        }

        above[entering.Column] = entering.From + entering.To > 2 * centre[entering.Column];
        prices[entering.Column] = above[entering.Column] ? costs.Of(entering.Column, true) : -costs.Of(entering.Column, false);
        unbalanced.Add(basis.Rows[^1]);
        Work -= entering.Column == leaving ? 0 : basis.Replace(place, entering.Column);
        return true;
    }

    // alphas[j]: how far the basic column falls when column j rises by one.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PriceRow(int place)
    {
        ReadOnlySpan<double> weights = basis.InverseRow(place);
        priced.Clear();
        for (int i = 0; i < weights.Length; i++)
        {
            if (Math.Abs(weights[i]) > 1e-11)
            {
                var (columns, coefficients, _) = equations[basis.Rows[i]];
                Work -= 6 * columns.Length;
                for (int term = 0; term < columns.Length; term++)
                {
                    int j = columns[term];
                    alphas[j] = (priced.Add(j) ? 0 : alphas[j])
                        + (coefficients is null ? weights[i] : weights[i] * coefficients[term]);
                }
            }
        }
    }

    // A column's next stretch, up to its kink or its bound, and the dual step at which it starts to move along it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Consider(int j, double from, bool rises, Box box)
    {
        double end = rises ? box.Upper[j] : box.Lower[j], way = rises ? 1 : -1;
        if (way * (end - from) > Feasible)
        {
            bool homewards = way * (centre[j] - from) > Feasible;
            double to = homewards && way * (end - centre[j]) > 0 ? centre[j] : end;
            double slope = homewards ? -costs.Of(j, !rises) : costs.Of(j, rises);
            candidates.Add(new Candidate(j, from, to, (slope - (way * prices[j])) / Math.Abs(alphas[j])));
        }
    }

    // Few are passed as a rule, so picking the least each time beats sorting.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Candidate Least(int first)
    {
        var rest = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(candidates)[first..];
        int least = 0;
        for (int i = 1; i < rest.Length; i++)
        {
            least = rest[i].Ratio < rest[least].Ratio ? i : least;
        }

        Work -= rest.Length;
        (rest[0], rest[least]) = (rest[least], rest[0]);
        return rest[0];
    }

    private readonly record struct Candidate(int Column, double From, double To, double Ratio);
}
