using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>The shuttle on one cell's collapsed table, for where the whole lattice is out of reach.</summary>
internal sealed class Collapsing(TacticContext context) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        if (context.Part.BlockOf(attempt.Goal.Column)?.Levels.Count(levels => levels is not null) <= CollapsedTable.MaxVariables)
        {
            context.Ledger.ProveByCollapsing(attempt.Goal.Column, attempt.Stop);
        }

        return context.Conclude(attempt, Outcome.Exhausted);
    }
}
