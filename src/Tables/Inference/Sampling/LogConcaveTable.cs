using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>A concave function of an integer, the log of an unnormalised density.</summary>
internal interface ILogDensity
{
    double At(long value);
}

/// <summary>
/// A log-concave distribution on an interval of integers, tabulated only where it has mass: value by value if that is a
/// short stretch, and otherwise in equal bins. A range of millions costs no more than one of a hundred.
/// </summary>
/// <remarks>Holds scratch memory: use one per thread.</remarks>
internal sealed class LogConcaveTable
{
    private const int Reach = 64; // Values listed one by one on each side of the mode.
    private const int Bins = 64; // For a wider distribution.

    private readonly double[] masses = new double[(2 * Reach) + 1];
    private long first, last, start, end, width;
    private int offset, count;
    private double total;

    /// <param name="guess">Near the mode.</param>
    /// <param name="spread">Roughly the standard deviation; only its order of magnitude matters.</param>
    /// <param name="drop">How far below the peak the log density is followed.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Tabulate<T>(in T density, long from, long to, double guess, double spread, double drop = 12)
        where T : struct, ILogDensity
    {
        (first, last) = (from, to);
        long centre = double.IsNaN(guess) ? from : (long)Math.Round(Math.Clamp(guess, from, to));
        if ((spread > 10 && to - from > Reach) || !TryList(density, centre, drop, out double highest))
        {
            highest = Bin(density, drop);
        }

        total = 0;
        for (int i = 0; i < count; i++)
        {
            total += masses[offset + i] = Math.Exp(masses[offset + i] - highest) * Size(i);
        }
    }

    /// <param name="uniformShare">
    /// The chance of drawing evenly from the whole interval instead, which makes every value possible.
    /// </param>
    public long Draw(RandomStream random, double uniformShare)
    {
        double position = random.NextDouble();
        if (position < uniformShare)
        {
            return first + random.Next(last - first + 1);
        }

        position = (position - uniformShare) / (1 - uniformShare) * total;
        int bin = 0;
        while (bin < count - 1 && (position -= masses[offset + bin]) > 0)
        {
            bin++;
        }

        return start + (bin * width) + (width == 1 ? 0 : random.Next(Size(bin)));
    }

    /// <summary>The chance that <see cref="Draw"/> gives a value of the interval.</summary>
    public double Probability(long value, double uniformShare)
    {
        int bin = value < start || value > end ? -1 : (int)(width == 1 ? value - start : (value - start) / width);
        return (uniformShare / (last - first + 1))
            + (bin < 0 ? 0 : (1 - uniformShare) * masses[offset + bin] / total / Size(bin));
    }

    public (double Mean, double Variance) Moments()
    {
        double mean = 0, variance = 0;
        double Middle(int bin) => (bin * width) + ((Size(bin) - 1) / 2.0);
        for (int i = 0; i < count; i++)
        {
            mean += masses[offset + i] / total * Middle(i);
        }

        for (int i = 0; i < count; i++)
        {
            variance += masses[offset + i] / total * (Math.Pow(Middle(i) - mean, 2) + ((Math.Pow(Size(i), 2) - 1) / 12));
        }

        return (start + mean, variance);
    }

    private long Size(int bin) => Math.Min(width, end - start - (bin * width) + 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryList<T>(in T density, long centre, double drop, out double highest)
        where T : struct, ILogDensity
    {
        highest = masses[Reach] = density.At(centre);
        int up = 0, down = 0;
        while (centre + up < last && masses[Reach + up] > highest - drop)
        {
            if (++up > Reach)
            {
                return false;
            }

            highest = Math.Max(highest, masses[Reach + up] = density.At(centre + up));
        }

        while (centre - down > first && masses[Reach - down] > highest - drop)
        {
            if (++down > Reach)
            {
                return false;
            }

            highest = Math.Max(highest, masses[Reach - down] = density.At(centre - down));
        }

        (start, end, width, offset, count) = (centre - down, centre + up, 1, Reach - down, up + down + 1);
        return true;
    }

    private double Bin<T>(in T density, double drop)
        where T : struct, ILogDensity
    {
        long low = first, high = last;
        while (high - low > 2)
        {
            long third = (high - low) / 3;
            double left = density.At(low + third), right = density.At(high - third);
            (low, high) = left < right ? (low + third, high) : (low, high - third);
        }

        long mode = (low + high) / 2;
        double floor = density.At(mode) - Math.Min(drop, 40), highest = double.NegativeInfinity;
        (start, end) = (Edge(density, mode, first, floor), Edge(density, mode, last, floor));
        width = 1 + ((end - start) / Bins);
        (offset, count) = (0, (int)(1 + ((end - start) / width)));
        for (int i = 0; i < count; i++)
        {
            highest = Math.Max(highest, masses[i] = density.At(start + (i * width) + (Size(i) / 2)));
        }

        return highest;
    }

    // A point a little beyond where the density falls under the floor, on the way from the mode to one end.
    private static long Edge<T>(in T density, long mode, long outside, double floor)
        where T : struct, ILogDensity
    {
        for (long inside = mode; Math.Abs(outside - inside) > 1 + (Math.Abs(inside - mode) / 8);)
        {
            long middle = inside + ((outside - inside) / 2);
            (inside, outside) = density.At(middle) > floor ? (middle, outside) : (inside, middle);
        }

        return outside;
    }
}
