using Shuttle.Tables.Bounds.People;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Deals one attribute again, for many lower bounds at once. The people of those cells get another level of one variable, and
/// the entries are repaired by changing that variable alone, so that only its own margins ever break.
/// </summary>
internal sealed class Dealing(Desk desk) : ITactic
{
    private const int FirstPatience = 3000, FirstBatch = 256;

    private readonly Pusher pusher = new(desk, curvature: 1);

    // For each variable, how many cells to take on at once: more after a success, and fewer after a failure.
    private readonly double[] batches =
        [.. desk.Part.Shape.Variables.Select(variable => variable.Levels.Length > 1 ? FirstBatch : 0.0)];

    public Outcome Pursue(Attempt attempt)
    {
        var (crowd, repair, ledger) = (pusher.Crowd, pusher.Repair, desk.Ledger);
        int variable = Draw();
        Goal[] others = [.. ledger.OpenGoals().ToArray().Where(goal => !goal.Upper && goal != attempt.Goal)];
        desk.Random.Shuffle(others.AsSpan());
        crowd.GoTo(ledger.Origin);
        repair.Only = variable;
        int[] columns = [.. others.Prepend(attempt.Goal).Select(goal => goal.Column)
            .Where(column => column < desk.Part.Cells.Length).Take((int)batches[variable])];
        Array.ForEach(columns, column => repair.Closed.Add(crowd.Piles[crowd.PileOf(column)].Hash));
        Array.ForEach(columns, column =>
            repair.Evict(crowd.PileOf(column), pusher.ValueOf(column) - ledger.Aim(new Goal(column, false))));

        // Some of those people may have no other place, and must be let back.
        bool repaired = repair.Run(FirstPatience, attempt.Stop);
        repair.Closed.Clear();
        pusher.Finish(repaired || repair.Run(FirstPatience * attempt.Effort, attempt.Stop));
        int closed = columns.Count(column => !ledger.IsOpen(new Goal(column, false)));
        batches[variable] = Math.Clamp(4 * closed > columns.Length ? 2.0 * columns.Length : batches[variable] / 2, 8, 1e6);
        return desk.Conclude(attempt);
    }

    // In proportion to the batches, which favours the variables that have worked.
    private int Draw()
    {
        double rest = desk.Random.NextDouble() * batches.Sum();
        return Math.Max(0, Array.FindIndex(batches, batch => (rest -= batch) < 0));
    }
}
