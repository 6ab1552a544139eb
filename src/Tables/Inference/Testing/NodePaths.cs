using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>Arithmetic on probabilities: plain, or in logarithms where the answer itself would underflow.</summary>
internal readonly record struct MassArithmetic(bool InLogs)
{
    internal double Zero => InLogs ? double.NegativeInfinity : 0;

    public double FromLog(double log) => InLogs ? log : Math.Exp(log);

    public double ToLog(double mass) => InLogs ? mass : Math.Log(mass);

    public double Add(double a, double b) => InLogs ? LogWeights.Add(a, b) : a + b;

    public double Times(double a, double b) => InLogs ? a + b : a * b;
}

/// <summary>
/// The paths into a node that are not yet known to be in or out of the tail: their statistics, in increasing order, and
/// probabilities.
/// </summary>
internal sealed record NodePaths(long Node, double[] Statistics, double[] Probabilities)
{
    /// <summary>Sorts paths and merges those whose statistics differ by no more than rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static NodePaths Gather(
        long node, List<double> statistics, List<double> probabilities, MassArithmetic masses, double rounding,
        CancellationToken stop)
    {
        stop.ThrowIfCancellationRequested();
        Span<double> keys = CollectionsMarshal.AsSpan(statistics), values = CollectionsMarshal.AsSpan(probabilities);
        keys.Sort(values);
        int last = 0;
        for (int i = 1; i < keys.Length; i++)
        {
            if (keys[i] - keys[last] <= rounding)
            {
                values[last] = masses.Add(values[last], values[i]);
            }
            else
            {
                last++;
                (keys[last], values[last]) = (keys[i], values[i]);
            }
        }

        return new NodePaths(node, [.. keys[..(last + 1)]], [.. values[..(last + 1)]]);
    }

    /// <summary>The first place in a range whose statistic is at least this, or the range's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FirstAtLeast(double statistic, int from, int to)
    {
        if (from == to || Statistics[to - 1] < statistic)
        {
            return to;
        }

        while (from < to && Statistics[from] < statistic)
        {
            int middle = (int)((uint)(from + to) >> 1);
            (from, to) = Statistics[middle] < statistic ? (middle + 1, to) : (from, middle);
        }

        return from;
    }

    /// <summary>For each place, the probability of it and all after it.</summary>
    public double[] UpperSums(MassArithmetic masses)
    {
        double[] sums = new double[Statistics.Length + 1];
        sums[^1] = masses.Zero;
        for (int i = Statistics.Length - 1; i >= 0; i--)
        {
            sums[i] = masses.Add(sums[i + 1], Probabilities[i]);
        }

        return sums;
    }
}
