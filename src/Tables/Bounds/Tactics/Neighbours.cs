using Shuttle.Tables.Bounds.People;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Turns the witness of one upper bound into that of the next. Cells with the same smallest entry take the same people, so the
/// pile moves on to the most alike of them that is still open, and only the attributes that differ need repair.
/// </summary>
internal sealed class Neighbours : ITactic
{
    private const int FirstPatience = 1000, MostFailures = 8, LongestWalk = 500, MostCompared = 300;

    private readonly Desk desk;
    private readonly Pusher pusher;
    private readonly Dictionary<int, List<int>> bySmallestEntry = [];
    private readonly int[] entries, here, there;

    public Neighbours(Desk desk)
    {
        (this.desk, pusher) = (desk, new Pusher(desk, curvature: 0));
        (entries, here, there) =
            (new int[desk.Part.Publication.Tabulations.Length], new int[desk.Part.Shape.Rank], new int[desk.Part.Shape.Rank]);
        foreach (var goal in desk.Ledger.OpenGoals().ToArray().Where(goal => goal.Upper && goal.Column < desk.Part.Cells.Length))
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
        if (attempt.Goal.Column >= desk.Part.Cells.Length)
        {
            return Outcome.Exhausted;
        }

        var alike = bySmallestEntry.GetValueOrDefault(SmallestEntry(attempt.Goal.Column)) ?? [];
        bool Reaches(int column) => new Goal(column, true) is var goal
            && pusher.Push(goal, desk.Ledger.Aim(goal), FirstPatience * attempt.Effort, attempt.Stop);
        pusher.Crowd.GoTo(attempt.Near);
        pusher.Repair.Manner = Manner.For(attempt);
        HashSet<int> tried = [];
        int last = attempt.Goal.Column;
        for (int walked = Reaches(last) ? 0 : LongestWalk, failures = 0;
            walked < LongestWalk && failures < MostFailures && !attempt.Stop.IsCancellationRequested
                && Nearest(last, alike, tried) is { } next;
            walked++)
        {
            (last, failures) = Reaches(next) ? (next, 0) : (last, failures + 1);
            tried.Add(next);
        }

        return desk.Conclude(attempt);
    }

    private int SmallestEntry(int column)
    {
        desk.Part.Shape.ReadLevels(desk.Part.Cells[column], here);
        desk.Part.Publication.EntriesOf(here, entries);
        return entries.MinBy(entry => desk.Part.Publication.Entries.Upper[entry]);
    }

    // Among many cells one that differs in a single level is looked up; among few, they are all compared.
    private int? Nearest(int column, List<int> alike, HashSet<int> tried)
    {
        var (part, random) = (desk.Part, desk.Random);
        bool IsWanted(int other) => desk.Ledger.IsOpen(new Goal(other, true)) && !tried.Contains(other);
        part.Shape.ReadLevels(part.Cells[column], here);
        for (int look = 0; look < MostCompared && alike.Count > MostCompared; look++)
        {
            int v = random.Next(here.Length);
            here.CopyTo(there, 0);
            there[v] = random.Next(part.Shape.LevelCount(v));
            if (part.TryColumn(there, out int other) && IsWanted(other) && alike.BinarySearch(other) >= 0)
            {
                return other;
            }
        }

        alike.RemoveAll(other => !desk.Ledger.IsOpen(new Goal(other, true)));
        var (nearest, least) = ((int?)null, int.MaxValue);
        foreach (int other in alike.Where(IsWanted))
        {
            part.Shape.ReadLevels(part.Cells[other], there);
            (nearest, least) = Pusher.Distance(here, there) is var distance && distance < least
                ? (other, distance)
                : (nearest, least);
        }

        return nearest;
    }
}
