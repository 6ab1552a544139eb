namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>A requirement that got no cover.</summary>
/// <param name="Blocks">For each way that it cannot go far enough, why. Empty if the search gave up.</param>
internal sealed record Shortfall(Requirement Requirement, MoveResult.Blocked[] Blocks);

/// <summary>Covers requirements with moves that the pattern has already, and else with the cheapest new ones.</summary>
internal sealed class CoverBuilder(SuppressionTable table, MoveChooser chooser)
{
    private readonly Queue<Requirement> pending = [];
    private readonly HashSet<Requirement> seen = [];
    private Pattern pattern = null!;
    private int owner;

    /// <summary>Covers some requirements that have no cover. False on a shortfall, or once the pattern weighs too much.</summary>
    /// <param name="urgency">Requirements with more of it go first.</param>
    public bool CoverAll(Pattern covered, IEnumerable<int> needs, Func<Requirement, double> urgency)
    {
        foreach (int need in needs.OrderByDescending(need => urgency(table.Requirements[need])))
        {
            if (Cover(covered, need) is not null || covered.Weight > chooser.MaxWeight)
            {
                return false;
            }
        }

        return true;
    }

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
                var insiders = moved.Select(table.KnownWith).OfType<int[]>().Distinct()
                    .Where(known => !Array.Exists(known, cell => table.AreNested(cell, next.Cell)));
                Array.ForEach([.. insiders], known => Ask(next with { Known = known }));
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
        long down = 0, up = 0;
        foreach (var move in pattern.CoverOf(owner))
        {
            var reach = move.Reach(need);
            down = Math.Max(down, reach.Down);
            up = Math.Max(up, reach.Up);
        }

        return (down, up);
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

    private MoveResult Find(Requirement need, long amount) => chooser.Find(pattern, need, amount);

    private double Price(MoveResult result) =>
        result is MoveResult.Found(var move) ? chooser.PriceOf(pattern, move) : double.PositiveInfinity;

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
