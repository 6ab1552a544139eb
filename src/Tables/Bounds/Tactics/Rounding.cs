using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Rounds the most even real table on a goal's face, aimed at many other open goals too. It suits dense tables with large
/// counts and few rows. Where that fails, a linear program finds the face. Later attempts settle for tables short of it.
/// </summary>
internal sealed class Rounding(TacticContext context) : ITactic
{
    // How often the bound at hand was, or would have been, reached without a linear program, and how often not.
    private int hopesMet = 4, hopesDashed;

    public Outcome Pursue(Attempt attempt)
    {
        if (context.Rounder is null)
        {
            return Outcome.Unsuited;
        }

        if (attempt.Round == 0 && 2 * hopesDashed <= hopesMet)
        {
            Try(attempt, null, aimWidely: true);
            hopesDashed += context.Ledger.IsOpen(attempt.Goal) ? 1 : 0;
            hopesMet += context.Ledger.IsOpen(attempt.Goal) ? 0 : 1;
        }

        long Bound() => attempt.Goal.IsAnyTable ? 0 : context.Ledger.Proven.Side(attempt.Goal);
        long before = Bound();
        var equation = context.IsOpen(attempt) ? context.Relax(attempt) : null;
        hopesMet += equation is not null && Bound() == before ? 1 : 0;
        bool hasRealTable = true;
        for (int tries = 0; hasRealTable && tries < 2 * Math.Min(attempt.Effort, 16) && context.IsOpen(attempt); tries++)
        {
            hasRealTable = Try(attempt, equation, aimWidely: tries == 0);
        }

        bool settles = attempt.Round > 0 && !attempt.Goal.IsAnyTable;
        for (long by = 1; settles && context.IsOpen(attempt) && by < context.Ledger.Gap(attempt.Goal); by *= 3)
        {
            Try(attempt, equation, aimWidely: false, shortfall: by);
        }

        return context.Conclude(attempt);
    }

    /// <summary>False if the face seems to hold no table even in real numbers, so that another try is pointless.</summary>
    private bool Try(Attempt attempt, ImpliedEquation? equation, bool aimWidely, long shortfall = 0)
    {
        var (goal, ledger, rounder, stop) = (attempt.Goal, context.Ledger, context.Rounder!, context.Stop);
        context.Count("roundings");
        long value = goal.IsAnyTable ? 0 : ledger.Aim(goal) - (goal.Sign * shortfall);
        var face = ledger.Proven.Copy();
        if (!goal.IsAnyTable)
        {
            face.Tighten(goal.Column, value, value);
        }

        if (equation?.Narrow(face, (j, lower, upper) => face.Tighten(j, lower, upper)) == false || !rounder.Begin(face, stop))
        {
            return false;
        }

        // Lack of time only ends the aiming: a table that is half rounded is worth nothing.
        if (aimWidely && !goal.IsAnyTable)
        {
            rounder.AimAt(context.GoalsInLane(other => other.Upper == goal.Upper), ledger.Proven, context.Random, attempt.Stop);
        }

        if (rounder.Round(context.Random, stop) is { } table)
        {
            context.Offer(table);
        }

        return true;
    }
}
