namespace Shuttle.Tables.Model;

/// <summary>A table of counts as its nonzero cells, in increasing order.</summary>
internal sealed record SparseTable(int[] Cells, long[] Counts)
{
    public static SparseTable FromDense(ReadOnlySpan<long> counts)
    {
        int nonzero = counts.Length - counts.Count(0);
        var table = new SparseTable(new int[nonzero], new long[nonzero]);
        for (int cell = 0, next = 0; cell < counts.Length; cell++)
        {
            if (counts[cell] != 0)
            {
                table.Cells[next] = cell;
                table.Counts[next++] = counts[cell];
            }
        }

        return table;
    }

    /// <summary>Adds up counts that are in any order and may repeat a cell. The arrays are overwritten.</summary>
    public static SparseTable Sum(int[] cells, long[] counts)
    {
        Array.Sort(cells, counts);
        int length = 0;
        for (int i = 0; i < cells.Length; i++)
        {
            bool repeat = length > 0 && cells[length - 1] == cells[i];
            length += repeat ? 0 : 1;
            (cells[length - 1], counts[length - 1]) = (cells[i], counts[i] + (repeat ? counts[length - 1] : 0));
        }

        return new SparseTable(cells[..length], counts[..length]);
    }

    /// <summary>The total of some cells.</summary>
    public long Sum(int[] cells) => cells.Sum(cell => Array.BinarySearch(Cells, cell) is >= 0 and var place ? Counts[place] : 0);

    public long[] ToDense(int cellCount)
    {
        long[] counts = new long[cellCount];
        for (int i = 0; i < Cells.Length; i++)
        {
            counts[Cells[i]] = Counts[i];
        }

        return counts;
    }
}
