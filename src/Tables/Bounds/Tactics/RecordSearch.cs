using Shuttle.Tables.Bounds.Records;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Moves people into or out of the goal's cell, and repairs the published entries by changing others, one attribute at a time.
/// If that fails, it moves half as many and goes on from what it reached. It needs no matrix and no array of cells.
/// </summary>
/// <param name="curvature">0 suits sparse tables, where errors are a few people. 1 suits large groups.</param>
internal sealed class RecordSearch(TacticContext context, float curvature) : ITactic
{
    // Steps of a repair without progress, and the failed repairs that end a first attempt.
    private const int FirstPatience = 1000, FirstFailures = 2;

    private readonly RecordMover mover = new(context, curvature);

    public Outcome Pursue(Attempt attempt)
    {
        var (goal, ledger) = (attempt.Goal, context.Ledger);
        long patience = FirstPatience * attempt.Effort;
        if (!goal.IsAnyTable && context.Part.BlockOf(goal.Column) is null)
        {
            return Outcome.Exhausted;
        }

        // A table that is as far as local changes go may be a dead end, so every other round starts afresh.
        mover.Records.GoTo(attempt.Round % 2 == 0 ? attempt.Near : ledger.Origin);
        mover.Repair.Settings = RepairSettings.For(attempt);
        if (goal.IsAnyTable)
        {
            Populate();
            mover.Finish(mover.Repair.Run(100 * patience, attempt.Stop));
            return context.Conclude(attempt);
        }

        long stride = long.MaxValue;
        for (int failures = 0; failures < FirstFailures + attempt.Round && stride > 0 && context.IsOpen(attempt);)
        {
            long now = mover.ValueOf(goal.Column), moved = Math.Clamp(goal.Sign * (ledger.Aim(goal) - now), 0, stride);
            bool repaired = mover.Push(goal, now + (goal.Sign * moved), patience, attempt.Stop) && moved > 0;
            stride = repaired ? 2 * moved : moved / 2;
            failures += repaired ? 0 : 1;
        }

        return context.Conclude(attempt);
    }

    // Search only moves people, so a first table starts with as many as the entries lack, the most detailed entries first. After
    // a tabulation that is exact throughout, everyone is there.
    private void Populate()
    {
        var (records, publication) = (mover.Records, context.Part.Publication);
        bool IsExact(Tabulation table) => publication.Entries.Lower.AsSpan(table.Start, table.Size)
            .SequenceEqual(publication.Entries.Upper.AsSpan(table.Start, table.Size));
        var order = publication.Tabulations.OrderByDescending(table => (table.Axes.Length, table.Size)).ToArray();
        foreach (var tabulation in Array.Find(order, IsExact) is { } exact ? [exact] : order)
        {
            foreach (int entry in Enumerable.Range(tabulation.Start, tabulation.Size).Where(entry =>
                records.Penalties.Excess(entry) < 0))
            {
                int group = records.Groups.At(tabulation.FirstCell(entry, context.Part.Shape.Rank));
                records.Add(group, -records.Penalties.Excess(entry));
            }
        }
    }
}
