namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// In a large sparse component, moves the goal's column ever further in a known table, and mends the equations.
/// </summary>
internal sealed class Mending(TacticContext context) : ITactic
{
    // Steps of the search in a first attempt.
    private const long FirstTries = 100_000;

    public Outcome Pursue(Attempt attempt)
    {
        if (context.Mender is not { } mender)
        {
            return Outcome.Unsuited;
        }

        var goal = attempt.Goal;
        var ledger = context.Ledger;
        var box = context.Ledger.Proven.Copy();
        long[] table = context.Columns(attempt.Near);
        for (long step = 1; context.IsOpen(attempt); step *= 2)
        {
            long value = ledger.Reached.Side(goal) + (goal.Sign * Math.Min(step, ledger.Gap(goal)));
            table[goal.Column] = box.Lower[goal.Column] = box.Upper[goal.Column] = value;
            if (!mender.Mend(table, box, box, FirstTries * attempt.Effort, context.Random, attempt.Stop) || !context.Offer(table))
            {
                break;
            }
        }

        return context.Conclude(attempt);
    }
}
