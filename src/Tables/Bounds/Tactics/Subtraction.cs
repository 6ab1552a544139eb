namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>A total less its other cells, for an open part. In a component, the reduction has done this already.</summary>
internal sealed class Subtraction(TacticContext context) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        if (attempt.Goal.Column < context.Part.Cells.Length)
        {
            context.Ledger.ProveBySubtraction(attempt.Goal.Column);
        }

        return context.Conclude(attempt, Outcome.Exhausted);
    }
}
