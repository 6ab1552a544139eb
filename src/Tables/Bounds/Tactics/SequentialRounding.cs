using Shuttle.Tables.Bounds.Dealing;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Builds a witness one variable at a time, for tables of many variables. The real table of most entropy on the goal's face
/// guides a <see cref="GuidedDeal"/>, which starts with the variables that the face depends on. The cheapest way is tried first:
/// a recent witness of a cell with the same bound, then a face that is known already, and then the goal's own linear program.
/// </summary>
internal sealed class SequentialRounding(TacticContext context) : ITactic
{
    // In a first attempt, the deals of one guide, and the groups that a deal's first step may have.
    private const int FirstDeals = 3, FirstGroups = 4096;

    // A known face is tried before a linear program while it has a real table at least once in this many times.
    private const int Patience = 4;

    private readonly CellGrid grid = context.Grid;
    private int knownFaceHits = 2, knownFaceTries;

    public Outcome Pursue(Attempt attempt)
    {
        var (goal, ledger) = (attempt.Goal, context.Ledger);
        if (goal.Column >= grid.CellCount)
        {
            return Outcome.Exhausted;
        }

        if (!context.Walk.Reach(goal))
        {
            Build(attempt);
        }

        if (goal.Upper && !ledger.IsOpen(goal))
        {
            context.Walk.Spread(goal, ledger.Reached.Side(goal), attempt.Stop);
        }

        return context.Conclude(attempt);
    }

    private void Build(Attempt attempt)
    {
        var (goal, ledger) = (attempt.Goal, context.Ledger);
        var dual = context.Duals.BestFor(goal);
        bool hasRealTable = false;
        if ((knownFaceTries < Patience * knownFaceHits || attempt.Round > 0) && KnownFace(goal, dual) is { } known)
        {
            hasRealTable = Deal(attempt, known);
            knownFaceTries++;
            knownFaceHits += hasRealTable ? 1 : 0;
        }

        // Half a linear program is worth little, so only the end of the run cuts it short.
        if (!hasRealTable && ledger.IsOpen(goal))
        {
            long before = ledger.Aim(goal);
            dual = context.Relax(attempt with { Stop = context.Stop });
            if (ledger.IsOpen(goal) && (ledger.Aim(goal) == before || !context.Walk.Reach(goal)))
            {
                Deal(attempt, FaceAt(goal, ledger.Aim(goal), dual));
            }
        }

        // What cannot be closed is at least approached. A face further in has more room.
        for (long shortfall = 1; ledger.IsOpen(goal) && 2 * shortfall < ledger.Gap(goal);)
        {
            Deal(attempt with { Round = 0 }, FaceAt(goal, ledger.Aim(goal) - (goal.Sign * shortfall), dual), deals: 1);
            shortfall = Math.Max(3 * shortfall, ledger.Gap(goal) / 8);
        }
    }

    // Lower bounds are mostly 0, and a goal that asks for less than its bound has room. Neither needs a dual as a rule.
    private Face? KnownFace(Goal goal, ImpliedEquation? dual)
    {
        long aim = context.Ledger.Aim(goal);
        bool hasRoom = !goal.Upper || aim != context.Ledger.Proven.Side(goal);
        return dual is not null || hasRoom
            ? FaceAt(goal, aim, dual)
            : Face.OfEntry(grid, context.Ledger.Proven, goal.Column, aim);
    }

    private Face? FaceAt(Goal goal, long value, ImpliedEquation? dual) => dual is null
        ? Face.Plain(context.Ledger.Proven, goal.Column, value)
        : Face.OfDual(grid, context.Ledger.Proven, goal.Column, value, dual, context.Random);

    /// <summary>False if the face seems to hold no table even in real numbers.</summary>
    private bool Deal(Attempt attempt, Face? face, int deals = FirstDeals)
    {
        context.Stop.ThrowIfCancellationRequested();
        if (face is null || context.Rounder?.Begin(face.Box, context.Stop) != true)
        {
            return false;
        }

        int column = attempt.Goal.Column;
        double[] guide = context.Rounder.RealPoint();
        guide[column] = 0;
        var deal = new GuidedDeal(grid, guide, new Group(column, face.Box.Lower[column]), context.Random, context.Stop);
        for (int i = 0; i < deals * Math.Min(attempt.Effort, 8) && (i == 0 || !attempt.Stop.IsCancellationRequested); i++)
        {
            context.Count("deals");
            var table = deal.Run(face.Binding, FirstGroups << Math.Min(attempt.Round, 4));
            if (table is not null && context.Walk.Offer(attempt.Goal, table))
            {
                break;
            }
        }

        return true;
    }
}
