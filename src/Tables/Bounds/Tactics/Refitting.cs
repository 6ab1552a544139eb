namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Repairs a witness of an earlier release. It shows which bounds can be reached together, which is most of the work of finding
/// one. First only its largest cells move, and else it is rounded afresh on the face of the bounds that it reaches.
/// </summary>
internal sealed class Refitting(TacticContext context) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        if (context.Rounder is not { } rounder)
        {
            return Outcome.Unsuited;
        }

        var proven = context.Ledger.Proven;
        var near = context.Columns(attempt.Near);
        var stop = context.Stop;
        Goal[] reached = Array.FindAll(context.Ledger.OpenGoals().ToArray(), goal => near[goal.Column] == proven.Side(goal));
        var face = proven.Copy();
        Array.ForEach(reached, goal => face.Tighten(goal.Column, near[goal.Column], near[goal.Column]));
        bool Finishes() => rounder.Round(context.Random, stop) is { } table && context.Offer(table);
        if (reached.Length > 0
            && ((rounder.BeginNear(near, proven, stop) && Finishes()) || (rounder.Begin(face, stop) && Finishes())))
        {
            context.Count("witnessesRepaired");
        }

        return context.Conclude(attempt, Outcome.Exhausted);
    }
}
