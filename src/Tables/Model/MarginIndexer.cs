namespace Shuttle.Tables.Model;

/// <summary>
/// Maps a cell to the entry of a margin that holds it, with two look-ups in tables of about √cells entries each.
/// Listed cells are mapped by their levels. Entries are in row-major order over the margin's variables.
/// </summary>
internal readonly struct MarginIndexer
{
    private readonly int[] high = [], low = [], variables, weights;
    private readonly int[]? listed;

    /// <param name="variables">The margin's variables in increasing order.</param>
    public MarginIndexer(TableShape shape, int[] variables)
    {
        (this.variables, weights, listed) = (variables, new int[shape.Rank], shape.Listed);
        EntryCount = 1;
        for (int i = variables.Length - 1; i >= 0; i--)
        {
            weights[variables[i]] = EntryCount;
            EntryCount *= shape.LevelCount(variables[i]);
        }

        if (listed is not null)
        {
            return;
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
            if (listed is not null)
            {
                return Of(listed.AsSpan(cell * weights.Length, weights.Length));
            }

            var (quotient, remainder) = Math.DivRem((uint)cell, (uint)low.Length);
            return high[quotient] + low[remainder];
        }
    }

    public int Of(ReadOnlySpan<int> levels)
    {
        int entry = 0;
        foreach (int v in variables)
        {
            entry += levels[v] * weights[v];
        }

        return entry;
    }

    /// <summary>Adds up the entries of a margin over these variables or more.</summary>
    public static long[] Collapse(TableShape shape, int[] variables, long[] entries, int[] kept)
    {
        long[] sums = new long[shape.EntryCount(kept)];
        var indexer = Within(shape, variables, kept);
        for (int entry = 0; entry < entries.Length; entry++)
        {
            sums[indexer[entry]] += entries[entry];
        }

        return sums;
    }

    /// <summary>Maps the entries of one margin to those of a margin over some of its variables.</summary>
    public static MarginIndexer Within(TableShape shape, int[] variables, int[] kept) => new(
        new TableShape(Array.ConvertAll(variables, v => shape.Variables[v])), Array.ConvertAll(kept, v =>
            Array.IndexOf(variables, v)));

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
