using System.Runtime.CompilerServices;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.People;

/// <summary>
/// A part's table as people who can be moved from cell to cell, with the published entries that this breaks. It remembers the
/// last table that it offered, so each witness is a difference. Its memory follows the records and the entries. For one thread.
/// </summary>
internal sealed class Crowd
{
    private const int LongestChain = 4;

    private readonly Desk desk;
    private readonly int[] entries, lines, cell;
    private Revision? start, marked;

    // The size of the steps from the start to the mark.
    private long chained;

    public Crowd(Desk desk, float curvature)
    {
        var publication = desk.Part.Publication;
        (this.desk, Layout) = (desk, desk.Layout);
        desk.Stop.ThrowIfCancellationRequested();
        (Piles, Penalties) = (new Piles(desk.Part.Shape, Layout.Sets), new Penalties(Layout, publication.Entries, curvature));
        (entries, lines, cell) =
            (new int[publication.Tabulations.Length], new int[publication.Tabulations.Length], new int[desk.Part.Shape.Rank]);
    }

    public EntryLayout Layout { get; }

    public Piles Piles { get; }

    public Penalties Penalties { get; }

    /// <summary>Makes the table one that descends from the ledger's origin, or for null the empty one.</summary>
    public void GoTo(Revision? table)
    {
        if (start != desk.Ledger.Origin)
        {
            Restore(Piles.SinceStart, toStart: true);
            Piles.Mark();

            // Shuffled, so that neighbouring piles are a fair sample.
            var cells = Cells(desk.Ledger.Origin!.Since(null)).ToArray();
            desk.Random.Shuffle(cells.AsSpan());
            Array.ForEach(cells, own => Add(Piles.At(own.Levels), own.Amount));
            Piles.Mark(asStart: true);
            start = marked = desk.Ledger.Origin;
        }

        if (table == marked)
        {
            Retreat();
            return;
        }

        Restore(Piles.SinceStart, toStart: true);
        Piles.SinceStart.Clear();
        foreach (var (levels, amount) in table == start ? [] : Cells(table!.Since(start)))
        {
            Add(Piles.At(levels), amount);
        }

        Piles.Mark();
        marked = table;
    }

    /// <summary>Goes back to the last table that was offered or gone to.</summary>
    public void Retreat()
    {
        Restore(Piles.SinceMark, toStart: false);
        Piles.Mark();
    }

    /// <summary>Offers the table. If it does not fit, the crowd retreats.</summary>
    public bool Offer()
    {
        // A table that is kept will be put together again from its ancestors, so they must not cost much more than it does.
        bool anchors = desk.Ledger.KeepsTables && start is not null && chained > LongestChain * Piles.SinceStart.Count;
        var change = new DifferenceBuilder();
        foreach (int pile in anchors ? Piles.SinceStart.Members : Piles.SinceMark.Members)
        {
            if (Piles[pile].Count - (anchors ? Piles[pile].Start : Piles[pile].Mark) is not 0 and var amount)
            {
                desk.Part.AddTo(change, Piles.Levels(pile), amount);
            }
        }

        var table = new Revision(anchors ? start : marked, change.Build());
        chained = (anchors || marked == start ? 0 : chained) + table.Step.Amounts.Length;
        if (!desk.Offer(table))
        {
            Retreat();
            return false;
        }

        marked = table;
        Piles.Mark();
        return true;
    }

    /// <summary>The pile of a cell's column.</summary>
    public int PileOf(int column)
    {
        desk.Part.Shape.ReadLevels(desk.Part.Cells[column], cell);
        return Piles.At(cell);
    }

    /// <summary>A pile's entry in each tabulation, until the next call.</summary>
    public ReadOnlySpan<int> EntriesOf(int pile)
    {
        desk.Part.Publication.EntriesOf(Piles.Levels(pile), entries);
        return entries;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int pile, long people)
    {
        foreach (int entry in EntriesOf(pile))
        {
            Penalties.Add(entry, people);
        }

        Piles.Add(pile, people);
    }

    /// <summary>Changes one attribute of some of a pile's people.</summary>
    /// <returns>The pile that they join.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Move(int pile, int variable, int level, long people)
    {
        int from = Piles.Levels(pile)[variable], joined = Piles.Beside(pile, variable, level);
        foreach (int line in Layout.LinesThrough(Piles.Levels(pile), variable, lines))
        {
            Penalties.Add(Layout.EntryAt[line + from], -people);
            Penalties.Add(Layout.EntryAt[line + level], people);
        }

        Piles.Add(joined, people);
        Piles.Add(pile, -people);
        return joined;
    }

    private IEnumerable<(int[] Levels, long Amount)> Cells(Difference change) =>
        (change with { Numbered = Array.ConvertAll(change.Numbered, j => desk.Part.Cells[j]) }).Cells(desk.Part.Shape);

    private void Restore(IndexSet changed, bool toStart)
    {
        foreach (int pile in changed.Members)
        {
            if ((toStart ? Piles[pile].Start : Piles[pile].Mark) - Piles[pile].Count is not 0 and var people)
            {
                Add(pile, people);
            }
        }
    }
}
