using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Shuttle.Kernels;

/// <summary>Vectorised arithmetic on dense rows. The two spans of a call have one length.</summary>
internal static class Dense
{
    /// <summary>Zeros that start on a cache line, so that no vector straddles two.</summary>
    public static unsafe Memory<double> Aligned(int length)
    {
        double[] memory = GC.AllocateArray<double>(length + 8, pinned: true);
        nuint address = (nuint)Unsafe.AsPointer(ref memory[0]);
        return memory.AsMemory((int)((0 - address) % 64 / sizeof(double)), length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, y.Length);
        ReadOnlySpan<Vector<double>> xs = MemoryMarshal.Cast<double, Vector<double>>(x),
            ys = MemoryMarshal.Cast<double, Vector<double>>(y);
        Vector<double> even = default, odd = default;
        int v = 0;
        for (; v + 1 < xs.Length; v += 2)
        {
            even = Vector.MultiplyAddEstimate(xs[v], ys[v], even);
            odd = Vector.MultiplyAddEstimate(xs[v + 1], ys[v + 1], odd);
        }

        double sum = Vector.Sum(even + odd);
        for (int i = v * Vector<double>.Count; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    /// <summary>target += factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddMultiple(Span<double> target, ReadOnlySpan<double> source, double factor)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(source.Length, target.Length);
        var targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        var sources = MemoryMarshal.Cast<double, Vector<double>>(source);
        for (int v = 0; v < targets.Length; v++)
        {
            targets[v] = Vector.MultiplyAddEstimate(sources[v], new Vector<double>(factor), targets[v]);
        }

        for (int i = targets.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    /// <summary>
    /// target += factor · source, in the same pass as two products: of the old target with the source, and of the new with a
    /// probe.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Before, double After) AddMultipleAndDot(
        Span<double> target, ReadOnlySpan<double> source, double factor, ReadOnlySpan<double> probe)
    {
        var targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        var sources = MemoryMarshal.Cast<double, Vector<double>>(source)[..targets.Length];
        var probes = MemoryMarshal.Cast<double, Vector<double>>(probe)[..targets.Length];
        Vector<double> befores = default, afters = default;
        for (int v = 0; v < targets.Length; v++)
        {
            Vector<double> old = targets[v], updated = Vector.MultiplyAddEstimate(sources[v], new Vector<double>(factor), old);
            targets[v] = updated;
            befores += old * sources[v];
            afters += updated * probes[v];
        }

        double before = Vector.Sum(befores), after = Vector.Sum(afters);
        for (int i = targets.Length * Vector<double>.Count; i < target.Length; i++)
        {
            before += target[i] * source[i];
            after += (target[i] += factor * source[i]) * probe[i];
        }

        return (before, after);
    }

    /// <summary>target += factor · source, which the caller has checked cannot overflow.</summary>
    /// <returns>The largest magnitude in the result.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int AddMultiple(Span<int> target, ReadOnlySpan<int> source, int factor)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(source.Length, target.Length);
        var targets = MemoryMarshal.Cast<int, Vector<int>>(target);
        var sources = MemoryMarshal.Cast<int, Vector<int>>(source);
        Vector<int> magnitudes = default;
        for (int v = 0; v < targets.Length; v++)
        {
            var sum = targets[v] + (sources[v] * factor);
            targets[v] = sum;
            magnitudes = Vector.Max(magnitudes, Vector.Abs(sum));
        }

        int largest = 0;
        for (int lane = 0; lane < Vector<int>.Count; lane++)
        {
            largest = Math.Max(largest, magnitudes[lane]);
        }

        for (int i = targets.Length * Vector<int>.Count; i < target.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(target[i] += factor * source[i]));
        }

        return largest;
    }

    /// <summary>values = widths · σ(odds + step · direction), where σ is the logistic function.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Logistic(
        ReadOnlySpan<double> odds, ReadOnlySpan<double> direction, double step, ReadOnlySpan<double> widths, Span<double> values)
    {
        // Clamped, because subnormal results are a hundred times slower.
        const double Farthest = 100;
        int i = 0;
        for (; i + Vector<double>.Count <= values.Length; i += Vector<double>.Count)
        {
            var logOdds = new Vector<double>(odds[i..]) + (new Vector<double>(direction[i..]) * step);
            var against = Vector.Exp(Vector.ClampNative(-logOdds, new Vector<double>(-Farthest), new Vector<double>(Farthest)));
            (new Vector<double>(widths[i..]) / (Vector<double>.One + against)).CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            values[i] = widths[i] / (1 + Math.Exp(Math.Clamp(-odds[i] - (direction[i] * step), -Farthest, Farthest)));
        }
    }

    /// <summary>variances = heights · (1 − heights / widths).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void BinomialVariances(ReadOnlySpan<double> heights, ReadOnlySpan<double> widths, Span<double> variances)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= variances.Length; i += Vector<double>.Count)
        {
            var height = new Vector<double>(heights[i..]);
            (height * (Vector<double>.One - (height / new Vector<double>(widths[i..])))).CopyTo(variances[i..]);
        }

        for (; i < variances.Length; i++)
        {
            variances[i] = heights[i] * (1 - (heights[i] / widths[i]));
        }
    }

    public static double LargestMagnitude(ReadOnlySpan<double> x) => x.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(x));
}
