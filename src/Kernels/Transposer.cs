using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Shuttle.Kernels;

/// <summary>Transposes a matrix of 16, 32 or 64-bit lanes in squares of one 128-bit vector a side.</summary>
internal static class Transposer<T>
    where T : unmanaged
{
    /// <summary>Sets <c>to[c · toStride + r] = from[r · fromStride + c]</c> for every row r and column c.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Copy(ReadOnlySpan<T> from, int fromStride, Span<T> to, int toStride, int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(from.Length, ((rows - 1) * fromStride) + columns);
        ArgumentOutOfRangeException.ThrowIfLessThan(to.Length, ((columns - 1) * toStride) + rows);
        int side = Vector128<T>.Count;
        if (rows < side || columns < side || !(Sse2.IsSupported || AdvSimd.Arm64.IsSupported))
        {
            for (int row = 0; row < rows; row++)
            {
                for (int column = 0; column < columns; column++)
                {
                    to[(column * toStride) + row] = from[(row * fromStride) + column];
                }
            }

            return;
        }

        // The squares on the far edges overlap their neighbours.
        for (int row = 0; row < rows; row += side)
        {
            int r = Math.Min(row, rows - side);
            ref T source = ref Unsafe.Add(ref MemoryMarshal.GetReference(from), r * fromStride);
            ref T target = ref Unsafe.Add(ref MemoryMarshal.GetReference(to), r);
            for (int column = 0; column < columns; column += side)
            {
                int c = Math.Min(column, columns - side);
                Square(
                    ref Unsafe.Add(ref source, c), (nuint)fromStride, ref Unsafe.Add(ref target, c * toStride), (nuint)toStride);
            }
        }
    }

    // log2(n) perfect shuffles of n rows transpose them.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Square(ref T from, nuint fromStride, ref T to, nuint toStride)
    {
        Vector128<T> r0 = Vector128.LoadUnsafe(ref from), r1 = Vector128.LoadUnsafe(ref from, fromStride);
        if (Vector128<T>.Count == 2)
        {
            (r0, r1) = Zip(r0, r1);
        }
        else
        {
            Vector128<T> r2 = Vector128.LoadUnsafe(ref from, 2 * fromStride), r3 = Vector128.LoadUnsafe(ref from, 3 * fromStride);
            if (Vector128<T>.Count == 4)
            {
                ((r0, r1), (r2, r3)) = (Zip(r0, r2), Zip(r1, r3));
                ((r0, r1), (r2, r3)) = (Zip(r0, r2), Zip(r1, r3));
            }
            else
            {
                Vector128<T> r4 = Vector128.LoadUnsafe(ref from, 4 * fromStride),
                    r5 = Vector128.LoadUnsafe(ref from, 5 * fromStride);
                Vector128<T> r6 = Vector128.LoadUnsafe(ref from, 6 * fromStride),
                    r7 = Vector128.LoadUnsafe(ref from, 7 * fromStride);
                for (int round = 0; round < 3; round++)
                {
                    ((r0, r1), (r2, r3), (r4, r5), (r6, r7)) = (Zip(r0, r4), Zip(r1, r5), Zip(r2, r6), Zip(r3, r7));
                }

                r4.StoreUnsafe(ref to, 4 * toStride);
                r5.StoreUnsafe(ref to, 5 * toStride);
                r6.StoreUnsafe(ref to, 6 * toStride);
                r7.StoreUnsafe(ref to, 7 * toStride);
            }

            r2.StoreUnsafe(ref to, 2 * toStride);
            r3.StoreUnsafe(ref to, 3 * toStride);
        }

        r0.StoreUnsafe(ref to);
        r1.StoreUnsafe(ref to, toStride);
    }

    // Interleaves the lanes of two vectors.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector128<T> Low, Vector128<T> High) Zip(Vector128<T> x, Vector128<T> y)
    {
        if (Vector128<T>.Count == 8)
        {
            Vector128<ushort> a = x.AsUInt16(), b = y.AsUInt16();
            return ((Sse2.IsSupported ? Sse2.UnpackLow(a, b) : AdvSimd.Arm64.ZipLow(a, b)).As<ushort, T>(),
                (Sse2.IsSupported ? Sse2.UnpackHigh(a, b) : AdvSimd.Arm64.ZipHigh(a, b)).As<ushort, T>());
        }

        if (Vector128<T>.Count == 4)
        {
            Vector128<uint> a = x.AsUInt32(), b = y.AsUInt32();
            return ((Sse2.IsSupported ? Sse2.UnpackLow(a, b) : AdvSimd.Arm64.ZipLow(a, b)).As<uint, T>(),
                (Sse2.IsSupported ? Sse2.UnpackHigh(a, b) : AdvSimd.Arm64.ZipHigh(a, b)).As<uint, T>());
        }

        Vector128<ulong> c = x.AsUInt64(), d = y.AsUInt64();
        return ((Sse2.IsSupported ? Sse2.UnpackLow(c, d) : AdvSimd.Arm64.ZipLow(c, d)).As<ulong, T>(),
            (Sse2.IsSupported ? Sse2.UnpackHigh(c, d) : AdvSimd.Arm64.ZipHigh(c, d)).As<ulong, T>());
    }
}
