using Shuttle.Kernels;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A demand that got no cover.</summary>
/// <param name="Blocks">For each way that it cannot go far enough, why. Empty if the search gave up.</param>
internal sealed record Shortfall(Demand Demand, Route.Blocked[] Blocks);

/// <summary>Covers demands with moves that the pattern has already, and else with the cheapest new ones.</summary>
internal sealed class CoverBuilder(SuppressionTable table, Router router, RandomStream random, CancellationToken stop)
{
    // For a first try, in arithmetic operations. Each try after it has four times as much, and a higher toll.
    private const double LeastWork = 2e6, MostWork = 1e8;

    // A cell that many covers use is not searched through all of them.
    private const int MostLenders = 24;

    private readonly Queue<Demand> pending = [];
    private readonly HashSet<Demand> seen = [];
    private Pattern pattern = null!;
    private int owner;
    private double firstWork = LeastWork;

    /// <summary>What the search takes each cell to cost, where 1 is typical.</summary>
    public double[] Prices { get; set; } = Array.ConvertAll(table.Weights, weight => weight / table.TypicalWeight);

    /// <summary>Up to what share each price is raised at random.</summary>
    public double Noise { get; set; }

    /// <summary>How often a search that runs out of work is tried again.</summary>
    public int Retries { get; set; } = 6;

    /// <summary>
    /// What a hidden cell costs to move. A low toll finds the cheapest moves, but looks through much of the table.
    /// </summary>
    public double Toll { get; set; } = 1e-6 * table.CellCount;

    /// <summary>Adds a cover for a demand that has none. On a shortfall, it is left with a part of one.</summary>
    public Shortfall? Cover(Pattern covered, int demand)
    {
        (pattern, owner) = (covered, demand);
        pending.Clear();
        seen.Clear();
        Ask(table.Demands[demand]);
        while (pending.TryDequeue(out var next))
        {
            if (Meet(next) is { } shortfall)
            {
                return shortfall;
            }

            // An insider whose cell is in none of the moves learns nothing from them.
            // A total may be no secret from its own contributor, and that is left for the audit to say.
            foreach (var move in next.Known is null && table.Lone.Length > 0 ? pattern.CoverOf(owner) : [])
            {
                foreach (int cell in move.Touches(next.Cell) ? move.Cells : [])
                {
                    Ask(table.IsLone(cell) && !table.AreNested(cell, next.Cell) ? next with { Known = cell } : next);
                }
            }
        }

        return null;
    }

    private void Ask(Demand demand)
    {
        if (seen.Add(demand))
        {
            pending.Enqueue(demand);
        }
    }

    private Shortfall? Meet(Demand demand)
    {
        if (Reach(demand) is var (down, up) && demand.IsMetBy(down, up))
        {
            return null;
        }

        Borrow(demand);
        foreach (long amount in (ReadOnlySpan<long>)[-demand.Down, demand.Up])
        {
            (down, up) = Reach(demand);
            if ((amount > up || -amount > down) && Find(demand, amount) is var route && !Take(route))
            {
                return new Shortfall(demand, route is Route.Blocked blocked ? [blocked] : []);
            }
        }

        return Widen(demand);
    }

    // The rest of the width goes whichever way is cheaper. If neither has room for all, up goes as far as it can.
    private Shortfall? Widen(Demand demand)
    {
        var (down, up) = Reach(demand);
        if (demand.IsMetBy(down, up))
        {
            return null;
        }

        var rise = Find(demand, demand.UpFor(down));
        var fall = Price(rise) == 0 ? rise : Find(demand, -demand.DownFor(up));
        if (Take(Price(rise) <= Price(fall) ? rise : fall))
        {
            return null;
        }

        for (long beyond = demand.UpFor(down); rise is Route.Blocked && (up = Reach(demand).Up) < beyond - 1;)
        {
            long middle = up + ((beyond - up) / 2);
            (rise, beyond) = Find(demand, middle) is var route && Take(route) ? (rise, beyond) : (route, middle);
        }

        (down, up) = Reach(demand);
        return demand.IsMetBy(down, up) || Take(fall = up > 0 ? Find(demand, -demand.DownFor(up)) : fall) ? null
            : new Shortfall(demand, (rise, fall) is (Route.Blocked above, Route.Blocked below) ? [above, below] : []);
    }

    private (long Down, long Up) Reach(Demand demand)
    {
        var (down, up) = (0L, 0L);
        foreach (var move in pattern.CoverOf(owner))
        {
            var reach = move.Reach(demand);
            (down, up) = (Math.Max(down, reach.Down), Math.Max(up, reach.Up));
        }

        return (down, up);
    }

    // Takes the shortest move of another cover that does all that is asked, or else any that does one side.
    private void Borrow(Demand demand)
    {
        var (down, up) = Reach(demand);
        Move? whole = null, rising = null, falling = null;
        static Move Shorter(Move? best, Move move) => best?.Cells.Length <= move.Cells.Length ? best : move;
        foreach (int lender in pattern.UsersOf(demand.Cell).Take(MostLenders))
        {
            foreach (var move in pattern.CoverOf(lender))
            {
                var reach = move.Reach(demand);
                whole = demand.IsMetBy(Math.Max(down, reach.Down), Math.Max(up, reach.Up)) ? Shorter(whole, move) : whole;
                rising = up < demand.Up && reach.Up >= demand.Up ? Shorter(rising, move) : rising;
                falling = down < demand.Down && reach.Down >= demand.Down ? Shorter(falling, move) : falling;
            }
        }

        foreach (var move in (whole is null ? new[] { rising, falling } : [whole]).OfType<Move>().Distinct())
        {
            Take(new Route.Found(move));
        }
    }

    private Route Find(Demand demand, long amount)
    {
        Route route = new Route.Unknown();
        for (int tries = 0; tries <= Retries && route is Route.Unknown && !stop.IsCancellationRequested; tries++)
        {
            double effort = Math.Pow(4, tries);
            var costs = new RouteCosts(
                Prices, pattern.Uses, table.Room, Math.Abs(amount), Toll * effort, Noise, (uint)random.NextBits());
            route = router.Find(demand, amount, costs, firstWork * effort, stop);

            // It settles where about one search in ten runs out.
            firstWork = Math.Clamp(firstWork * (route is Route.Unknown ? 1.3 : 0.97), LeastWork, MostWork);
        }

        return route;
    }

    private double Price(Route route) => route is Route.Found(var move)
        ? move.Cells.Sum(cell => pattern.Uses[cell] > 0 ? 0 : Prices[cell])
        : double.PositiveInfinity;

    private bool Take(Route route)
    {
        if (route is Route.Found(var move))
        {
            pattern.Add(owner, move);
            foreach (int cell in table.OfSecondaries is null ? [] : move.Cells)
            {
                Ask(table.Roles[cell] == CellRole.Candidate ? table.OfSecondary(cell) : table.Demands[owner]);
            }
        }

        return route is Route.Found;
    }
}
