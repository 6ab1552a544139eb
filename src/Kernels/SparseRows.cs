using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Shuttle.Kernels;

/// <summary>A sparse matrix by rows, which multiplies four vectors at once for the price of one.</summary>
internal sealed class SparseRows
{
    private readonly int[] ends;
    private readonly int[] indices;
    private readonly double[] values;
    private readonly int columnCount;

    public SparseRows((int Index, int Value)[][] rows)
    {
        ends = new int[rows.Length];
        for (int row = 0, end = 0; row < rows.Length; row++)
        {
            ends[row] = end += rows[row].Length;
        }

        indices = new int[ends.LastOrDefault()];
        values = new double[ends.LastOrDefault()];
        for (int row = 0, next = 0; row < rows.Length; row++)
        {
            foreach (var (index, value) in rows[row])
            {
                ArgumentOutOfRangeException.ThrowIfNegative(index);
                (indices[next], values[next++], columnCount) = (index, value, Math.Max(columnCount, index + 1));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<Vector256<double>> vectors, Span<Vector256<double>> products)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(vectors.Length, columnCount);
        ref var vector = ref MemoryMarshal.GetReference(vectors);
        ref int index = ref MemoryMarshal.GetArrayDataReference(indices);
        ref double value = ref MemoryMarshal.GetArrayDataReference(values);
        nint k = 0;
        for (int row = 0; row < ends.Length; row++)
        {
            Vector256<double> sum = default;
            for (nint end = ends[row]; k < end; k++)
            {
                sum += Unsafe.Add(ref vector, Unsafe.Add(ref index, k)) * Unsafe.Add(ref value, k);
            }

            products[row] = sum;
        }
    }
}
