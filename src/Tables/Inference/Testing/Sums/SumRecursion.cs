using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Kernels;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Testing.Sums;

/// <summary>
/// The joint distribution of the sufficient statistics, built one group at a time and pruned to the sums that can still end as
/// observed (Hirji, Mehta and Patel 1987). The widest axis is held as arrays, so that a step is vector additions; the other
/// axes make the key of a line. A sweep without the weights gives the exact cost first.
/// </summary>
/// <param name="dense">The axis along the lines, or −1 where sums are too sparse for any.</param>
internal sealed class SumRecursion(SumStages stages, int dense, RunContext context)
{
    private const double SecondsPerArc = 40e-9, SecondsPerEntry = 0.6e-9;
    private const int BytesPerLine = 200, BytesPerArc = 32;

    private readonly List<(int Parent, int Child, int Value)> arcs = [];
    private readonly Dictionary<long, int> children = [];
    private List<Line> lines = [];
    private Key[] keys = [];
    private double[] masses = [], spare = [];
    private long arcCount, entryCount;

    /// <summary>The cost of <see cref="Run"/>, after <see cref="Plan"/>.</summary>
    public double Seconds { get; private set; }

    /// <exception cref="TooLargeException">It is over the budget, or the memory.</exception>
    public static SumRecursion Plan(SumStages stages, WorkBudget budget, RunContext context)
    {
        int widest =
            Enumerable.Range(0, stages.Axes.Length).MaxBy(axis => stages.Limits[axis].Max(sums => sums.Max - sums.Min));
        double choices = stages.Groups.Aggregate(1.0, (product, group) => product * (group.Max - group.Min + 1));
        bool isSparse = stages.Limits[widest].Max(sums => sums.Max - sums.Min) > Math.Min(1e7, 10 * choices);
        var recursion = new SumRecursion(stages, isSparse ? -1 : widest, context);
        recursion.Sweep(null, budget);
        return recursion;
    }

    /// <summary>The mass of each value of the statistic, less the observed one.</summary>
    /// <param name="weights">For each group, those of its values from the least.</param>
    public (long Value, double Mass)[] Run(double[][] weights)
    {
        Sweep(weights, WorkBudget.Unlimited());
        return [.. lines.SelectMany(line => Enumerable.Range(0, (int)(line.Last - line.First + 1)).Select(place => (
            Value: stages.Unit * (dense == stages.Statistic ? line.First + place : line.Key + stages.Limits[^1][^1].Min),
            Mass: masses[line.Offset + place]))).Where(entry => entry.Mass > 0).OrderBy(entry => entry.Value)];
    }

    private void Sweep(double[][]? weights, WorkBudget budget)
    {
        (lines, keys, masses, arcCount, entryCount) = ([default], [], [1], 0, 0);
        for (int group = 0; group < stages.Groups.Length; group++)
        {
            var (parents, before) = (lines, Seconds);
            Link(group, keepsArcs: weights is not null, budget);
            int size = Place();
            if (weights is not null)
            {
                Spread(group, parents, size, weights[group]);
                context.Report(new Progress("adding up the sufficient statistics", group + 1, stages.Groups.Length));
            }

            // Stages shrink only near the end, so a share of those to come is priced like this one.
            Seconds = (arcCount * SecondsPerArc) + (entryCount * SecondsPerEntry);
            budget.Require(Seconds + ((Seconds - before) * (stages.Groups.Length - group - 1) / 3));
        }
    }

    // Finds the next lines and how far each reaches.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Link(int group, bool keepsArcs, WorkBudget budget)
    {
        var (parents, parentKeys) = (lines, keys);
        (lines, keys) = (new List<Line>(parents.Count), KeysAfter(group + 1));
        children.Clear();
        arcs.Clear();
        int[] moving = [.. Enumerable.Range(0, stages.Axes.Length).Where(axis => axis != dense && stages.Axes[axis][group] != 0)];
        long[] sums = Array.ConvertAll(stages.Limits, limits => limits[group].Min);
        long keyStep = keys.Sum(key => key.Stride * stages.Axes[key.Axis][group]), firstArc = arcCount;
        long shift = dense < 0 ? 0 : stages.Axes[dense][group];
        long minCount = stages.Count < 0 ? 0 : stages.Limits[stages.Count][group + 1].Min;
        var byCount = dense < 0 || dense == stages.Count ? null : stages.LimitsByCount(dense, group + 1);
        var pruned =
            keys.Select(key => (key.Axis, Limits: dense == stages.Count ? null : stages.LimitsByCount(key.Axis, group + 1)))
            .Where(pair => pair.Limits is not null).ToArray();
        for (int parent = 0; parent < parents.Count; parent++)
        {
            context.Stop.ThrowIfCancellationRequested();
            var line = parents[parent];
            foreach (var key in parentKeys)
            {
                sums[key.Axis] = key.Min + (line.Key / key.Stride % key.Width);
            }

            var (first, last) = Values(group, moving, sums);
            long origin = 0;
            foreach (var key in keys)
            {
                origin += key.Stride * (sums[key.Axis] - key.Min);
            }

            arcCount += Math.Max(0, last - first + 1);
            budget.RequireTrial(arcCount * SecondsPerArc);
            Require(((double)lines.Count * BytesPerLine) + ((arcCount - firstArc) * BytesPerArc), arcCount - firstArc);
            for (long value = first; value <= last; value++)
            {
                long count = stages.Count < 0 ? 0 : sums[stages.Count] + value - minCount;
                var (from, to) = byCount?[count] ?? (dense < 0 ? (0, 0) : stages.Limits[dense][group + 1]);
                (from, to) = (Math.Max(from, line.First + (value * shift)), Math.Min(to, line.Last + (value * shift)));
                foreach (var (axis, limits) in pruned)
                {
                    long sum = sums[axis] + (value * stages.Axes[axis][group]);
                    to = sum < limits![count].Min || sum > limits[count].Max ? long.MinValue : to;
                }

                if (from <= to)
                {
                    int child = Reach(origin + (value * keyStep), from, to);
                    entryCount += to - from + 1;
                    if (keepsArcs)
                    {
                        arcs.Add((parent, child, (int)(value - stages.Groups[group].Min)));
                    }
                }
            }
        }
    }

    // The group's values that keep each axis of the key within its limits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (long First, long Last) Values(int group, int[] moving, long[] sums)
    {
        var (first, last) = (stages.Groups[group].Min, stages.Groups[group].Max);
        foreach (int axis in moving)
        {
            var (step, (min, max)) = (stages.Axes[axis][group], stages.Limits[axis][group + 1]);
            (min, max) = step > 0 ? (min - sums[axis], max - sums[axis]) : (sums[axis] - max, sums[axis] - min);
            first = Math.Max(first, Integers.Ceiling(min, Math.Abs(step)));
            last = Math.Min(last, Integers.Floor(max, Math.Abs(step)));
        }

        return (first, last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Reach(long key, long from, long to)
    {
        ref int child = ref CollectionsMarshal.GetValueRefOrAddDefault(children, key, out bool known);
        if (!known)
        {
            child = lines.Count;
            lines.Add(new Line(key, from, to, 0));
        }

        ref var line = ref CollectionsMarshal.AsSpan(lines)[child];
        (line.First, line.Last) = (Math.Min(line.First, from), Math.Max(line.Last, to));
        return child;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Place()
    {
        long size = 0;
        foreach (ref var line in CollectionsMarshal.AsSpan(lines))
        {
            (line.Offset, size) = ((int)size, size + line.Last - line.First + 1);
        }

        Require(3.0 * sizeof(double) * size, size);
        entryCount += size;
        return (int)size;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(int group, List<Line> parents, int size, double[] weights)
    {
        double[] next = spare.Length >= size ? spare : new double[Math.Min(Array.MaxLength, size + (size / 2L))];
        Array.Clear(next, 0, size);
        long step = dense < 0 ? 0 : stages.Axes[dense][group];
        foreach (var (parent, child, value) in CollectionsMarshal.AsSpan(arcs))
        {
            context.Stop.ThrowIfCancellationRequested();
            var (source, target, shift) = (parents[parent], lines[child], step * (value + stages.Groups[group].Min));
            long from = Math.Max(target.First, source.First + shift), to = Math.Min(target.Last, source.Last + shift);
            Dense.AddMultiple(
                next.AsSpan(target.Offset + (int)(from - target.First), (int)(to - from + 1)),
                masses.AsSpan(source.Offset + (int)(from - shift - source.First), (int)(to - from + 1)),
                weights[value]);
        }

        (masses, spare) = (next, masses);
    }

    private Key[] KeysAfter(int taken)
    {
        List<Key> open = [];
        double size = 1;
        foreach (var (axis, limits) in stages.Limits.Index().Where(pair => pair.Index != dense))
        {
            var (min, max) = limits[taken];
            if (min < max)
            {
                open.Add(new Key(axis, min, max - min + 1, open is [.., var inner] ? inner.Stride * inner.Width : 1));
                size *= max - min + 1;
            }
        }

        return size < 1e15 ? [.. open] : throw new TooLargeException("its sufficient statistics take too many values");
    }

    private void Require(double bytes, long items)
    {
        if (bytes > context.MemoryBudget / 2 || items > Array.MaxLength / 2)
        {
            throw TooLargeException.Needing("its distribution", context.MemoryBudget / 2);
        }
    }

    /// <summary>An axis as a digit of the keys.</summary>
    private readonly record struct Key(int Axis, long Min, long Width, long Stride);

    /// <summary>The sums along the dense axis that go with one key, and where their masses start.</summary>
    private record struct Line(long Key, long First, long Last, int Offset);
}
