namespace Shuttle.Tables.Model;

/// <summary>
/// Maps a cell to the entry of a margin that holds it, with two look-ups in tables of about √cells entries each.
/// Entries are in row-major order over the margin's variables.
/// </summary>
internal readonly struct MarginIndexer
{
    private readonly int[] high;
    private readonly int[] low;

    /// <param name="variables">The margin's variables in increasing order.</param>
    public MarginIndexer(TableShape shape, int[] variables)
    {
        int[] weights = new int[shape.Rank];
        EntryCount = 1;
        for (int i = variables.Length - 1; i >= 0; i--)
        {
            weights[variables[i]] = EntryCount;
            EntryCount *= shape.LevelCount(variables[i]);
        }

        int split = 0;
        while (split < shape.Rank && (long)shape.Stride(split) * shape.Stride(split) >= shape.CellCount)
        {
            split++;
        }

        high = Offsets(shape, weights, 0, split);
        low = Offsets(shape, weights, split, shape.Rank);
    }

    public int EntryCount { get; }

    public int this[int cell]
    {
        get
        {
            var (quotient, remainder) = Math.DivRem((uint)cell, (uint)low.Length);
            return high[quotient] + low[remainder];
        }
    }

    public long[] Sum(SparseTable table)
    {
        long[] sums = new long[EntryCount];
        for (int i = 0; i < table.Cells.Length; i++)
        {
            sums[this[table.Cells[i]]] += table.Counts[i];
        }

        return sums;
    }

    private static int[] Offsets(TableShape shape, int[] weights, int from, int to)
    {
        int size = 1;
        for (int v = from; v < to; v++)
        {
            size *= shape.LevelCount(v);
        }

        int[] offsets = new int[size];
        for (int v = to - 1, filled = 1; v >= from; filled *= shape.LevelCount(v--))
        {
            for (int i = filled; i < filled * shape.LevelCount(v); i++)
            {
                offsets[i] = offsets[i - filled] + weights[v];
            }
        }

        return offsets;
    }
}
