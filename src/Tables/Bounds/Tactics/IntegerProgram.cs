using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// CP-SAT on the whole component, for a table beyond those reached. Its tables are checked, but when it says that there is none
/// further, that rests on its word, and is counted.
/// </summary>
internal sealed class IntegerProgram(Desk desk) : ITactic
{
    private const double FirstSeconds = 0.3;

    public Outcome Pursue(Attempt attempt)
    {
        var (goal, ledger) = (attempt.Goal, desk.Ledger);
        long Beyond() => goal.IsAnyTable ? 0 : ledger.Reached.Side(goal) + goal.Sign;
        desk.Count("integerSearches");
        using var cases = new CaseSplit(ledger, goal, Beyond());
        var box = cases.Box.Copy();
        var (best, finished) = IntegerSearch.Run(
            desk.Matrix, box, goal.Column, goal.Upper, FirstSeconds * attempt.Effort, desk.Random.Next(
                int.MaxValue), attempt.Stop);
        if ((best is null || desk.Offer(best)) && finished && ledger.IsOpen(goal))
        {
            desk.Count("boundsOnSolversWord");
            ledger.Trust(goal, Beyond());
        }

        return desk.Conclude(attempt);
    }
}
