using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// In a large sparse component, moves the goal's column ever further in a known table, and mends the equations.
/// </summary>
internal sealed class Mending(Desk desk) : ITactic
{
    private const long FirstTries = 100_000;

    private Mender? mender;

    public Outcome Pursue(Attempt attempt)
    {
        if (desk.Imbalance is null)
        {
            return Outcome.Unsuited;
        }

        mender ??= new Mender(desk.Imbalance);
        var (goal, ledger, box) = (attempt.Goal, desk.Ledger, desk.Ledger.Proven.Copy());
        long[] table = desk.Columns(attempt.Near);
        for (long step = 1; desk.IsOpen(attempt); step *= 2)
        {
            long value = ledger.Reached.Side(goal) + (goal.Sign * Math.Min(step, ledger.Gap(goal)));
            table[goal.Column] = box.Lower[goal.Column] = box.Upper[goal.Column] = value;
            if (!mender.Mend(table, box, box, FirstTries * attempt.Effort, desk.Random, attempt.Stop) || !desk.Offer(table))
            {
                break;
            }
        }

        return desk.Conclude(attempt);
    }
}
