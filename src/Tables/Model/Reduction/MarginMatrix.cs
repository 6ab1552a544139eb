using System.Numerics;
using Shuttle.Kernels;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Margins as a system that is never written out. Each row is a corner: a cell index read so that level 0 of a variable
/// means "summed over". The corners under the fixed margins span the same constraints as their entries, with few to spare.
/// </summary>
/// <param name="Cells">The cell of each column.</param>
internal sealed record MarginSystem(int[] LevelCounts, int[] Cells, int[] Corners, long[] Totals);

/// <summary>
/// Applies a <see cref="MarginSystem"/> through <see cref="MarginTransform{T}"/>, which prices every cell at once.
/// </summary>
internal sealed class MarginMatrix : ConstraintMatrix
{
    private const long MaxKnownEntries = 20_000_000; // Rows times columns, up to which columns are cached.

    private readonly MarginSystem system;
    private readonly double[] reals;
    private readonly long[] integers;
    private readonly (ulong Mask, ulong Levels)[] corners;
    private readonly int[] allRows;
    private readonly int[]?[]? knownColumns;
    private int[]? meetings;

    public MarginMatrix(MarginSystem system)
        : base(system.Totals, system.Cells.Length)
    {
        this.system = system;
        reals = new double[system.LevelCounts.Aggregate(1, (product, levels) => product * levels)];
        integers = new long[reals.Length];
        allRows = [.. Enumerable.Range(0, RowCount)];
        corners = Array.ConvertAll(system.Corners, Pack);
        knownColumns = (long)ColumnCount * RowCount <= MaxKnownEntries ? new int[ColumnCount][] : null;
    }

    public override SparseColumn Column(int column) =>
        new(knownColumns is null ? RowsOf(column) : knownColumns[column] ??= RowsOf(column), null);

    public override void Multiply(ReadOnlySpan<int> columns, ReadOnlySpan<double> x, Span<double> sums)
    {
        Scatter(x, columns, system.Cells, reals);
        MarginTransform<double>.Gather(reals, system.LevelCounts);
        Pick(reals, allRows, system.Corners, sums);
    }

    public override long[] Residual(ReadOnlySpan<long> x)
    {
        Scatter(x, AllColumns, system.Cells, integers);
        MarginTransform<long>.Gather(integers, system.LevelCounts);
        return [.. system.Corners.Select((corner, row) => Totals[row] - integers[corner])];
    }

    public override void Price(ReadOnlySpan<double> y, ReadOnlySpan<int> columns, Span<double> prices) =>
        Price(y, columns, prices, reals);

    public override void Price(ReadOnlySpan<long> y, Span<long> prices) => Price(y, AllColumns, prices, integers);

    // The cells that two corners share are a corner too, so one transform gives every entry.
    public override void Gram(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, Cholesky gram)
    {
        meetings ??= Meetings();
        Scatter(weights, columns, system.Cells, reals);
        MarginTransform<double>.Gather(reals, system.LevelCounts);
        for (int row = 0, next = 0; row < RowCount; next += ++row)
        {
            Span<double> entries = gram.Row(row)[..(row + 1)];
            ReadOnlySpan<int> met = meetings.AsSpan(next, entries.Length);
            double[] sums = reals;
            for (int other = 0; other < entries.Length; other++)
            {
                entries[other] = (uint)met[other] < (uint)sums.Length ? sums[met[other]] : 0;
            }
        }
    }

    private static void Scatter<T>(ReadOnlySpan<T> values, ReadOnlySpan<int> items, int[] places, T[] table)
    {
        Array.Clear(table);
        for (int i = 0; i < items.Length; i++)
        {
            table[places[items[i]]] = values[i];
        }
    }

    private static void Pick<T>(T[] table, ReadOnlySpan<int> items, int[] places, Span<T> values)
    {
        for (int i = 0; i < items.Length; i++)
        {
            values[i] = table[places[items[i]]];
        }
    }

    private int[] RowsOf(int column)
    {
        ulong levels = Pack(system.Cells[column]).Levels;
        Span<int> rows = stackalloc int[corners.Length];
        int count = 0;
        for (int row = 0; row < corners.Length; row++)
        {
            rows[count] = row;
            count += (levels & corners[row].Mask) == corners[row].Levels ? 1 : 0;
        }

        return [.. rows[..count]];
    }

    private void Price<T>(ReadOnlySpan<T> y, ReadOnlySpan<int> columns, Span<T> prices, T[] table)
        where T : unmanaged, INumber<T>
    {
        Scatter(y, allRows, system.Corners, table);
        MarginTransform<T>.Spread(table, system.LevelCounts);
        Pick(table, columns, system.Cells, prices);
    }

    // A bit field for each variable: its level, and a mask that covers the field where the level is not 0.
    // Within the limit on cells, the fields take under 48 bits.
    private (ulong Mask, ulong Levels) Pack(int cell)
    {
        ulong mask = 0, levels = 0;
        for (int v = system.LevelCounts.Length - 1, shift = 0; v >= 0; v--)
        {
            int bits = 32 - BitOperations.LeadingZeroCount((uint)system.LevelCounts[v] - 1);
            (cell, int level) = Math.DivRem(cell, system.LevelCounts[v]);
            mask |= level == 0 ? 0 : ((1UL << bits) - 1) << shift;
            levels |= (ulong)level << shift;
            shift += bits;
        }

        return (mask, levels);
    }

    private int Unpack(ulong levels)
    {
        int cell = 0;
        for (int v = system.LevelCounts.Length - 1, stride = 1; v >= 0; stride *= system.LevelCounts[v--])
        {
            int bits = 32 - BitOperations.LeadingZeroCount((uint)system.LevelCounts[v] - 1);
            cell += (int)(levels & ((1UL << bits) - 1)) * stride;
            levels >>= bits;
        }

        return cell;
    }

    private int[] Meetings()
    {
        int[] met = new int[RowCount * (RowCount + 1) / 2];
        for (int row = 0, next = 0; row < RowCount; row++)
        {
            foreach (var (mask, levels) in corners.AsSpan(0, row + 1))
            {
                bool disjoint = ((levels ^ corners[row].Levels) & mask & corners[row].Mask) != 0;
                met[next++] = disjoint ? -1 : Unpack(levels | corners[row].Levels);
            }
        }

        return met;
    }
}
