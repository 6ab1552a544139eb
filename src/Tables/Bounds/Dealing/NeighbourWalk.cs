using Shuttle.Tables.Bounds.Tactics;

namespace Shuttle.Tables.Bounds.Dealing;

/// <summary>
/// Keeps recent witnesses of upper bounds, and turns them into those of other cells with the same bound. The people of the old
/// cell move to the new one by one variable at a time, and each time that variable is dealt again for everyone else.
/// </summary>
internal sealed class NeighbourWalk(TacticContext context)
{
    // The cells of all kept witnesses together, and the changes that may be stored on top of one whole table.
    private const int MaxKeptCells = 4_000_000, MaxChain = 32;

    // The cells that one witness is spread to, and how many more failures than successes end that.
    private const int MaxSpread = 64, Patience = 2;

    private readonly Redeal redeal = new(context);
    private readonly Queue<Witness> recent = [];
    private readonly Dictionary<long, List<Witness>> byValue = [];
    private long keptCells;

    /// <summary>Offers a whole table that was made for a goal, and keeps it if it fits.</summary>
    public bool Offer(Goal goal, Difference table) => Offer(goal, table, null) is not null;

    /// <summary>Goes on from a cell that was just closed to the open ones with the same bound, the nearest first.</summary>
    public void Spread(Goal closed, long value, CancellationToken stop)
    {
        var (grid, ledger) = (context.Grid, context.Ledger);
        var alike = context.GoalsInLane(goal => goal.Upper && goal.Column < grid.CellCount && ledger.Aim(goal) == value)
            .OrderBy(goal => grid.Distance(goal.Column, closed.Column)).Take(MaxSpread);
        int credit = Patience;
        foreach (var goal in alike.Where(ledger.IsOpen).TakeWhile(_ => credit > 0 && !stop.IsCancellationRequested))
        {
            credit += Reach(goal) ? 1 : -1;
        }
    }

    /// <summary>Whether the goal was closed.</summary>
    public bool Reach(Goal wanted)
    {
        var (grid, ledger) = (context.Grid, context.Ledger);
        int target = wanted.Column;
        long value = ledger.Aim(wanted);
        var from = wanted.Upper && byValue.TryGetValue(value, out var alike)
            ? alike.MinBy(witness => grid.Distance(witness.Column, target))
            : null;
        while (from is not null && from.Column != target)
        {
            // Only a cell that can hold all those people is a way through, and one that is still open is the best.
            var (variable, next) = Enumerable.Range(0, grid.Shape.Rank)
                .Select(v => (Variable: v, Column: grid.Beside(from.Column, v, grid.Levels[v][target])))
                .Where(step => step.Column >= 0 && step.Column != from.Column && ledger.Proven.Upper[step.Column] >= value)
                .DefaultIfEmpty((Variable: 0, Column: -1))
                .MaxBy(step => step.Column >= 0 && ledger.IsOpen(new Goal(step.Column, true)));
            if (next < 0)
            {
                return false;
            }

            var goal = new Goal(next, true);
            var split = new Split(variable, grid.Levels[variable][next], [grid.Levels[variable][from.Column]]);
            var table = redeal.Run(from.Table, split, goal, value);
            from = table is null ? null : Offer(goal, table, from);
        }

        return !ledger.IsOpen(wanted);
    }

    private Witness? Offer(Goal goal, Difference table, Witness? source)
    {

        // A table that is kept for a proof costs less as a change to its source.
        var revision = context.Ledger.KeepsTables && source?.Chain < MaxChain
            ? new Revision(source.Revision, Difference.Sum([table, source.Table.Negated()]))
            : new Revision(null, table);
        if (!context.Offer(revision))
        {
            return null;
        }

        int chain = revision.Parent is null ? 0 : source!.Chain + 1;
        var witness = new Witness(goal.Column, Redeal.CountIn(table, goal.Column), table, revision, chain);
        if (goal.Upper && !context.Ledger.IsOpen(goal))
        {
            Keep(witness);
        }

        return witness;
    }

    private void Keep(Witness witness)
    {
        byValue.TryAdd(witness.Value, []);
        byValue[witness.Value].Add(witness);
        recent.Enqueue(witness);
        keptCells += 64 + witness.Table.Amounts.Length;
        while (keptCells > Math.Min(MaxKeptCells, context.Memory / 100))
        {
            var oldest = recent.Dequeue();
            byValue[oldest.Value].RemoveAt(0);
            keptCells -= 64 + oldest.Table.Amounts.Length;
        }
    }

    private sealed record Witness(int Column, long Value, Difference Table, Revision Revision, int Chain);
}
