using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>The shuttle on one cell's collapsed table, for where the whole lattice is out of reach.</summary>
internal sealed class Collapsing(Desk desk) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        if (desk.Part.BlockOf(attempt.Goal.Column)?.Levels.Count(levels => levels is not null) <= CollapsedTable.MostVariables)
        {
            desk.Ledger.ProveByCollapsing(attempt.Goal.Column, attempt.Stop);
        }

        return desk.Conclude(attempt, Outcome.Exhausted);
    }
}
