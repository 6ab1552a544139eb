using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Testing.Sums;

/// <summary>The distribution of a linear statistic less its observed value.</summary>
/// <param name="Values">In increasing order.</param>
/// <param name="Logs">The log of each one's mass.</param>
internal sealed record SumLaw(long[] Values, double[] Logs)
{
    public const int MaxValues = 20_000_000;
    public const int BytesPerValue = 40; // With the copies that tilting and convolving make.

    private const double SecondsPerProduct = 0.3e-9, SecondsPerLogProduct = 5e-9;

    public double LogObserved => Array.BinarySearch(Values, 0L) is >= 0 and var place ? Logs[place] : double.NegativeInfinity;

    /// <summary>The probabilities when each mass is multiplied by e^(coefficient × value).</summary>
    public SumLaw Tilted(double coefficient)
    {
        double total = LogSum(coefficient, 0, Values.Length);
        double[] logs = new double[Values.Length];
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = Logs[i] + (coefficient * Values[i]) - total;
        }

        return this with { Logs = logs };
    }

    /// <summary>Of a law whose masses add up to 1.</summary>
    public (double Mean, double Variance) Moments()
    {
        double mean = 0, variance = 0;
        for (int i = 0; i < Values.Length; i++)
        {
            mean += Values[i] * Math.Exp(Logs[i]);
        }

        for (int i = 0; i < Values.Length; i++)
        {
            variance += (Values[i] - mean) * (Values[i] - mean) * Math.Exp(Logs[i]);
        }

        return (mean, variance);
    }

    /// <summary>The log of the tilted mass of a range of places, or with <paramref name="moment"/> of mass × |value|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogSum(double coefficient, int from, int to, bool moment = false)
    {
        double top = double.NegativeInfinity, sum = 0;
        for (int i = from; i < to; i++)
        {
            top = Math.Max(top, Logs[i] + (coefficient * Values[i]));
        }

        for (int i = from; i < to; i++)
        {
            double log = Logs[i] + (coefficient * Values[i]) - top;
            sum += log > -70 ? Math.Exp(log) * (moment ? Math.Abs(Values[i]) : 1) : 0;
        }

        return top + Math.Log(sum);
    }

    /// <summary>The law of a sum of independent parts, each with masses that add up to 1.</summary>
    /// <param name="logFloor">Masses below this are dropped on the way. At −∞ the sums are made in logs, and none is.</param>
    /// <exception cref="TooLargeException">It is over the budget.</exception>
    public static SumLaw Convolve(SumLaw[] parts, double logFloor, WorkBudget budget, CancellationToken stop)
    {
        if (parts is [var only])
        {
            return only;
        }

        var masses = new MassArithmetic(InLogs: double.IsNegativeInfinity(logFloor));
        long step = Integers.Divisor([.. parts.Select(part => part.Values is [0] ? 0 : Integers.Divisor(part.Values))]);
        double[] sum = [masses.FromLog(0)];
        double seconds = 0, floor = masses.FromLog(logFloor);
        long first = 0;
        foreach (var (done, part) in parts.Index())
        {
            int[] kept = [.. Enumerable.Range(0, part.Values.Length).Where(i => part.Logs[i] > logFloor)];
            long min = part.Values[kept[0]], length = sum.Length + ((part.Values[kept[^1]] - min) / step);
            double cost = (double)kept.Length * sum.Length * (masses.InLogs ? SecondsPerLogProduct : SecondsPerProduct);
            budget.Require(seconds + (cost * (parts.Length - done)));
            seconds += cost;
            TooLargeException.ThrowIf(length > MaxValues, "its statistic takes too many values");
            budget.RequireMemory("its distribution", (double)BytesPerValue * length);
            double[] next = new double[length];
            Array.Fill(next, masses.Zero);
            foreach (int i in kept)
            {
                stop.ThrowIfCancellationRequested();
                Add(next.AsSpan((int)((part.Values[i] - min) / step), sum.Length), sum, part.Logs[i], masses);
            }

            int from = Array.FindIndex(next, mass => mass > floor), to = Array.FindLastIndex(next, mass => mass > floor);
            (sum, first) = (next[from..(to + 1)], first + min + (from * step));
        }

        int[] places = [.. Enumerable.Range(0, sum.Length).Where(i => sum[i] > floor)];
        return new SumLaw(Array.ConvertAll(places, i => first + (i * step)), Array.ConvertAll(places, i => masses.ToLog(sum[i])));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(Span<double> target, double[] source, double logFactor, MassArithmetic masses)
    {
        if (!masses.InLogs)
        {
            Dense.AddMultiple(target, source, Math.Exp(logFactor));
            return;
        }

        for (int i = 0; i < source.Length; i++)
        {
            double log = source[i] + logFactor;
            target[i] = Math.Abs(log - target[i]) < 45 ? LogWeights.Add(target[i], log) : Math.Max(target[i], log);
        }
    }
}
