using Shuttle.Tables.Bounds.Records;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Turns the witness of one upper bound into that of the next. Cells with the same smallest entry take the same people, so the
/// group moves on to the most alike of them that is still open, and only the attributes that differ need repair.
/// </summary>
internal sealed class Neighbours : ITactic
{
    private const int FirstPatience = 1000, MaxFailures = 8, MaxWalk = 500, MaxCompared = 300;

    private readonly TacticContext context;
    private readonly RecordMover mover;
    private readonly Dictionary<int, List<int>> bySmallestEntry = [];
    private readonly int[] entries, here, there;

    public Neighbours(TacticContext context)
    {
        (this.context, mover) = (context, new RecordMover(context, curvature: 0));
        (entries, here, there) =
            (new int[context.Part.Publication.Tabulations.Length], new int[context.Part.Shape.Rank], new int[context.Part.Shape.Rank]);
        foreach (var goal in context.Ledger.OpenGoals().ToArray().Where(goal => goal.Upper && goal.Column < context.Part.Cells.Length))
        {
            int entry = SmallestEntry(goal.Column);
            (bySmallestEntry.GetValueOrDefault(entry) ?? (bySmallestEntry[entry] = [])).Add(goal.Column);
        }

        foreach (var columns in bySmallestEntry.Values)
        {
            columns.Sort();
        }
    }

    public Outcome Pursue(Attempt attempt)
    {
        if (attempt.Goal.Column >= context.Part.Cells.Length)
        {
            return Outcome.Exhausted;
        }

        var alike = bySmallestEntry.GetValueOrDefault(SmallestEntry(attempt.Goal.Column)) ?? [];
        bool Reaches(int column) => new Goal(column, true) is var goal
            && mover.Push(goal, context.Ledger.Aim(goal), FirstPatience * attempt.Effort, attempt.Stop);
        mover.Records.GoTo(attempt.Near);
        mover.Repair.Settings = RepairSettings.For(attempt);
        HashSet<int> tried = [];
        int last = attempt.Goal.Column;
        for (int walked = Reaches(last) ? 0 : MaxWalk, failures = 0;
            walked < MaxWalk && failures < MaxFailures && !attempt.Stop.IsCancellationRequested
                && Nearest(last, alike, tried) is { } next;
            walked++)
        {
            (last, failures) = Reaches(next) ? (next, 0) : (last, failures + 1);
            tried.Add(next);
        }

        return context.Conclude(attempt);
    }

    private int SmallestEntry(int column)
    {
        context.Part.Shape.ReadLevels(context.Part.Cells[column], here);
        context.Part.Publication.EntriesOf(here, entries);
        return entries.MinBy(entry => context.Part.Publication.Entries.Upper[entry]);
    }

    // Among many cells one that differs in a single level is looked up; among few, they are all compared.
    private int? Nearest(int column, List<int> alike, HashSet<int> tried)
    {
        var (part, random) = (context.Part, context.Random);
        bool IsWanted(int other) => context.Ledger.IsOpen(new Goal(other, true)) && !tried.Contains(other);
        part.Shape.ReadLevels(part.Cells[column], here);
        for (int look = 0; look < MaxCompared && alike.Count > MaxCompared; look++)
        {
            int v = random.Next(here.Length);
            here.CopyTo(there, 0);
            there[v] = random.Next(part.Shape.LevelCount(v));
            if (part.TryColumn(there, out int other) && IsWanted(other) && alike.BinarySearch(other) >= 0)
            {
                return other;
            }
        }

        alike.RemoveAll(other => !context.Ledger.IsOpen(new Goal(other, true)));
        var (nearest, least) = ((int?)null, int.MaxValue);
        foreach (int other in alike.Where(IsWanted))
        {
            part.Shape.ReadLevels(part.Cells[other], there);
            (nearest, least) = RecordMover.Distance(here, there) is var distance && distance < least
                ? (other, distance)
                : (nearest, least);
        }

        return nearest;
    }
}
