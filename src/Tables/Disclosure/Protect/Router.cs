using System.Runtime.CompilerServices;
using Shuttle.Tables.Model;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A cell can move one way by no more than the shares of those of these cells that are hidden.</summary>
internal sealed record Bottleneck(int[] Cells, double[] Shares);

/// <summary>How a search for a move ended.</summary>
internal abstract record Route
{
    public sealed record Found(Move Move) : Route;

    /// <param name="Reason">Null where real amounts could move that far, and only whole ones cannot.</param>
    public sealed record Blocked(Bottleneck? Reason) : Route;

    public sealed record Unknown : Route;
}

/// <summary>
/// What it costs to move each cell: a toll, which keeps moves short, and for a cell that is still published, its weight spread
/// over the amount that it can carry.
/// </summary>
internal readonly struct RouteCosts(
    double[] weights, int[] uses, Intervals room, double amount, double toll, double noise, uint seed) : IChangeCosts
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(int column, bool above)
    {
        double jitter = new EvenCosts(seed).Of(column, above);
        return (toll * jitter) + (uses[column] > 0 ? 0 : weights[column] * (1 + (noise * (jitter - 1)))
            * Math.Max(1, amount / Math.Max(1, above ? room.Upper[column] : -room.Lower[column])));
    }
}

/// <summary>Finds the cheapest move that shifts one cell far enough, by branch and bound on a small linear program.</summary>
internal sealed class Router
{
    private const int MostNodes = 400;

    // Divisible by every small number, so that multipliers which are simple fractions stay exact.
    private const double Denominator = 720720;

    private readonly SuppressionTable table;
    private readonly NearestPoint<RouteCosts> point;
    private readonly Int128[] sums;
    private readonly IndexSet touched;
    private int nodesLeft;

    public Router(SuppressionTable table)
    {
        (this.table, point) = (table, new(table.Relations, table.Matrix, new long[table.CellCount]));
        int size = Math.Max(table.CellCount, table.Relations.Length);
        (sums, touched, Box) = (new Int128[size], new IndexSet(size), Intervals.Filled(table.CellCount, 0, 0));
        for (int cell = 0; cell < table.CellCount; cell++)
        {
            Allow(cell, true);
        }
    }

    /// <summary>How far each cell may move.</summary>
    public Intervals Box { get; }

    /// <summary>Arithmetic operations so far, roughly. It is the same on every run.</summary>
    public double Spent { get; set; }

    public void Allow(int cell, bool allowed)
    {
        long most = allowed && table.Roles[cell] != CellRole.Fixed ? table.FarEnough : 0;
        (Box.Lower[cell], Box.Upper[cell]) = (Math.Max(table.Room.Lower[cell], -most), Math.Min(table.Room.Upper[cell], most));
    }

    /// <param name="amount">Negative for down.</param>
    /// <param name="whole">False to ask only whether real amounts are blocked.</param>
    public Route Find(Demand demand, long amount, RouteCosts costs, double work, CancellationToken stop, bool whole = true)
    {
        var (cell, known) = (demand.Cell, demand.Known ?? demand.Cell);
        if (whole && (amount > Box.Upper[cell] || amount < Box.Lower[cell]))
        {
            return new Route.Blocked(new Bottleneck([cell], [table.RoomOf(cell, amount > 0)]));
        }

        var (lower, upper, insiders) = (Box.Lower[cell], Box.Upper[cell], (Box.Lower[known], Box.Upper[known]));
        (Box.Lower[known], Box.Upper[known]) = (0, 0);
        (Box.Lower[cell], Box.Upper[cell]) = amount > 0 ? (amount, Math.Max(amount, upper)) : (Math.Min(amount, lower), amount);
        point.Start(Difference.None, [cell], costs);
        (point.Work, nodesLeft) = (work, MostNodes);
        Route route = point.Solve(Box, stop) switch
        {
            SimplexStatus.Infeasible when Explain(demand, amount > 0) is { } reason
                && (!whole || Passes(reason) < Math.Abs(amount)) => new Route.Blocked(reason),
            SimplexStatus.Optimal when whole => Dive(stop),
            _ => new Route.Unknown(),
        };
        Spent += 2000 + work - point.Work;
        ((Box.Lower[known], Box.Upper[known]), (Box.Lower[cell], Box.Upper[cell])) = (insiders, (lower, upper));
        return route;
    }

    // What a bottleneck lets through with the cells that may move.
    private double Passes(Bottleneck reason) =>
        reason.Shares.Where((_, i) => Box.Lower[reason.Cells[i]] < Box.Upper[reason.Cells[i]]).Sum();

    // From an optimal point. Rounding away from zero goes first, since it keeps the cells that the point has.
    private Route Dive(CancellationToken stop)
    {
        var (cell, furthest) = (0, 1e-5);
        foreach (int j in point.Basic)
        {
            double off = Math.Abs(point[j] - Math.Round(point[j]));
            (cell, furthest) = off > furthest ? (j, off) : (cell, furthest);
        }

        if (furthest <= 1e-5)
        {
            return WholeMove() is { } move ? new Route.Found(move) : new Route.Unknown();
        }

        var (floor, lower, upper) = ((long)Math.Floor(point[cell]), Box.Lower[cell], Box.Upper[cell]);
        Route ending = new Route.Blocked(null);
        foreach (bool high in (ReadOnlySpan<bool>)[floor >= 0, floor < 0])
        {
            (Box.Lower[cell], Box.Upper[cell]) = high ? (floor + 1, upper) : (lower, floor);
            var status = Box.IsEmpty(cell) ? SimplexStatus.Infeasible
                : nodesLeft-- > 0 ? point.Solve(Box, stop)
                : SimplexStatus.Unknown;
            Route route = status switch
            {
                SimplexStatus.Optimal => Dive(stop),
                SimplexStatus.Infeasible => new Route.Blocked(null),
                _ => new Route.Unknown(),
            };
            (Box.Lower[cell], Box.Upper[cell]) = (lower, upper);
            if ((ending = route is Route.Blocked ? ending : route) is Route.Found)
            {
                break;
            }
        }

        return ending;
    }

    // The point in integers, if it then keeps every relation and bound.
    private Move? WholeMove()
    {
        List<int> cells = [];
        List<long> amounts = [];
        bool fits = true;
        touched.Clear();
        foreach (int j in point.Moved)
        {
            long amount = (long)Math.Round(point[j]);
            fits &= amount >= Box.Lower[j] && amount <= Box.Upper[j];
            if (amount != 0)
            {
                cells.Add(j);
                amounts.Add(amount);
                var column = table.Matrix.Column(j);
                for (int term = 0; term < column.Rows.Length; term++)
                {
                    Add(column.Rows[term], Math.BigMul(amount, column.Coefficient(term)));
                }
            }
        }

        foreach (int row in touched.Members)
        {
            fits &= sums[row] == 0;
        }

        return fits ? Move.Along([.. cells], [.. amounts], table) : null;
    }

    // Any combination of relations holds for every move, so the bottleneck is true whatever the rounding did to the multipliers.
    private Bottleneck? Explain(Demand demand, bool up)
    {
        var (rows, multipliers) = point.Conflict;
        double least = multipliers.Where(own => Math.Abs(own) > 1e-4).Select(Math.Abs).DefaultIfEmpty(1).Min();
        touched.Clear();
        for (int i = 0; i < rows.Length; i++)
        {
            var (relation, multiplier) = (table.Relations[rows[i]], (long)Math.Round(multipliers[i] / least * Denominator));
            for (int term = 0; term < relation.Columns.Length; term++)
            {
                Add(relation.Columns[term], Math.BigMul(multiplier, relation.Coefficient(term)));
            }
        }

        if (!touched.Contains(demand.Cell) || sums[demand.Cell] == 0)
        {
            return null;
        }

        int[] cells = Array.FindAll(touched.Members.ToArray(), j => sums[j] != 0 && table.CanCarry(j, demand));
        double pivot = (double)sums[demand.Cell] * (up ? -1 : 1);
        return new Bottleneck(cells, Array.ConvertAll(cells, j => table.Share(j, (double)sums[j] / pivot)));
    }

    private void Add(int place, Int128 amount) => sums[place] = (touched.Add(place) ? 0 : sums[place]) + amount;
}
