using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// CP-SAT on the whole component, for a table beyond those reached. Its tables are checked, but when it says that there is none
/// further, that rests on its word, and is counted.
/// </summary>
internal sealed class IntegerProgram(TacticContext context) : ITactic
{
    private const double FirstSeconds = 0.3;

    public Outcome Pursue(Attempt attempt)
    {
        var (goal, ledger) = (attempt.Goal, context.Ledger);
        long Beyond() => goal.IsAnyTable ? 0 : ledger.Reached.Side(goal) + goal.Sign;
        context.Count("integerSearches");
        using var cases = new CaseSplit(ledger, goal, Beyond());
        var box = cases.Box.Copy();
        var (best, finished) = IntegerSearch.Run(
            context.Matrix, box, goal.Column, goal.Upper, FirstSeconds * attempt.Effort, context.Random.Next(
                int.MaxValue), attempt.Stop);
        if ((best is null || context.Offer(best)) && finished && ledger.IsOpen(goal))
        {
            context.Count("boundsOnSolversWord");
            ledger.Trust(goal, Beyond());
        }

        return context.Conclude(attempt);
    }
}
