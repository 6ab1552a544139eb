using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Bounds.Dealing;

/// <summary>A component's cells by their levels, and the published entries that they must add up to. For one thread.</summary>
internal sealed class CellGrid
{
    private readonly Part part;
    private readonly int[] cell, strides, places;

    public CellGrid(Part part)
    {
        this.part = part;
        cell = new int[part.Shape.Rank];
        strides = new int[cell.Length];
        for (int v = cell.Length - 1, stride = 1; v >= 0 && part.Shape.IsGrid; v--)
        {
            strides[v] = stride;
            stride *= part.Shape.LevelCount(v);
        }

        Levels = Array.ConvertAll(cell, _ => new int[part.Cells.Length]);
        Entries = part.Publication.Entries.Copy();
        bool allExact = Entries.Lower.AsSpan().SequenceEqual(Entries.Upper);
        places = new int[Tabulations.Length];
        bool[] used = new bool[Entries.Count];
        for (int j = 0; j < part.Cells.Length; j++)
        {
            part.Shape.ReadLevels(part.Cells[j], cell);
            for (int v = 0; v < cell.Length; v++)
            {
                Levels[v][j] = cell[v];
            }

            foreach (int entry in allExact ? [] : EntriesOf(j))
            {
                used[entry] = true;
            }
        }

        for (int entry = 0; entry < used.Length && !allExact; entry++)
        {
            Entries[entry] = used[entry] ? Entries[entry] : (0, 0);
        }

        IsExact = Array.ConvertAll(Tabulations, table =>
            Entries.Lower.AsSpan(table.Start, table.Size).SequenceEqual(Entries.Upper.AsSpan(table.Start, table.Size)));
    }

    public TableShape Shape => part.Shape;

    public int CellCount => part.Cells.Length;

    /// <summary>For each variable, the level of each cell's column.</summary>
    public int[][] Levels { get; }

    public Tabulation[] Tabulations => part.Publication.Tabulations;

    /// <summary>What the columns in each entry may add up to. An entry that holds none of them is exactly 0.</summary>
    public Intervals Entries { get; }

    /// <summary>Whether every entry of a tabulation is one number.</summary>
    public bool[] IsExact { get; }

    /// <summary>The column of the cell that differs from another's in one level; −1 if that cell is not in the part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Beside(int column, int variable, int level)
    {
        if (part.Shape.IsGrid)
        {
            int number = part.Cells[column] + ((level - Levels[variable][column]) * strides[variable]);
            return CellCount == part.Shape.CellCount ? number : Math.Max(-1, part.Cells.AsSpan().BinarySearch(number));
        }

        part.Shape.ReadLevels(part.Cells[column], cell);
        cell[variable] = level;
        return part.TryColumn(cell, out int other) ? other : -1;
    }

    /// <summary>The number of variables in which two cells differ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Distance(int one, int other)
    {
        int distance = 0;
        foreach (int[] levels in Levels)
        {
            distance += levels[one] == levels[other] ? 0 : 1;
        }

        return distance;
    }

    /// <summary>Whether two cells are in one entry of the tabulation that has these axes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool ShareEntry(Axis[] axes, int one, int other)
    {
        foreach (var (variable, groups, _) in axes)
        {
            if (groups[Levels[variable][one]] != groups[Levels[variable][other]])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A cell's entry in each tabulation, until the next call.</summary>
    public int[] EntriesOf(int column)
    {
        part.Shape.ReadLevels(part.Cells[column], cell);
        part.Publication.EntriesOf(cell, places);
        return places;
    }

    /// <summary>The tabulations that a table does not fit.</summary>
    public Tabulation[] Broken(Difference table)
    {
        long[] sums = new long[Entries.Count];
        foreach (var (column, count) in table.Numbered.Zip(table.Amounts))
        {
            Array.ForEach(EntriesOf(column), entry => sums[entry] += count);
        }

        return Array.FindAll(Tabulations, tabulation => Enumerable.Range(tabulation.Start, tabulation.Size)
            .Any(entry => sums[entry] < Entries.Lower[entry] || sums[entry] > Entries.Upper[entry]));
    }
}
