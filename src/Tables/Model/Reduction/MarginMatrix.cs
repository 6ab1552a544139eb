using System.Numerics;
using System.Runtime.CompilerServices;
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

    // The transform is quickest on memory that starts on a cache line.
    private readonly Memory<double> reals;

    // Where each run of consecutive cells starts among the columns, and then their end. Null if the runs are short.
    private readonly int[]? runs;
    private readonly long[] integers;
    private readonly (ulong Mask, ulong Levels)[] corners;
    private readonly int[] allRows;
    private readonly int[]?[]? knownColumns;
    private int[]? meetings;

    public MarginMatrix(MarginSystem system)
        : base(system.Totals, system.Cells.Length)
    {
        this.system = system;
        reals = Dense.Aligned(system.LevelCounts.Aggregate(1, (product, levels) => product * levels));
        runs = [.. AllColumns.Where(j => j == 0 || system.Cells[j] != system.Cells[j - 1] + 1), ColumnCount];
        runs = 16 * runs.Length <= ColumnCount ? runs : null;
        integers = new long[reals.Length];
        allRows = [.. Enumerable.Range(0, RowCount)];
        corners = Array.ConvertAll(system.Corners, Pack);
        knownColumns = (long)ColumnCount * RowCount <= MaxKnownEntries ? new int[ColumnCount][] : null;
    }

    public override SparseColumn Column(int column) =>
        new(knownColumns is null ? RowsOf(column) : knownColumns[column] ??= RowsOf(column), null);

    public override void Multiply(ReadOnlySpan<int> columns, ReadOnlySpan<double> x, Span<double> sums)
    {
        Gather(x, columns, reals.Span);
        Pick<double>(reals.Span, allRows, system.Corners, sums);
    }

    public override long[] Residual(ReadOnlySpan<long> x)
    {
        Gather(x, AllColumns, integers.AsSpan());
        long[] residual = [.. Totals];
        for (int row = 0; row < residual.Length; row++)
        {
            residual[row] -= integers[system.Corners[row]];
        }

        return residual;
    }

    public override void Price(ReadOnlySpan<double> y, ReadOnlySpan<int> columns, Span<double> prices) =>
        Price(y, columns, prices, reals.Span);

    public override void Price(ReadOnlySpan<long> y, Span<long> prices) => Price(y, AllColumns, prices, integers.AsSpan());

    // The cells that two corners share are a corner too, so one transform gives every entry.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Gram(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, Cholesky gram)
    {
        meetings ??= Meetings();
        var sums = reals.Span;
        Gather(weights, columns, sums);
        for (int row = 0, next = 0; row < RowCount; next += ++row)
        {
            Span<double> entries = gram.Row(row)[..(row + 1)];
            ReadOnlySpan<int> met = meetings.AsSpan(next, entries.Length);
            for (int other = 0; other < entries.Length; other++)
            {
                entries[other] = (uint)met[other] < (uint)sums.Length ? sums[met[other]] : 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter<T>(ReadOnlySpan<T> values, ReadOnlySpan<int> items, int[] places, Span<T> table)
    {
        for (int i = 0; i < items.Length; i++)
        {
            table[places[items[i]]] = values[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pick<T>(ReadOnlySpan<T> table, ReadOnlySpan<int> items, int[] places, Span<T> values)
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

    private void Gather<T>(ReadOnlySpan<T> values, ReadOnlySpan<int> columns, Span<T> table)
        where T : unmanaged, INumber<T>
    {
        table.Clear();
        bool byRuns = runs is not null && columns == AllColumns;
        Scatter(values, byRuns ? [] : columns, system.Cells, table);
        for (int run = 0; byRuns && run + 1 < runs!.Length; run++)
        {
            values[runs[run]..runs[run + 1]].CopyTo(table[system.Cells[runs[run]]..]);
        }

        MarginTransform<T>.Gather(table, system.LevelCounts);
    }

    private void Price<T>(ReadOnlySpan<T> y, ReadOnlySpan<int> columns, Span<T> prices, Span<T> table)
        where T : unmanaged, INumber<T>
    {
        table.Clear();
        Scatter(y, allRows, system.Corners, table);
        MarginTransform<T>.Spread(table, system.LevelCounts);
        bool byRuns = runs is not null && columns == AllColumns;
        Pick(table, byRuns ? [] : columns, system.Cells, prices);
        for (int run = 0; byRuns && run + 1 < runs!.Length; run++)
        {
            table.Slice(system.Cells[runs[run]], runs[run + 1] - runs[run]).CopyTo(prices[runs[run]..]);
        }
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
