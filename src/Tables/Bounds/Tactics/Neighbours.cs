using Shuttle.Tables.Bounds.Records;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Turns the witness of one upper bound into that of the next. Cells with the same smallest entry take the same people, so the
/// group moves on to the most alike of them that is still open, and only the attributes that differ need repair.
/// </summary>
internal sealed class Neighbours(TacticContext context) : ITactic
{
    // Steps of a repair without progress; failures in a row that end a walk; cells in one walk; cells compared for the next.
    private const int FirstPatience = 1000, MaxFailures = 8, MaxWalk = 500, MaxCompared = 300;

    private readonly RecordMover mover = new(context, curvature: 0);
    private readonly int[] entries = new int[context.Part.Publication.Tabulations.Length];
    private readonly int[] here = new int[context.Part.Shape.Rank], there = new int[context.Part.Shape.Rank];

    // The columns whose upper bounds were open at first, in increasing order.
    private Dictionary<int, List<int>> BySmallestEntry => field ??= context.Ledger.OpenGoals().ToArray()
        .Where(goal => goal.Upper && goal.Column < context.Part.Cells.Length).Select(goal => goal.Column).Order()
        .GroupBy(SmallestEntry).ToDictionary(columns => columns.Key, columns => columns.ToList());

    public Outcome Pursue(Attempt attempt)
    {
        if (attempt.Goal.Column >= context.Part.Cells.Length)
        {
            return Outcome.Exhausted;
        }

        var alike = BySmallestEntry.GetValueOrDefault(SmallestEntry(attempt.Goal.Column)) ?? [];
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
            failures = Reaches(next) ? 0 : failures + 1;
            last = failures == 0 ? next : last;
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
        return alike.Where(IsWanted).Cast<int?>()
            .MinBy(other => RecordMover.Distance(here, part.Shape.LevelsOf(part.Cells[other!.Value])));
    }
}
