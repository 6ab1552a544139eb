using System.Numerics.Tensors;
using Shuttle.Tables.Bounds.Tactics;

namespace Shuttle.Tables.Bounds.Records;

/// <summary>Sets one column of a set of records to a value, holds it there, and repairs the rest.</summary>
internal sealed class RecordMover(TacticContext context, float curvature)
{
    public RecordSet Records { get; } = new(context, curvature);

    public RecordRepair Repair => field ??= new RecordRepair(Records, context);

    /// <summary>A column's value in the records.</summary>
    public long ValueOf(int column) => column < context.Part.Cells.Length
        ? Records.Groups[Records.GroupOf(column)].Count
        : Records.Penalties.Sum(context.Part.Publication.BlockEntries[column - context.Part.Cells.Length]);

    /// <summary>True with a table that the ledger has accepted. Otherwise the records are as they were.</summary>
    public bool Push(Goal goal, long value, long patience, CancellationToken stop)
    {
        int? group = goal.Column < context.Part.Cells.Length ? Records.GroupOf(goal.Column) : null;
        bool placed = true;
        if (group is not { } target)
        {
            Records.Penalties.Require(
                context.Part.Publication.BlockEntries[goal.Column - context.Part.Cells.Length],
                goal.Upper ? value : context.Ledger.Proven.Lower[goal.Column],
                goal.Upper ? context.Ledger.Proven.Upper[goal.Column] : value);
        }
        else if (goal.Upper)
        {
            Records.Groups.Freeze(target, true);
            Gather(target, value);
        }
        else
        {
            Repair.Closed.Add(Records.Groups[target].Hash);
            placed = Repair.Evict(target, Records.Groups[target].Count - value);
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
        int[] entries = [.. Records.EntriesOf(target)];
        Array.ForEach(entries, entry => penalties.Reserve(entry, value));
        int smallest = entries.MinBy(entry => context.Part.Publication.Entries.Upper[entry]);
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
    public static int Distance(ReadOnlySpan<int> one, ReadOnlySpan<int> other) => TensorPrimitives.HammingDistance(one, other);
}
