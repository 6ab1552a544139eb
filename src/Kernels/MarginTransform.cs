using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Shuttle.Kernels;

/// <summary>
/// All margins of a row-major table at once, in place, in one addition per cell and axis (Yates's algorithm).
/// In the transformed table, level 0 of a variable stands for the sum over that variable.
/// </summary>
/// <typeparam name="T">A 64-bit number.</typeparam>
internal static class MarginTransform<T>
    where T : unmanaged, INumber<T>
{
    // A block of this many cells stays in the first-level cache.
    private const int CachedCells = 4096;

    /// <summary>Cells to margins: along each axis, adds the other levels to level 0.</summary>
    public static void Gather(Span<T> table, ReadOnlySpan<int> levelCounts, VectorWidth? width = null) =>
        Apply(table, levelCounts, gather: true, width ?? VectorWidths.Native);

    /// <summary>The transpose, from prices of margin entries to prices of cells: adds level 0 to the other levels.</summary>
    public static void Spread(Span<T> table, ReadOnlySpan<int> levelCounts, VectorWidth? width = null) =>
        Apply(table, levelCounts, gather: false, width ?? VectorWidths.Native);

    private static void Apply(Span<T> table, ReadOnlySpan<int> levelCounts, bool gather, VectorWidth width)
    {
        long cells = 1;
        foreach (int levels in levelCounts)
        {
            cells = checked(cells * levels);
        }

        ArgumentOutOfRangeException.ThrowIfNotEqual(cells * sizeof(double), (long)table.Length * Unsafe.SizeOf<T>());
        switch (width)
        {
            case VectorWidth.Bits512:
                Passes<WideLanes512, Vector512<double>>.Apply(table, levelCounts, gather);
                break;
            case VectorWidth.Bits256:
                Passes<WideLanes256, Vector256<double>>.Apply(table, levelCounts, gather);
                break;
            default:
                Passes<WideLanes128, Vector128<double>>.Apply(table, levelCounts, gather);
                break;
        }
    }

    private static class Passes<TLanes, TVector>
        where TLanes : IWideLanes<TVector>
        where TVector : unmanaged
    {
        // Depth first, so that all but the outermost axes work inside the cache.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public static void Apply(Span<T> table, ReadOnlySpan<int> levelCounts, bool gather)
        {
            for (int period = table.Length; !levelCounts.IsEmpty;)
            {
                if (period == TLanes.Count && !levelCounts.ContainsAnyExcept(2))
                {
                    AddInsideVectors(MemoryMarshal.Cast<T, TVector>(table), gather);
                    return;
                }

                int axes = levelCounts is [2, 2, ..] && period % (4 * TLanes.Count) == 0 ? 2 : 1;
                int stride = period / (axes == 2 ? 4 : levelCounts[0]);
                if (axes == 2)
                {
                    AddTwoAxes(MemoryMarshal.Cast<T, TVector>(table), stride / TLanes.Count, gather);
                }

                for (int level = 1; axes == 1 && level < levelCounts[0]; level++)
                {
                    AddLevel(table, gather ? 0 : level * stride, gather ? level * stride : 0, stride, period);
                }

                levelCounts = levelCounts[axes..];
                period = stride;
                if (table.Length > CachedCells && stride >= CachedCells / 16)
                {
                    for (int start = 0; start < table.Length; start += stride)
                    {
                        Apply(table.Slice(start, stride), levelCounts, gather);
                    }

                    return;
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void AddLevel(Span<T> table, int to, int from, int length, int period)
        {
            ref T target = ref table[to], source = ref table[from];
            int whole = length - (length % TLanes.Count);
            for (nint start = 0; start < table.Length && whole > 0; start += period)
            {
                for (nint i = start; i < start + whole; i += TLanes.Count)
                {
                    ref TVector sum = ref Unsafe.As<T, TVector>(ref Unsafe.Add(ref target, i));
                    sum = TLanes.Add<T>(sum, Unsafe.As<T, TVector>(ref Unsafe.Add(ref source, i)));
                }
            }

            for (nint offset = whole; offset < length; offset++)
            {
                for (nint i = offset; i < table.Length; i += period)
                {
                    Unsafe.Add(ref target, i) += Unsafe.Add(ref source, i);
                }
            }
        }

        // Two axes of two levels in one pass. Spreading is gathering with the four quarters in the opposite order.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void AddTwoAxes(Span<TVector> table, nint quarter, bool gather)
        {
            ref TVector first = ref table[gather ? 0 : 3 * (int)quarter];
            nint step = gather ? quarter : -quarter;
            for (nint start = 0; start < table.Length; start += 4 * quarter)
            {
                for (nint i = start; i < start + quarter; i++)
                {
                    ref TVector a = ref Unsafe.Add(ref first, i), b = ref Unsafe.Add(ref a, step);
                    ref TVector c = ref Unsafe.Add(ref b, step);
                    TVector d = Unsafe.Add(ref c, step), bAndD = TLanes.Add<T>(b, d), onlyC = c;
                    a = TLanes.Add<T>(TLanes.Add<T>(a, onlyC), bAndD);
                    b = bAndD;
                    c = TLanes.Add<T>(onlyC, d);
                }
            }
        }

        // The last axes, of two levels each, lie inside one vector.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void AddInsideVectors(Span<TVector> table, bool gather)
        {
            var (by4, mask4) = Partners(4, gather);
            var (by2, mask2) = Partners(2, gather);
            var (by1, mask1) = Partners(1, gather);
            foreach (ref var vector in table)
            {
                var sum = vector;
                sum = TLanes.Count > 4 ? TLanes.Add<T>(sum, TLanes.Pick(sum, by4, mask4)) : sum;
                sum = TLanes.Count > 2 ? TLanes.Add<T>(sum, TLanes.Pick(sum, by2, mask2)) : sum;
                vector = TLanes.Add<T>(sum, TLanes.Pick(sum, by1, mask1));
            }
        }

        // Each lane's partner along an axis, and the lanes that take their partner's value.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static (TVector Indices, TVector Mask) Partners(int stride, bool gather)
        {
            Span<long> lanes = stackalloc long[2 * TLanes.Count];
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                lanes[lane] = lane ^ stride;
                lanes[TLanes.Count + lane] = ((lane & stride) == 0) == gather ? -1 : 0;
            }

            var vectors = MemoryMarshal.Cast<long, TVector>(lanes);
            return (vectors[0], vectors[1]);
        }
    }
}
