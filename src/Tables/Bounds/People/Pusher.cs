using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.People;

/// <summary>Sets one column of a crowd's table to a value, holds it there, and repairs the rest.</summary>
internal sealed class Pusher
{
    private readonly Desk desk;

    public Pusher(Desk desk, float curvature)
    {
        (this.desk, Crowd) = (desk, new Crowd(desk, curvature));
        Repair = new Repair(Crowd, desk);
    }

    public Crowd Crowd { get; }

    public Repair Repair { get; }

    /// <summary>A column's value in the crowd's table.</summary>
    public long ValueOf(int column) => column < desk.Part.Cells.Length
        ? Crowd.Piles[Crowd.PileOf(column)].Count
        : Crowd.Penalties.Sum(desk.Part.Publication.BlockEntries[column - desk.Part.Cells.Length]);

    /// <summary>True with a table that the ledger has accepted. Otherwise the crowd is as it was.</summary>
    public bool Push(Goal goal, long value, long patience, CancellationToken stop)
    {
        int? pile = goal.Column < desk.Part.Cells.Length ? Crowd.PileOf(goal.Column) : null;
        bool placed = true;
        if (pile is not { } own)
        {
            Crowd.Penalties.Require(
                desk.Part.Publication.BlockEntries[goal.Column - desk.Part.Cells.Length],
                goal.Upper ? value : desk.Ledger.Proven.Lower[goal.Column],
                goal.Upper ? desk.Ledger.Proven.Upper[goal.Column] : value);
        }
        else if (goal.Upper)
        {
            Crowd.Piles.Freeze(own, true);
            Gather(own, value);
        }
        else
        {
            Repair.Closed.Add(Crowd.Piles[own].Hash);
            placed = Repair.Evict(own, Crowd.Piles[own].Count - value);
        }

        bool repaired = placed && Repair.Run(patience, stop);
        if (pile is { } frozen && goal.Upper)
        {
            Crowd.Piles.Freeze(frozen, false);
        }

        return Finish(repaired);
    }

    /// <summary>Lifts every hold, and offers the table if it was repaired.</summary>
    public bool Finish(bool repaired)
    {
        Repair.Closed.Clear();
        Crowd.Penalties.Relax();
        if (!repaired)
        {
            Crowd.Retreat();
        }

        return repaired && Crowd.Offer();
    }

    // The people come from the cell's smallest entry, which has the least room for anyone else, and the most alike go first.
    private void Gather(int target, long value)
    {
        var (piles, penalties) = (Crowd.Piles, Crowd.Penalties);
        int smallest = Crowd.EntriesOf(target)[0];
        foreach (int entry in Crowd.EntriesOf(target))
        {
            penalties.Reserve(entry, value);
            smallest = desk.Part.Publication.Entries.Upper[entry] < desk.Part.Publication.Entries.Upper[smallest]
                ? entry
                : smallest;
        }

        int[] members = Repair.Members(smallest);
        long wanted = value - piles[target].Count, lacking = wanted;
        if (penalties.Sum(smallest) > value)
        {
            int[] distances = [.. members.Select(pile =>
                (Distance(piles.Levels(pile), piles.Levels(target)) << 16) + desk.Random.Next(1 << 16))];
            Array.Sort(distances, members);
        }

        for (int i = 0; i < members.Length && lacking > 0; i++)
        {
            long people = Math.Min(lacking, piles[members[i]].Count);
            Crowd.Add(members[i], -people);
            lacking -= people;
        }

        Crowd.Add(target, Math.Max(0, wanted));
    }

    /// <summary>The number of attributes in which two cells differ.</summary>
    public static int Distance(ReadOnlySpan<int> one, ReadOnlySpan<int> other)
    {
        int differing = 0;
        for (int v = 0; v < one.Length; v++)
        {
            differing += one[v] == other[v] ? 0 : 1;
        }

        return differing;
    }
}
