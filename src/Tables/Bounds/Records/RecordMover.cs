using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Records;

/// <summary>Sets one column of a records's table to a value, holds it there, and repairs the rest.</summary>
internal sealed class RecordMover
{
    private readonly TacticContext context;

    public RecordMover(TacticContext context, float curvature)
    {
        (this.context, Records) = (context, new RecordSet(context, curvature));
        Repair = new RecordRepair(Records, context);
    }

    public RecordSet Records { get; }

    public RecordRepair Repair { get; }

    /// <summary>A column's value in the records's table.</summary>
    public long ValueOf(int column) => column < context.Part.Cells.Length
        ? Records.Groups[Records.GroupOf(column)].Count
        : Records.Penalties.Sum(context.Part.Publication.BlockEntries[column - context.Part.Cells.Length]);

    /// <summary>True with a table that the ledger has accepted. Otherwise the records is as it was.</summary>
    public bool Push(Goal goal, long value, long patience, CancellationToken stop)
    {
        int? group = goal.Column < context.Part.Cells.Length ? Records.GroupOf(goal.Column) : null;
        bool placed = true;
        if (group is not { } own)
        {
            Records.Penalties.Require(
                context.Part.Publication.BlockEntries[goal.Column - context.Part.Cells.Length],
                goal.Upper ? value : context.Ledger.Proven.Lower[goal.Column],
                goal.Upper ? context.Ledger.Proven.Upper[goal.Column] : value);
        }
        else if (goal.Upper)
        {
            Records.Groups.Freeze(own, true);
            Gather(own, value);
        }
        else
        {
            Repair.Closed.Add(Records.Groups[own].Hash);
            placed = Repair.Evict(own, Records.Groups[own].Count - value);
        }

        bool repaired = placed && Repair.Run(patience, stop);
        if (group is { } frozen && goal.Upper)
        {
            Records.Groups.Freeze(frozen, false);
        }

        return Finish(repaired);
    }

    /// <summary>Lifts every hold, and offers the table if it was repaired.</summary>
    public bool Finish(bool repaired)
    {
        Repair.Closed.Clear();
        Records.Penalties.Relax();
        if (!repaired)
        {
            Records.Retreat();
        }

        return repaired && Records.Offer();
    }

    // The people come from the cell's smallest entry, which has the least room for anyone else, and the most alike go first.
    private void Gather(int target, long value)
    {
        var (groups, penalties) = (Records.Groups, Records.Penalties);
        int smallest = Records.EntriesOf(target)[0];
        foreach (int entry in Records.EntriesOf(target))
        {
            penalties.Reserve(entry, value);
            smallest = context.Part.Publication.Entries.Upper[entry] < context.Part.Publication.Entries.Upper[smallest]
                ? entry
                : smallest;
        }

        int[] members = Repair.Members(smallest);
        long wanted = value - groups[target].Count, lacking = wanted;
        if (penalties.Sum(smallest) > value)
        {
            int[] distances = [.. members.Select(group =>
                (Distance(groups.Levels(group), groups.Levels(target)) << 16) + context.Random.Next(1 << 16))];
            Array.Sort(distances, members);
        }

        for (int i = 0; i < members.Length && lacking > 0; i++)
        {
            long people = Math.Min(lacking, groups[members[i]].Count);
            Records.Add(members[i], -people);
            lacking -= people;
        }

        Records.Add(target, Math.Max(0, wanted));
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
