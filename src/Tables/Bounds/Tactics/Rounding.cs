using Shuttle.Tables.Model;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Rounds the most even real table on a goal's face, aimed at many other open goals too. It suits dense tables with large
/// counts and few rows. Where that fails, a linear program finds the face. Later attempts settle for tables short of it.
/// </summary>
internal sealed class Rounding(Desk desk) : ITactic
{
    private const int FewestGoalsToALane = 100;

    // How often the bound at hand was, or would have been, reached without a linear program, and how often not.
    private int hopesMet = 4, hopesDashed;

    public Outcome Pursue(Attempt attempt)
    {
        if (desk.Rounder is null)
        {
            return Outcome.Unsuited;
        }

        if (attempt.Round == 0 && 2 * hopesDashed <= hopesMet)
        {
            Try(attempt, null, aimWidely: true);
            (hopesMet, hopesDashed) = desk.Ledger.IsOpen(attempt.Goal)
                ? (hopesMet, hopesDashed + 1)
                : (hopesMet + 1, hopesDashed);
        }

        long Bound() => attempt.Goal.IsAnyTable ? 0 : desk.Ledger.Proven.Side(attempt.Goal);
        long before = Bound();
        var equation = desk.IsOpen(attempt) ? desk.Relax(attempt) : null;
        hopesMet += equation is not null && Bound() == before ? 1 : 0;
        for (int tries = 0;
            tries < 2 * Math.Min(attempt.Effort, 16) && desk.IsOpen(attempt) && Try(attempt, equation, tries == 0);)
        {
            tries++;
        }

        for (long shortfall = 1;
            attempt.Round > 0 && !attempt.Goal.IsAnyTable && desk.IsOpen(attempt) && shortfall < desk.Ledger.Gap(attempt.Goal);
            shortfall *= 3)
        {
            Try(attempt, equation, aimWidely: false, shortfall);
        }

        return desk.Conclude(attempt);
    }

    /// <summary>False if the face seems to hold no table even in real numbers, so that another try is pointless.</summary>
    private bool Try(Attempt attempt, ImpliedEquation? equation, bool aimWidely, long shortfall = 0)
    {
        var (goal, ledger, rounder, stop) = (attempt.Goal, desk.Ledger, desk.Rounder!, desk.Stop);
        desk.Count("roundings");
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
            rounder.AimAt(GoalsBeside(goal), ledger.Proven, desk.Random, attempt.Stop);
        }

        if (rounder.Round(desk.Random, stop) is { } table)
        {
            desk.Offer(table);
        }

        return true;
    }

    // Units that run at once would all pick the same easy goals, so each keeps to a lane of its own while there are plenty.
    private List<Goal> GoalsBeside(Goal goal)
    {
        List<Goal> open = [.. desk.Ledger.OpenGoals().ToArray().Where(other => other.Upper == goal.Upper)];
        int lanes = 1 << int.Log2(Math.Min(open.Count / FewestGoalsToALane, (2 * desk.Lane.Count) - 1));
        open.RemoveAll(other => ((((uint)other.Column * 2654435761) >> 16) + desk.Lane.Number) % lanes != 0);
        return open;
    }
}
