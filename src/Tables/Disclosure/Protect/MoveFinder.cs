using System.Runtime.CompilerServices;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A cell can move one way by no more than the capacities of those of these cells that are hidden.</summary>
internal sealed record CapacityConstraint(int[] Cells, double[] Capacities);

/// <summary>How a search for a move ended.</summary>
internal abstract record MoveResult
{
    public sealed record Found(Move Move) : MoveResult;

    /// <param name="Reason">Null where it is whole numbers, or the companions of a requirement, that stand in the way.</param>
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
    /// <summary>Whether a cell is hidden anyway.</summary>
    public bool IsFree(int cell) => uses[cell] > 0 || weights[cell] == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(int column, bool above)
    {
        double jitter = new EvenCosts(seed).Of(column, above);
        return (hiddenCellCost * jitter) + (uses[column] > 0 ? 0 : weights[column] * (1 + (noise * (jitter - 1)))
            * Math.Max(1, amount / Math.Max(1, above ? room.Upper[column] : -room.Lower[column])));
    }
}

/// <summary>Finds cheap moves that shift one cell far enough: hypercubes, or the solutions of a small linear program.</summary>
internal sealed class MoveFinder(SuppressionTable table)
{
    // Divisible by every small number, so that multipliers which are simple fractions stay exact.
    private const double Denominator = 720720;

    private readonly NearestPoint<MoveCosts> point = new(table.Relations, table.Matrix, new long[table.CellCount]);
    private readonly Int128[] sums = new Int128[Math.Max(table.CellCount, table.Relations.Length)];
    private readonly IndexSet touched = new(Math.Max(table.CellCount, table.Relations.Length));
    private readonly Stack<(int Cell, long Lower, long Upper)> imposed = [];
    private int nodesLeft;

    /// <summary>How far each cell may move.</summary>
    public Intervals Box { get; } = new([.. table.Deviations.Lower], [.. table.Deviations.Upper]);

    /// <summary>Arithmetic operations so far, roughly. It is the same on every run.</summary>
    public double Spent { get; set; }

    private HypercubeSearch Hypercubes => field ??= new HypercubeSearch(table, Box);

    public void Allow(int cell, bool allowed) =>
        (Box.Lower[cell], Box.Upper[cell]) = allowed ? (table.Deviations.Lower[cell], table.Deviations.Upper[cell]) : (0, 0);

    /// <summary>The cheapest move that takes a requirement's cell this far, by linear programming.</summary>
    /// <param name="amount">Negative for down.</param>
    public MoveResult Find(Requirement need, long amount, MoveCosts costs, double work, CancellationToken stop)
    {
        if (amount > Box.Upper[need.Cell] || amount < Box.Lower[need.Cell])
        {
            return new MoveResult.Blocked(new CapacityConstraint([need.Cell], [table.RoomOf(need.Cell, amount > 0)]));
        }

        Impose(need, amount);
        nodesLeft = Tuning.MaxNodes;
        var result = Solve(costs, work, stop) switch
        {
            SimplexStatus.Optimal => Finish(stop),
            SimplexStatus.Infeasible when Explain(need, amount > 0) is { } reason && Passes(reason) < Math.Abs(amount) =>
                new MoveResult.Blocked(reason),
            SimplexStatus.Infeasible when need.Companions.Length > 0 => new MoveResult.Blocked(null),
            _ => new MoveResult.Unknown(),
        };
        Spent += 2000 + work - point.Work;
        Release();
        return result;
    }

    /// <summary>The same, among the cells that a program over the whole table moves; null if that finds nothing.</summary>
    public Move? FindInWholeTable(Requirement need, long amount, MoveCosts costs, CancellationToken stop)
    {
        if (amount > Box.Upper[need.Cell] || amount < Box.Lower[need.Cell])
        {
            return null;
        }

        Impose(need, amount);
        var (moved, spent) = WholeTableProgram.Solve(table, Box, costs, stop);
        Spent += spent;
        Release();
        if (moved is null)
        {
            return null;
        }

        for (int cell = 0; cell < moved.Length; cell++)
        {
            if (!moved[cell])
            {
                Narrow(cell, 0, 0);
            }
        }

        var result = Find(need, amount, costs, Tuning.MaxUnitWork, stop);
        Release();
        return (result as MoveResult.Found)?.Move;
    }

    /// <summary>Why not even real amounts can take a requirement's cell this far; null if they can, or may.</summary>
    public CapacityConstraint? FindObstacle(Requirement need, long amount, MoveCosts costs, double work, CancellationToken stop)
    {
        Impose(need with { Companions = [] }, amount);
        var reason = Solve(costs, work, stop) == SimplexStatus.Infeasible ? Explain(need, amount > 0) : null;
        Spent += 2000 + work - point.Work;
        Release();
        return reason;
    }

    /// <summary>A cheap hypercube, which also takes a requirement's companions far enough; null if none was found.</summary>
    public Move? FindHypercube(Requirement need, HypercubeGoal goal)
    {
        var rising = Array.FindAll(need.Companions, companion => companion.Change > 0);
        int[] starts = [.. goal.Starts, .. rising.Select(companion => companion.Cell)];
        long amount = rising.Aggregate(goal.Amount, (most, companion) => Math.Max(most, companion.Change));
        if (Array.Exists(starts, cell => amount > Box.Upper[cell] || amount < Box.Lower[cell]))
        {
            return null;
        }

        Impose(need, amount);
        var move = Hypercubes.Find(goal with { Starts = starts, Amount = amount });
        Spent += 2000 + Hypercubes.Spent;
        Release();
        return move;
    }

    // Narrows the box to what a requirement asks, until it is released.
    private void Impose(Requirement need, long amount)
    {
        var (lowest, highest) = (Box.Lower[need.Cell], Box.Upper[need.Cell]);
        foreach (int known in need.Known ?? [])
        {
            Narrow(known, 0, 0);
        }

        foreach (var (cell, change) in need.Companions)
        {
            Narrow(cell, Math.Max(change, Box.Lower[cell]), Box.Upper[cell]);
        }

        Narrow(
            need.Cell,
            amount > 0 ? amount : Math.Min(amount, lowest),
            amount < 0 ? amount : Math.Max(amount, highest));
    }

    private void Narrow(int cell, long lower, long upper)
    {
        imposed.Push((cell, Box.Lower[cell], Box.Upper[cell]));
        (Box.Lower[cell], Box.Upper[cell]) = (lower, upper);
    }

    private void Release()
    {
        while (imposed.TryPop(out var before))
        {
            (Box.Lower[before.Cell], Box.Upper[before.Cell]) = (before.Lower, before.Upper);
        }
    }

    private SimplexStatus Solve(MoveCosts costs, double work, CancellationToken stop)
    {
        int[] narrowed = [.. imposed.Select(before => before.Cell).Where(cell => Box.Lower[cell] > 0 || Box.Upper[cell] < 0)];
        point.Start(Difference.None, narrowed, costs);
        point.Work = work;
        return Array.Exists(narrowed, Box.IsEmpty) ? SimplexStatus.Infeasible : point.Solve(Box, stop);
    }

    // Amounts take the optimal point as it is. That no whole point exists says nothing of them.
    private MoveResult Finish(CancellationToken stop)
    {
        if (!table.IsReal)
        {
            return Dive(stop);
        }

        long denominator = 1;
        foreach (int cell in point.Basic)
        {
            denominator *= DenominatorOf(point[cell] * denominator, Tuning.MaxDenominator / denominator);
        }

        return ExactMove(denominator) is { } move ? new MoveResult.Found(move)
            : Dive(stop) as MoveResult.Found ?? (MoveResult)new MoveResult.Unknown();
    }

    // Of the first convergent of its continued fraction that is close to a number, or the last within the limit.
    private static long DenominatorOf(double number, long limit)
    {
        double fraction = number - Math.Floor(number), rest = fraction;
        long earlier = 0, latest = 1;
        while (Math.Abs((fraction * latest) - Math.Round(fraction * latest)) > 1e-5)
        {
            double next = (Math.Floor(1 / rest) * latest) + earlier;
            if (next > limit)
            {
                break;
            }

            (earlier, latest) = (latest, (long)next);
            rest = (1 / rest) - Math.Floor(1 / rest);
        }

        return latest;
    }

    // What a constraint lets through with the cells that may move.
    private double Passes(CapacityConstraint reason) =>
        reason.Capacities.Where((_, i) => Box.Lower[reason.Cells[i]] < 0 || Box.Upper[reason.Cells[i]] > 0).Sum();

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
            return ExactMove(1) is { } move ? new MoveResult.Found(move) : new MoveResult.Unknown();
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

    // The point in whole units of one over the denominator, if it then keeps every relation and bound.
    private Move? ExactMove(long denominator)
    {
        if (table.MaxDeviation > long.MaxValue / 2 / denominator)
        {
            return null;
        }

        long Rounded(int cell) => (long)Math.Round(point[cell] * denominator);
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

        bool IsInBox(int cell) =>
            Rounded(cell) >= Box.Lower[cell] * denominator && Rounded(cell) <= Box.Upper[cell] * denominator;
        bool fits = moved.All(IsInBox) && touched.Members.ToArray().All(row => sums[row] == 0);
        return fits ? Move.Along(cells, Array.ConvertAll(cells, Rounded), table, denominator) : null;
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
