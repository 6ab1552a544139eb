namespace Shuttle.Tables.Proof;

/// <summary>First bounds for an open part, from the entries that hold each cell. They cost nothing for other cells.</summary>
internal static class EntryBounds
{
    // Larger ones are not gone through cell by cell.
    private const int MaxCellsInEntry = 4096, MaxCellsInBlock = 1 << 20;

    /// <summary>Null if no table fits. An upper bound is infinite only where the column can be as large as one likes.</summary>
    /// <exception cref="InputException">It cannot be told whether a super-cell has an upper bound.</exception>
    public static Intervals? Of(Part part)
    {
        var problem = part.Problem;
        var frechet = Frechet.Of(problem);
        var entries = part.Publication.Entries;
        if (frechet?.MarginsAgree == false || Enumerable.Range(0, entries.Count).Any(entries.IsEmpty)
            || (problem.Observed is null && Additivity.Check(problem) is not null))
        {
            return null;
        }

        var bounds = Intervals.Filled(part.ColumnCount, 0, CellBox.GrandTotal(problem) ?? Problem.Unbounded);
        int[] levels = new int[problem.Shape.Rank], places = new int[part.Publication.Tabulations.Length];
        for (int j = 0; j < part.Cells.Length; j++)
        {
            problem.Shape.ReadLevels(part.Cells[j], levels);
            var (lower, upper) = frechet?.Bounds(levels) ?? (0, Problem.Unbounded);
            bounds.Tighten(j, lower, Math.Min(upper, SmallestEntry(part, levels, places)));
        }

        foreach (var (block, entry) in part.Publication.BlockEntries.Index())
        {
            int j = part.Cells.Length + block;
            bounds.Tighten(j, entries.Lower[entry], entries.Upper[entry]);
            bounds.Upper[j] = bounds.Upper[j] == Problem.Unbounded ? UpperBoundOf(part, part.BlockOf(j)!) : bounds.Upper[j];
        }

        return Enumerable.Range(0, bounds.Count).Any(bounds.IsEmpty) ? null : bounds;
    }

    /// <summary>Bounds on a cell by subtraction: each small entry that holds it, less what its other cells can hold.</summary>
    public static (long Lower, long Upper) BySubtraction(Part part, int[] cell)
    {
        var tabulations = part.Publication.Tabulations;
        var entries = part.Publication.Entries;
        int[] holding = new int[tabulations.Length], places = new int[tabulations.Length];
        part.Publication.EntriesOf(cell, holding);
        Int128 lower = 0, upper = Problem.Unbounded;
        foreach (var (t, block) in tabulations.Select(tabulation => tabulation.BlockAround(cell)).Index())
        {
            if (block.CellCount(part.Shape) <= MaxCellsInEntry)
            {
                Int128 least = 0, most = 0;
                foreach (int[] other in block.Members(part.Shape).Where(other => !other.SequenceEqual(cell)))
                {
                    most += SmallestEntry(part, other, places);
                    least += places.Where((entry, u) =>
                        entries.Lower[entry] > 0 && tabulations[u].BlockAround(other).CellCount(part.Shape) == 1)
                        .Select(entry => entries.Lower[entry]).DefaultIfEmpty().Max();
                }

                var (entryLower, entryUpper) = entries[holding[t]];
                lower = Int128.Max(lower, entryLower - most);
                upper = entryUpper == Problem.Unbounded ? upper : Int128.Min(upper, entryUpper - least);
            }
        }

        return ((long)lower, (long)Int128.Max(upper, -1));
    }

    // The most that a cell can hold, going by one entry at a time. It leaves the cell's entries in places.
    private static long SmallestEntry(Part part, int[] cell, int[] places)
    {
        part.Publication.EntriesOf(cell, places);
        long[] upper = part.Publication.Entries.Upper;
        return places.Aggregate(part.Problem.MaxCount, (least, entry) => Math.Min(least, upper[entry]));
    }

    // A block holds no more than the entries of any one tabulation that it meets, or else than its cells one by one.
    private static long UpperBoundOf(Part part, SuperCell block)
    {
        var entries = part.Publication.Entries;
        var tabulations = part.Publication.Tabulations;
        Int128 most = tabulations.Min(
            tabulation => tabulation.EntriesMeeting(block).Aggregate(Int128.Zero, (sum, entry) => sum + entries.Upper[entry]));
        if (most >= Problem.Unbounded / 4)
        {
            int[] places = new int[tabulations.Length];
            most = block.CellCount(part.Shape) <= MaxCellsInBlock ? 0 : most;
            foreach (int[] cell in block.Members(part.Shape).Take(MaxCellsInBlock))
            {
                long inCell = SmallestEntry(part, cell, places);
                if (inCell == Problem.Unbounded)
                {
                    return inCell;
                }

                most += inCell;
            }
        }

        return most < Problem.Unbounded / 4 ? (long)most : throw new InputException("the table is too large to tell whether "
            + $"anything bounds {string.Join(", ", block.Labels(part.Shape))}; publish a total, or keep fewer --variables");
    }
}
