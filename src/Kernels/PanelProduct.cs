using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Shuttle.Kernels;

/// <summary>
/// The inner loop of matrix products (Goto and van de Geijn 2008). A <i>panel</i> is a run of columns that are each
/// <see cref="Height"/> numbers long. Four sums of its columns stay in twelve vector registers while the panel streams past.
/// Each lane adds its terms in the same order, so every vector width gives the same result.
/// </summary>
internal static class PanelProduct
{
    /// <summary>Three of the widest vectors.</summary>
    public const int Height = 24;

    /// <summary>The columns that are summed at once.</summary>
    public const int Targets = 4;

    /// <summary>Adds Σ factors[t · targetStride + k · termStride] · panel[k] to each of four columns t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(
        Span<double> targets, ReadOnlySpan<double> panel, ReadOnlySpan<double> factors, int targetStride, int termStride,
        VectorWidth width)
    {
        int terms = panel.Length / Height;
        if (terms == 0)
        {
            return;
        }

        ArgumentOutOfRangeException.ThrowIfLessThan(targets.Length, Targets * Height);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(factors.Length, (3 * targetStride) + ((terms - 1) * termStride));
        ref double from = ref MemoryMarshal.GetReference(panel), by = ref MemoryMarshal.GetReference(factors);
        switch (width)
        {
            case VectorWidth.Bits512:
                Add<WideLanes512, Vector512<double>>(ref targets[0], ref from, ref by, targetStride, termStride, terms);
                break;
            case VectorWidth.Bits256:
                Add<WideLanes256, Vector256<double>>(ref targets[0], ref from, ref by, targetStride, termStride, terms);
                break;
            default:
                Add<WideLanes128, Vector128<double>>(ref targets[0], ref from, ref by, targetStride, termStride, terms);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add<TLanes, TVector>(
        ref double targets, ref double panel, ref double factors, nint targetStride, nint termStride, int terms)
        where TLanes : IWideLanes<TVector>
        where TVector : unmanaged
    {
        int column = Height / TLanes.Count;
        for (int strip = 0; strip < column; strip += 3)
        {
            ref TVector a = ref Unsafe.Add(ref Unsafe.As<double, TVector>(ref targets), strip), b = ref Unsafe.Add(ref a, column);
            ref TVector c = ref Unsafe.Add(ref b, column), d = ref Unsafe.Add(ref c, column);
            TVector a0 = a, a1 = Unsafe.Add(ref a, 1), a2 = Unsafe.Add(ref a, 2);
            TVector b0 = b, b1 = Unsafe.Add(ref b, 1), b2 = Unsafe.Add(ref b, 2);
            TVector c0 = c, c1 = Unsafe.Add(ref c, 1), c2 = Unsafe.Add(ref c, 2);
            TVector d0 = d, d1 = Unsafe.Add(ref d, 1), d2 = Unsafe.Add(ref d, 2);
            ref TVector term = ref Unsafe.Add(ref Unsafe.As<double, TVector>(ref panel), strip);
            ref double factor = ref factors;
            nint second = 2 * targetStride, third = 3 * targetStride;
            for (int left = terms; ; term = ref Unsafe.Add(ref term, column), factor = ref Unsafe.Add(ref factor, termStride))
            {
                TVector x0 = term, x1 = Unsafe.Add(ref term, 1), x2 = Unsafe.Add(ref term, 2);
                var by = TLanes.Broadcast(factor);
                a0 = TLanes.MultiplyAdd(x0, by, a0);
                a1 = TLanes.MultiplyAdd(x1, by, a1);
                a2 = TLanes.MultiplyAdd(x2, by, a2);
                by = TLanes.Broadcast(Unsafe.Add(ref factor, targetStride));
                b0 = TLanes.MultiplyAdd(x0, by, b0);
                b1 = TLanes.MultiplyAdd(x1, by, b1);
                b2 = TLanes.MultiplyAdd(x2, by, b2);
                by = TLanes.Broadcast(Unsafe.Add(ref factor, second));
                c0 = TLanes.MultiplyAdd(x0, by, c0);
                c1 = TLanes.MultiplyAdd(x1, by, c1);
                c2 = TLanes.MultiplyAdd(x2, by, c2);
                by = TLanes.Broadcast(Unsafe.Add(ref factor, third));
                d0 = TLanes.MultiplyAdd(x0, by, d0);
                d1 = TLanes.MultiplyAdd(x1, by, d1);
                d2 = TLanes.MultiplyAdd(x2, by, d2);
                if (--left == 0)
                {
                    break;
                }
            }

            Store(ref a, a0, a1, a2);
            Store(ref b, b0, b1, b2);
            Store(ref c, c0, c1, c2);
            Store(ref d, d0, d1, d2);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TVector>(ref TVector target, TVector first, TVector second, TVector third)
    {
        target = first;
        Unsafe.Add(ref target, 1) = second;
        Unsafe.Add(ref target, 2) = third;
    }
}
