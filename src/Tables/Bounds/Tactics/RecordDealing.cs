using Shuttle.Tables.Bounds.Records;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Deals one attribute again, for many lower bounds at once. The people of those cells get another level of one variable, and
/// the entries are repaired by changing that variable alone, so that only its own margins ever break.
/// </summary>
internal sealed class RecordDealing(TacticContext context) : ITactic
{
    // Steps of a repair without progress, and the cells that are emptied at once.
    private const int FirstPatience = 3000, FirstBatch = 256;

    private readonly RecordMover mover = new(context, curvature: 1);

    // For each variable, how many cells to take on at once: more after a success, and fewer after a failure.
    private readonly double[] batches =
        [.. context.Part.Shape.Variables.Select(variable => variable.Levels.Length > 1 ? FirstBatch : 0.0)];

    public Outcome Pursue(Attempt attempt)
    {
        var (records, repair, ledger) = (mover.Records, mover.Repair, context.Ledger);
        int variable = Draw();
        Goal[] others = [.. ledger.OpenGoals().ToArray().Where(goal => !goal.Upper && goal != attempt.Goal)];
        context.Random.Shuffle(others.AsSpan());
        records.GoTo(ledger.Origin);
        repair.Only = variable;
        int[] columns = [.. others.Prepend(attempt.Goal).Select(goal => goal.Column)
            .Where(column => column < context.Part.Cells.Length).Take((int)batches[variable])];
        Array.ForEach(columns, column => repair.Closed.Add(records.Groups[records.GroupOf(column)].Hash));
        Array.ForEach(columns, column =>
            repair.Evict(records.GroupOf(column), mover.ValueOf(column) - ledger.Aim(new Goal(column, false))));

        // Some of those people may have no other place, and must be let back.
        bool repaired = repair.Run(FirstPatience, attempt.Stop);
        repair.Closed.Clear();
        mover.Finish(repaired || repair.Run(FirstPatience * attempt.Effort, attempt.Stop));
        int closed = columns.Count(column => !ledger.IsOpen(new Goal(column, false)));
        batches[variable] = Math.Clamp(4 * closed > columns.Length ? 2.0 * columns.Length : batches[variable] / 2, 8, 1e6);
        return context.Conclude(attempt);
    }

    // In proportion to the batches, which favours the variables that have worked.
    private int Draw()
    {
        double rest = context.Random.NextDouble() * batches.Sum();
        return Math.Max(0, Array.FindIndex(batches, batch => (rest -= batch) < 0));
    }
}
