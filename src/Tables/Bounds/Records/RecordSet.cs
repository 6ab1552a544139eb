using System.Runtime.CompilerServices;
using Shuttle.Tables.Bounds.Tactics;

namespace Shuttle.Tables.Bounds.Records;

/// <summary>
/// A part's table as people who can be moved from cell to cell, with the published entries that this breaks. It remembers the
/// last table that it offered, so each witness is a difference. Its memory follows the records and the entries. For one thread.
/// </summary>
internal sealed class RecordSet(TacticContext context, float curvature)
{
    // A witness is stored as a change to the start once its chain of changes is this many times as long.
    private const int MaxChain = 4;

    private readonly int[] entries = new int[context.Part.Publication.Tabulations.Length];
    private readonly int[] lines = new int[context.Part.Publication.Tabulations.Length];
    private readonly int[] cell = new int[context.Part.Shape.Rank];
    private Revision? start, marked;

    // The size of the steps from the start to the mark.
    private long chained;

    public EntryLayout Layout { get; } = context.Layout;

    public RecordGroups Groups { get; } = new(context.Part.Shape, context.Layout.Sets);

    public Penalties Penalties { get; } = new(context.Layout, context.Part.Publication.Entries, curvature);

    /// <summary>Makes the table one that descends from the ledger's origin, or for null the empty one.</summary>
    public void GoTo(Revision? table)
    {
        if (start != context.Ledger.Origin)
        {
            Restore(Groups.SinceStart, toStart: true);
            Groups.Mark();

            // Shuffled, so that neighbouring groups are a fair sample.
            var cells = Cells(context.Ledger.Origin!.Since(null)).ToArray();
            context.Random.Shuffle(cells.AsSpan());
            Array.ForEach(cells, held => Add(Groups.At(held.Levels), held.Amount));
            Groups.Mark(asStart: true);
            start = marked = context.Ledger.Origin;
        }

        if (table == marked)
        {
            Retreat();
            return;
        }

        Restore(Groups.SinceStart, toStart: true);
        Groups.SinceStart.Clear();
        foreach (var (levels, amount) in table == start ? [] : Cells(table!.Since(start)))
        {
            Add(Groups.At(levels), amount);
        }

        Groups.Mark();
        marked = table;
    }

    /// <summary>Goes back to the last table that was offered or gone to.</summary>
    public void Retreat()
    {
        Restore(Groups.SinceMark, toStart: false);
        Groups.Mark();
    }

    /// <summary>Offers the table. If it does not fit, the records go back.</summary>
    public bool Offer()
    {
        // A table that is kept will be put together again from its ancestors, so they must not cost much more than it does.
        bool anchors = context.Ledger.KeepsTables && start is not null && chained > MaxChain * Groups.SinceStart.Count;
        var change = new DifferenceBuilder();
        foreach (int group in anchors ? Groups.SinceStart.Members : Groups.SinceMark.Members)
        {
            if (Groups[group].Count - (anchors ? Groups[group].Start : Groups[group].Mark) is not 0 and var amount)
            {
                context.Part.AddTo(change, Groups.Levels(group), amount);
            }
        }

        var table = new Revision(anchors ? start : marked, change.Build());
        chained = (anchors || marked == start ? 0 : chained) + table.Step.Amounts.Length;
        if (!context.Offer(table))
        {
            Retreat();
            return false;
        }

        marked = table;
        Groups.Mark();
        return true;
    }

    /// <summary>The group of a cell's column.</summary>
    public int GroupOf(int column)
    {
        context.Part.Shape.ReadLevels(context.Part.Cells[column], cell);
        return Groups.At(cell);
    }

    /// <summary>A group's entry in each tabulation, until the next call.</summary>
    public ReadOnlySpan<int> EntriesOf(int group)
    {
        context.Part.Publication.EntriesOf(Groups.Levels(group), entries);
        return entries;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int group, long people)
    {
        foreach (int entry in EntriesOf(group))
        {
            Penalties.Add(entry, people);
        }

        Groups.Add(group, people);
    }

    /// <summary>Changes one attribute of some of a group's people.</summary>
    /// <returns>The group that they join.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Move(int group, int variable, int level, long people)
    {
        int from = Groups.Levels(group)[variable], joined = Groups.Beside(group, variable, level);
        foreach (int line in Layout.LinesThrough(Groups.Levels(group), variable, lines))
        {
            Penalties.Add(Layout.EntryAt[line + from], -people);
            Penalties.Add(Layout.EntryAt[line + level], people);
        }

        Groups.Add(joined, people);
        Groups.Add(group, -people);
        return joined;
    }

    private IEnumerable<(int[] Levels, long Amount)> Cells(Difference change) =>
        (change with { Numbered = Array.ConvertAll(change.Numbered, j => context.Part.Cells[j]) }).Cells(context.Part.Shape);

    private void Restore(IndexSet changed, bool toStart)
    {
        foreach (int group in changed.Members)
        {
            if ((toStart ? Groups[group].Start : Groups[group].Mark) - Groups[group].Count is not 0 and var people)
            {
                Add(group, people);
            }
        }
    }
}
