using System.Runtime.CompilerServices;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A cell can move one way by no more than the capacities of those of these cells that are hidden.</summary>
internal sealed record CapacityConstraint(int[] Cells, double[] Capacities);

/// <summary>How a search for a move ended.</summary>
internal abstract record MoveResult
{
    public sealed record Found(Move Move) : MoveResult;

    /// <param name="Reason">Null where real amounts could move that far, and only whole ones cannot.</param>
    public sealed record Blocked(CapacityConstraint? Reason) : MoveResult;

    public sealed record Unknown : MoveResult;
}

/// <summary>
/// What it costs to move each cell: a little, which keeps moves short, and for a cell that is still published, its weight spread
/// over the amount that it can carry.
/// </summary>
internal readonly struct MoveCosts(
    double[] weights, int[] uses, Intervals room, double amount, double hiddenCellCost, double noise, uint seed) : IChangeCosts
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(int column, bool above)
    {
        double jitter = new EvenCosts(seed).Of(column, above);
        return (hiddenCellCost * jitter) + (uses[column] > 0 ? 0 : weights[column] * (1 + (noise * (jitter - 1)))
            * Math.Max(1, amount / Math.Max(1, above ? room.Upper[column] : -room.Lower[column])));
    }
}

/// <summary>Finds the cheapest move that shifts one cell far enough, by branch and bound on a small linear program.</summary>
internal sealed class MoveFinder(SuppressionTable table)
{
    // Divisible by every small number, so that multipliers which are simple fractions stay exact.
    private const double Denominator = 720720;

    private readonly NearestPoint<MoveCosts> point = new(table.Relations, table.Matrix, new long[table.CellCount]);
    private readonly Int128[] sums = new Int128[Math.Max(table.CellCount, table.Relations.Length)];
    private readonly IndexSet touched = new(Math.Max(table.CellCount, table.Relations.Length));
    private int nodesLeft;

    /// <summary>How far each cell may move.</summary>
    public Intervals Box { get; } = new([.. table.Deviations.Lower], [.. table.Deviations.Upper]);

    /// <summary>Arithmetic operations so far, roughly. It is the same on every run.</summary>
    public double Spent { get; set; }

    public void Allow(int cell, bool allowed) =>
        (Box.Lower[cell], Box.Upper[cell]) = allowed ? (table.Deviations.Lower[cell], table.Deviations.Upper[cell]) : (0, 0);

    /// <param name="amount">Negative for down.</param>
    /// <param name="whole">False to ask only whether real amounts are blocked.</param>
    public MoveResult Find(Requirement need, long amount, MoveCosts costs, double work, CancellationToken stop, bool whole = true)
    {
        var (cell, known) = (need.Cell, need.Known ?? need.Cell);
        if (whole && (amount > Box.Upper[cell] || amount < Box.Lower[cell]))
        {
            return new MoveResult.Blocked(new CapacityConstraint([cell], [table.RoomOf(cell, amount > 0)]));
        }

        var (lower, upper, insiders) = (Box.Lower[cell], Box.Upper[cell], (Box.Lower[known], Box.Upper[known]));
        (Box.Lower[known], Box.Upper[known]) = (0, 0);
        (Box.Lower[cell], Box.Upper[cell]) = amount > 0 ? (amount, Math.Max(amount, upper)) : (Math.Min(amount, lower), amount);
        point.Start(Difference.None, [cell], costs);
        (point.Work, nodesLeft) = (work, Tuning.MaxNodes);
        MoveResult result = point.Solve(Box, stop) switch
        {
            SimplexStatus.Infeasible when Explain(need, amount > 0) is { } reason
                && (!whole || Passes(reason) < Math.Abs(amount)) => new MoveResult.Blocked(reason),
            SimplexStatus.Optimal when whole => Dive(stop),
            _ => new MoveResult.Unknown(),
        };
        Spent += 2000 + work - point.Work;
        ((Box.Lower[known], Box.Upper[known]), (Box.Lower[cell], Box.Upper[cell])) = (insiders, (lower, upper));
        return result;
    }

    // What a constraint lets through with the cells that may move.
    private double Passes(CapacityConstraint reason) =>
        reason.Capacities.Where((_, i) => Box.Lower[reason.Cells[i]] < Box.Upper[reason.Cells[i]]).Sum();

    // From an optimal point. Rounding away from zero goes first, since it keeps the cells that the point has.
    private MoveResult Dive(CancellationToken stop)
    {
        var (cell, furthest) = (0, 1e-5);
        foreach (int j in point.Basic)
        {
            double off = Math.Abs(point[j] - Math.Round(point[j]));
            (cell, furthest) = off > furthest ? (j, off) : (cell, furthest);
        }

        if (furthest <= 1e-5)
        {
            return WholeMove() is { } move ? new MoveResult.Found(move) : new MoveResult.Unknown();
        }

        var (floor, lower, upper) = ((long)Math.Floor(point[cell]), Box.Lower[cell], Box.Upper[cell]);
        MoveResult ending = new MoveResult.Blocked(null);
        foreach (bool high in (ReadOnlySpan<bool>)[floor >= 0, floor < 0])
        {
            (Box.Lower[cell], Box.Upper[cell]) = high ? (floor + 1, upper) : (lower, floor);
            var status = Box.IsEmpty(cell) ? SimplexStatus.Infeasible
                : nodesLeft-- > 0 ? point.Solve(Box, stop)
                : SimplexStatus.Unknown;
            MoveResult result = status switch
            {
                SimplexStatus.Optimal => Dive(stop),
                SimplexStatus.Infeasible => new MoveResult.Blocked(null),
                _ => new MoveResult.Unknown(),
            };
            (Box.Lower[cell], Box.Upper[cell]) = (lower, upper);
            ending = result is MoveResult.Blocked ? ending : result;
            if (result is MoveResult.Found)
            {
                break;
            }
        }

        return ending;
    }

    // The point in integers, if it then keeps every relation and bound.
    private Move? WholeMove()
    {
        long Rounded(int cell) => (long)Math.Round(point[cell]);
        int[] moved = [.. point.Moved], cells = Array.FindAll(moved, cell => Rounded(cell) != 0);
        touched.Clear();
        foreach (int cell in cells)
        {
            var column = table.Matrix.Column(cell);
            for (int term = 0; term < column.Rows.Length; term++)
            {
                Add(column.Rows[term], Math.BigMul(Rounded(cell), column.Coefficient(term)));
            }
        }

        bool fits = moved.All(cell => Rounded(cell) >= Box.Lower[cell] && Rounded(cell) <= Box.Upper[cell])
            && touched.Members.ToArray().All(row => sums[row] == 0);
        return fits ? Move.Along(cells, Array.ConvertAll(cells, Rounded), table) : null;
    }

    // Any combination of relations holds for every move, so the constraint is true whatever the rounding did to the multipliers.
    private CapacityConstraint? Explain(Requirement need, bool up)
    {
        var (rows, multipliers) = point.Conflict;
        double least = multipliers.Where(multiplier => Math.Abs(multiplier) > 1e-4).Select(Math.Abs).DefaultIfEmpty(1).Min();
        touched.Clear();
        for (int i = 0; i < rows.Length; i++)
        {
            var (relation, multiplier) = (table.Relations[rows[i]], (long)Math.Round(multipliers[i] / least * Denominator));
            for (int term = 0; term < relation.Columns.Length; term++)
            {
                Add(relation.Columns[term], Math.BigMul(multiplier, relation.Coefficient(term)));
            }
        }

        if (!touched.Contains(need.Cell) || sums[need.Cell] == 0)
        {
            return null;
        }

        int[] cells = Array.FindAll(touched.Members.ToArray(), j => sums[j] != 0 && table.CanCarry(j, need));
        double pivot = (double)sums[need.Cell] * (up ? -1 : 1);
        return new CapacityConstraint(cells, Array.ConvertAll(cells, j => table.Capacity(j, (double)sums[j] / pivot)));
    }

    private void Add(int place, Int128 amount) => sums[place] = (touched.Add(place) ? 0 : sums[place]) + amount;
}
