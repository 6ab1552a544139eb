namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>With at most one degree of freedom, the two tables at the ends of the line close every goal.</summary>
internal sealed class Line(Desk desk) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        try
        {
            if (desk.Freedom <= 1 && desk.Ledger.Lattice(desk.Stop) is { Dimension: <= 1 } line)
            {
                Array.ForEach(desk.Ledger.ProveAlong(line), end => desk.Offer(end));
            }
        }
        catch (OverflowException)
        {
            // Then nothing is known.
        }

        return desk.Conclude(attempt, Outcome.Unsuited);
    }
}
