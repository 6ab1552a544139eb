using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Repairs a witness of an earlier release. It shows which bounds can be reached together, which is most of the work of finding
/// one. First only its largest cells move, and else it is rounded afresh on the face of the bounds that it reaches.
/// </summary>
internal sealed class Refitting(Desk desk) : ITactic
{
    public Outcome Pursue(Attempt attempt)
    {
        if (desk.Rounder is not { } rounder)
        {
            return Outcome.Unsuited;
        }

        var (proven, near, stop) = (desk.Ledger.Proven, desk.Columns(attempt.Near), desk.Stop);
        Goal[] reached = Array.FindAll(desk.Ledger.OpenGoals().ToArray(), goal => near[goal.Column] == proven.Side(goal));
        var face = proven.Copy();
        Array.ForEach(reached, goal => face.Tighten(goal.Column, near[goal.Column], near[goal.Column]));
        bool Finishes() => rounder.Round(desk.Random, stop) is { } table && desk.Offer(table);
        if (reached.Length > 0
            && ((rounder.BeginNear(near, proven, stop) && Finishes()) || (rounder.Begin(face, stop) && Finishes())))
        {
            desk.Count("witnessesRepaired");
        }

        return desk.Conclude(attempt, Outcome.Exhausted);
    }
}
