namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>With at most one degree of freedom, the two tables at the ends of the line close every goal.</summary>
internal sealed class Line(TacticContext context) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        try
        {
            if (context.Freedom <= 1 && context.Ledger.Lattice(context.Stop) is { Dimension: <= 1 } line)
            {
                Array.ForEach(context.Ledger.ProveAlong(line), end => context.Offer(end));
            }
        }
        catch (OverflowException)
        {
            // Then nothing is known.
        }

        return context.Conclude(attempt, Outcome.Unsuited);
    }
}
