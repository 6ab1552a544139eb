using Shuttle.Kernels;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A requirement that got no cover.</summary>
/// <param name="Blocks">For each way that it cannot go far enough, why. Empty if the search gave up.</param>
internal sealed record Shortfall(Requirement Requirement, MoveResult.Blocked[] Blocks);

/// <summary>Covers requirements with moves that the pattern has already, and else with the cheapest new ones.</summary>
internal sealed class CoverBuilder(SuppressionTable table, MoveFinder finder, RandomStream random, CancellationToken stop)
{
    private readonly Queue<Requirement> pending = [];
    private readonly HashSet<Requirement> seen = [];
    private Pattern pattern = null!;
    private int owner;
    private double firstWork = Tuning.MinMoveWork;

    /// <summary>What the search takes each cell to cost, where 1 is typical.</summary>
    public double[] Prices { get; set; } = Array.ConvertAll(table.Weights, weight => weight / table.TypicalWeight);

    /// <summary>Up to what share each price is raised at random.</summary>
    public double Noise { get; set; }

    /// <summary>How often a search that runs out of work is tried again.</summary>
    public int Retries { get; set; } = 6;

    /// <summary>Adds a cover for a requirement that has none. On a shortfall, it is left with a part of one.</summary>
    public Shortfall? Cover(Pattern covered, int need)
    {
        (pattern, owner) = (covered, need);
        pending.Clear();
        seen.Clear();
        Ask(table.Requirements[need]);
        while (pending.TryDequeue(out var next))
        {
            if (!IsMet(next) && Meet(next) is { } shortfall)
            {
                return shortfall;
            }

            // An insider whose cell is in none of the moves learns nothing from them.
            // A total may be no secret from its own contributor, and that is left for the audit to say.
            if (next.Known is null && table.Singletons.Length > 0)
            {
                var moved = pattern.CoverOf(owner).Where(move => move.Touches(next.Cell)).SelectMany(move => move.Cells);
                var insiders = moved.Where(cell => table.IsSingleton(cell) && !table.AreNested(cell, next.Cell));
                Array.ForEach([.. insiders], cell => Ask(next with { Known = cell }));
            }
        }

        return null;
    }

    private void Ask(Requirement need)
    {
        if (seen.Add(need))
        {
            pending.Enqueue(need);
        }
    }

    private Shortfall? Meet(Requirement need)
    {
        Borrow(need);
        foreach (long amount in (ReadOnlySpan<long>)[-need.Down, need.Up])
        {
            var (down, up) = Reach(need);
            var result = amount > up || -amount > down ? Find(need, amount) : null;
            Take(result);
            if (result is MoveResult.Blocked or MoveResult.Unknown)
            {
                return new Shortfall(need, result is MoveResult.Blocked blocked ? [blocked] : []);
            }
        }

        return IsMet(need) ? null : Widen(need);
    }

    // The rest of the width goes whichever way is cheaper. If neither has room for all, up goes as far as it can.
    private Shortfall? Widen(Requirement need)
    {
        var (down, up) = Reach(need);
        var rise = Find(need, need.UpFor(down));
        var fall = Price(rise) == 0 ? rise : Find(need, -need.DownFor(up));
        Take(Price(rise) <= Price(fall) ? rise : fall);
        for (long beyond = need.UpFor(down); rise is MoveResult.Blocked && !IsMet(need) && Reach(need).Up < beyond - 1;)
        {
            long middle = (Reach(need).Up + beyond) / 2;
            var result = Find(need, middle);
            Take(result);
            (rise, beyond) = result is MoveResult.Found ? (rise, beyond) : (result, middle);
        }

        if (!IsMet(need) && Reach(need).Up > 0)
        {
            fall = Find(need, -need.DownFor(Reach(need).Up));
            Take(fall);
        }

        MoveResult.Blocked[] reasons = (rise, fall) is (MoveResult.Blocked above, MoveResult.Blocked below) ? [above, below] : [];
        return IsMet(need) ? null : new Shortfall(need, reasons);
    }

    private bool IsMet(Requirement need) => Reach(need) is var (down, up) && need.IsMetBy(down, up);

    private (long Down, long Up) Reach(Requirement need)
    {
        (long Down, long Up)[] reaches = [(0, 0), .. pattern.CoverOf(owner).Select(move => move.Reach(need))];
        return (reaches.Max(reach => reach.Down), reaches.Max(reach => reach.Up));
    }

    // Takes the shortest move of another cover that does all that is asked, or else any that does one side.
    private void Borrow(Requirement need)
    {
        var (down, up) = Reach(need);
        Move? whole = null, rising = null, falling = null;
        static Move Shorter(Move? best, Move move) => best?.Cells.Length <= move.Cells.Length ? best : move;
        foreach (var move in pattern.UsersOf(need.Cell).Take(Tuning.MaxLenders).SelectMany(pattern.CoverOf))
        {
            var reach = move.Reach(need);
            whole = need.IsMetBy(Math.Max(down, reach.Down), Math.Max(up, reach.Up)) ? Shorter(whole, move) : whole;
            rising = up < need.Up && reach.Up >= need.Up ? Shorter(rising, move) : rising;
            falling = down < need.Down && reach.Down >= need.Down ? Shorter(falling, move) : falling;
        }

        foreach (var move in (whole is null ? new[] { rising, falling } : [whole]).OfType<Move>().Distinct())
        {
            Take(new MoveResult.Found(move));
        }
    }

    private MoveResult Find(Requirement need, long amount)
    {
        MoveResult result = new MoveResult.Unknown();
        for (int tries = 0; tries <= Retries && result is MoveResult.Unknown && !stop.IsCancellationRequested; tries++)
        {
            double effort = Math.Pow(4, tries);
            double hiddenCost = Tuning.HiddenCellCost * table.CellCount * effort;
            var costs = new MoveCosts(
                Prices, pattern.Uses, table.Room, Math.Abs(amount), hiddenCost, Noise, (uint)random.NextBits());
            result = finder.Find(need, amount, costs, firstWork * effort, stop);

            // It settles where about one search in ten runs out.
            firstWork *= result is MoveResult.Unknown ? 1.3 : 0.97;
            firstWork = Math.Clamp(firstWork, Tuning.MinMoveWork, Tuning.MaxMoveWork);
        }

        return result;
    }

    private double Price(MoveResult result) => result is MoveResult.Found(var move)
        ? move.Cells.Sum(cell => pattern.Uses[cell] > 0 ? 0 : Prices[cell])
        : double.PositiveInfinity;

    private void Take(MoveResult? result)
    {
        if (result is MoveResult.Found(var move))
        {
            pattern.Add(owner, move);
            foreach (int cell in table.OfSecondaries is null ? [] : move.Cells)
            {
                Ask(table.IsCandidate(cell) ? table.OfSecondary(cell) : table.Requirements[owner]);
            }
        }
    }
}
