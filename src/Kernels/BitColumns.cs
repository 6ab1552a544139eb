using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Shuttle.Kernels.PanelProduct;

namespace Shuttle.Kernels;

/// <summary>
/// A matrix of zeros and ones with few rows, as a string of bits for each column. Products take eight rows at a time, through
/// a table over the 256 values of a byte. An instance serves one thread.
/// </summary>
internal sealed class BitColumns(int rowCount, int columnCount)
{
    // The columns that are written out together for a dense product, and how much quicker such a term is than a scattered one.
    private const int Depth = 64, DenseGain = 16;

    private static readonly Vector256<double>[] Nibbles =
        [.. Enumerable.Range(0, 16).Select(n => Vector256.Create(n & 1, (n >> 1) & 1, (n >> 2) & 1, (double)(n >> 3)))];

    [ThreadStatic]
    private static Memory<double> scratch;

    private readonly int words = (rowCount + 63) / 64, bytes = (rowCount + 7) / 8;
    private readonly ulong[] bits = new ulong[(long)columnCount * ((rowCount + 63) / 64)];
    private readonly double[] byByte = new double[256 * ((rowCount + 7) / 8)];

    public VectorWidth Width { get; init; } = VectorWidths.Native;

    public void Set(int row, int column) => bits[(column * words) + (row >> 6)] |= 1UL << row;

    /// <summary>Sets a row's ones from a bit for each column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetRow(int row, ReadOnlySpan<ulong> columns)
    {
        for (int word = 0; word < columns.Length; word++)
        {
            for (ulong left = columns[word]; left != 0; left &= left - 1)
            {
                Set(row, (word << 6) + BitOperations.TrailingZeroCount(left));
            }
        }
    }

    /// <summary>Writes the rows in which a column has a one, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int RowsOf(int column, Span<int> rows)
    {
        int count = 0;
        for (int word = 0; word < words; word++)
        {
            for (ulong left = bits[(column * words) + word]; left != 0; left &= left - 1)
            {
                rows[count++] = (word << 6) + BitOperations.TrailingZeroCount(left);
            }
        }

        return count;
    }

    /// <summary>sums = A·x, where x has a value for each of the columns listed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<int> columns, ReadOnlySpan<double> x, Span<double> sums)
    {
        double[] table = byByte;
        Array.Clear(table);
        for (int j = 0; j < columns.Length; j++)
        {
            var column = Bytes(columns[j]);
            double value = x[j];
            for (int b = 0; b < column.Length; b++)
            {
                table[(b << 8) + column[b]] += value;
            }
        }

        // The upper half of a byte's table has its highest bit. It is then folded onto the lower half.
        for (int row = (8 * bytes) - 1; row >= 0; row--)
        {
            int half = 1 << (row & 7), start = (row >> 3) << 8;
            double sum = 0;
            for (int i = start; i < start + half; i++)
            {
                sum += table[i + half];
                table[i] += table[i + half];
            }

            if (row < rowCount)
            {
                sums[row] = sum;
            }
        }
    }

    /// <summary>prices = Aᵀ·y, for the columns listed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Price(ReadOnlySpan<double> y, ReadOnlySpan<int> columns, Span<double> prices)
    {
        double[] table = byByte;
        for (int row = 0; row < rowCount; row++)
        {
            int half = 1 << (row & 7), start = (row >> 3) << 8;
            table[start] = 0;
            for (int i = start; i < start + half; i++)
            {
                table[i + half] = table[i] + y[row];
            }
        }

        for (int j = 0; j < columns.Length; j++)
        {
            var column = Bytes(columns[j]);
            double price = 0;
            for (int b = 0; b < column.Length; b++)
            {
                price += table[(b << 8) + column[b]];
            }

            prices[j] = price;
        }
    }

    /// <summary>Fills the lower triangle with A·diag(weights)·Aᵀ over the columns listed. No weight is negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gram(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, Cholesky gram)
    {
        // The sums are kept as a panel for each 24 rows. Full columns join them by a dense product, and thin ones term by term.
        int panels = (rowCount + Height - 1) / Height, padded = panels * Height, waiting = 0;
        scratch = scratch.Length >= padded * (padded + Depth) ? scratch : Dense.Aligned(2 * padded * (padded + Depth));
        Span<double> sums = scratch.Span[..(padded * padded)], dense = scratch.Span.Slice(sums.Length, padded * Depth);
        Span<int> rows = stackalloc int[rowCount];
        sums.Clear();
        Array.Clear(gram.Matrix);
        for (int j = 0; j < columns.Length; j++)
        {
            int ones = 0;
            foreach (ulong word in bits.AsSpan(columns[j] * words, words))
            {
                ones += BitOperations.PopCount(word);
            }

            if (DenseGain * ones * (ones + 8) < padded * (padded + Height))
            {
                AddThin(rows[..RowsOf(columns[j], rows)], weights[j], gram);
                continue;
            }

            WriteOut(columns[j], Math.Sqrt(weights[j]), dense[(waiting * Height)..], panels);
            if (++waiting == Depth)
            {
                AddDense(sums, dense, panels, waiting);
                waiting = 0;
            }
        }

        AddDense(sums, dense, panels, waiting);
        for (int row = 0; row < rowCount; row++)
        {
            for (int first = 0; first <= row; first += Height)
            {
                int length = Math.Min(Height, row + 1 - first);
                Dense.AddMultiple(gram.Row(row).Slice(first, length), sums.Slice((first * padded) + (row * Height), length), 1);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddThin(ReadOnlySpan<int> rows, double weight, Cholesky gram)
    {
        for (int term = 0; term < rows.Length; term++)
        {
            var entries = gram.Row(rows[term]);
            foreach (int other in rows[..(term + 1)])
            {
                entries[other] += weight;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteOut(int column, double scale, Span<double> dense, int panels)
    {
        var ones = Bytes(column);
        var nibbles = Nibbles;
        for (int panel = 0, b = 0; panel < panels; panel++)
        {
            var target = MemoryMarshal.Cast<double, Vector256<double>>(dense.Slice(panel * Depth * Height, Height));
            for (int v = 0; v < 6; v += 2, b++)
            {
                int eight = b < ones.Length ? ones[b] : 0;
                target[v] = nibbles[eight & 15] * scale;
                target[v + 1] = nibbles[eight >> 4] * scale;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDense(Span<double> sums, ReadOnlySpan<double> dense, int panels, int count)
    {
        for (int panel = 0; panel < panels; panel++)
        {
            var terms = dense.Slice(panel * Depth * Height, count * Height);
            for (int row = panel * Height; row < rowCount; row += Targets)
            {
                var factors = dense[((row / Height * Depth * Height) + (row % Height))..];
                Add(sums[(((panel * panels * Height) + row) * Height)..], terms, factors, 1, Height, Width);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Bytes(int column) => MemoryMarshal.AsBytes(bits.AsSpan(column * words, words))[..bytes];
}
