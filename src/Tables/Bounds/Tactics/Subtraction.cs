namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>A total less its other cells, for an open part. In a component, the reduction has done this already.</summary>
internal sealed class Subtraction(Desk desk) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        if (attempt.Goal.Column < desk.Part.Cells.Length)
        {
            desk.Ledger.ProveBySubtraction(attempt.Goal.Column);
        }

        return desk.Conclude(attempt, Outcome.Exhausted);
    }
}
