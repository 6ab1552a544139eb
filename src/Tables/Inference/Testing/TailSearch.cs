using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>The probability of a statistic above the observed one, and of one at least as large.</summary>
internal sealed record TailMass(double Above, double AtLeast)
{
    /// <summary>The work that it took; infinite if it was given up.</summary>
    public double Steps { get; init; }

    public TailMass Plus(TailMass other, MassArithmetic masses) =>
        new(masses.Add(Above, other.Above), masses.Add(AtLeast, other.AtLeast));
}

/// <summary>
/// Sums a network's upper tail. A subtree whose statistics all fall on one side of the observed value is added or dropped
/// whole. Paths are carried forward in merged lists while that is cheap; from there each node's futures are walked depth
/// first and meet the sorted paths into it by binary search, so the work is the sum of the two halves and not their product.
/// </summary>
/// <param name="tolerance">
/// Statistics this close to zero are ties. Infinite keeps every path, to get the whole distribution.
/// </param>
/// <remarks>Holds scratch memory: use one per thread.</remarks>
internal sealed class TailSearch(StatisticNetwork network, MassArithmetic masses, double tolerance, double rounding)
{
    private const int MaxProbedEdges = 2_000_000; // For one forecast.

    private readonly List<Edge>[] edgesAt = [.. Enumerable.Range(0, network.Depth).Select(_ => new List<Edge>())];
    private double above, atLeast, lastStep;

    /// <summary>The work done so far, in edges looked at and paths moved.</summary>
    public long Steps { get; private set; }

    /// <summary>
    /// The edges that forecasts have looked at. On a network of thousands of levels, they are most of the work.
    /// </summary>
    public long ProbedEdges { get; private set; }

    public NodePaths Start => new(network.Root, [0], [masses.FromLog(0)]);

    /// <summary>Carries a layer one level on. Null if more paths than allowed stay undecided.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (NodePaths[] Layer, TailMass Decided)? Advance(int level, NodePaths[] layer, long maxPaths, CancellationToken stop)
    {
        Dictionary<long, (List<double> Statistics, List<double> Probabilities)> next = [];
        (above, atLeast) = (masses.Zero, masses.Zero);
        foreach (var paths in layer)
        {
            stop.ThrowIfCancellationRequested();
            double[] sums = paths.UpperSums(masses);
            double logMass = network.Edges(level, paths.Node, edgesAt[level]), decided = masses.Zero;
            foreach (ref readonly var edge in CollectionsMarshal.AsSpan(edgesAt[level]))
            {
                var (from, to) = Undecided(paths, edge, 0, 0, sums.Length - 1);
                Steps += 1 + to - from;
                if (from == sums.Length - 1)
                {
                    continue;
                }

                double chance = masses.FromLog(edge.LogMass + edge.Beyond.LogMass - logMass);
                decided = masses.Add(decided, masses.Times(chance, sums[to]));
                if (from < to)
                {
                    ref var lists = ref CollectionsMarshal.GetValueRefOrAddDefault(next, edge.Child, out bool known);
                    lists = known ? lists : ([], []);
                    if ((maxPaths -= to - from + (known ? 0 : 8)) < 0)
                    {
                        return null;
                    }

                    for (int i = from; i < to; i++)
                    {
                        lists.Statistics.Add(paths.Statistics[i] + edge.Statistic);
                        lists.Probabilities.Add(masses.Times(chance, paths.Probabilities[i]));
                    }
                }
            }

            above = masses.Add(above, decided);
        }

        NodePaths[] gathered = [.. next.Select(pair =>
            NodePaths.Gather(pair.Key, pair.Value.Statistics, pair.Value.Probabilities, masses, rounding, stop))];
        return (gathered, new TailMass(above, above));
    }

    /// <summary>The part of the tail that goes through these nodes.</summary>
    public TailMass Finish(
        int level, IEnumerable<NodePaths> layer, CancellationToken stop, double maxSteps = double.PositiveInfinity)
    {
        long before = Steps;
        (above, atLeast, lastStep) = (masses.Zero, masses.Zero, Steps + maxSteps);
        foreach (var paths in layer)
        {
            double[] sums = paths.UpperSums(masses);
            if (level == network.Depth)
            {
                var (from, to) = Undecided(paths, default, 0, 0, sums.Length - 1);
                Credit(0, sums[to], sums[from]);
            }
            else
            {
                Descend(level, paths.Node, paths, sums, 0, 0, 0, sums.Length - 1, stop);
            }
        }

        return new TailMass(above, atLeast) { Steps = Steps > lastStep ? double.PositiveInfinity : Steps - before };
    }

    /// <summary>
    /// From random descents (Knuth 1975): the steps that one more level forward would take, and those of finishing from here.
    /// </summary>
    public (double Advancing, double Finishing) Forecast(int level, NodePaths[] layer, int maxProbes = 48)
    {
        var random = new RandomStream(5, level);
        double advancing = 0, finishing = 0;
        int probes = 0;
        for (long looked = 0; probes < maxProbes && looked < MaxProbedEdges; probes++)
        {
            var paths = layer[random.Next(layer.Length)];
            var (node, shift, from, to, weight) = (paths.Node, 0.0, 0, paths.Statistics.Length, (double)layer.Length);
            for (int depth = level, open = 1; depth < network.Depth && open > 0; depth++, weight *= open)
            {
                network.Edges(depth, node, edgesAt[depth]);
                looked += edgesAt[depth].Count;
                ProbedEdges += edgesAt[depth].Count;
                finishing += weight * edgesAt[depth].Count;
                var (offset, first, end) = (shift, from, to);
                open = 0;
                foreach (var edge in edgesAt[depth])
                {
                    var range = Undecided(paths, edge, offset, first, end);
                    advancing += depth == level ? weight * (1 + range.To - range.From) : 0;
                    if (range.From < range.To && random.Next(++open) == 0)
                    {
                        (node, shift, from, to) = (edge.Child, offset + edge.Statistic, range.From, range.To);
                    }
                }
            }
        }

        return (advancing / probes, finishing / probes);
    }

    // Paths before the range end below the observed value however they go on, and those after it end above.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int From, int To) Undecided(NodePaths paths, in Edge edge, double shift, int from, int to)
    {
        from = paths.FirstAtLeast(-tolerance - shift - edge.Statistic - edge.Beyond.Max, from, to);
        return (from, paths.FirstAtLeast(tolerance - shift - edge.Statistic - edge.Beyond.Min, from, to));
    }

    private void Credit(double logChance, double pathsAbove, double pathsAtLeast)
    {
        if (pathsAtLeast != masses.Zero)
        {
            double chance = masses.FromLog(logChance);
            (above, atLeast) = (
                masses.Add(above, masses.Times(chance, pathsAbove)), masses.Add(atLeast, masses.Times(chance, pathsAtLeast)));
        }
    }

    // Each way to go on is credited where it is decided for all the paths into the node, with those that it puts in the tail.
    // So nothing is subtracted.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(
        int level, long node, NodePaths paths, double[] sums, double shift, double logChance, int from, int to,
        CancellationToken stop)
    {
        stop.ThrowIfCancellationRequested();
        logChance -= network.Edges(level, node, edgesAt[level]);
        if ((Steps += edgesAt[level].Count) > lastStep)
        {
            return;
        }

        foreach (ref readonly var edge in CollectionsMarshal.AsSpan(edgesAt[level]))
        {
            var (first, end) = Undecided(paths, edge, shift, from, to);
            double next = logChance + edge.LogMass + edge.Beyond.LogMass;
            if (first < end && level + 1 < network.Depth)
            {
                Descend(level + 1, edge.Child, paths, sums, shift + edge.Statistic, next, first, end, stop);
            }
            else
            {
                Credit(next, sums[end], sums[first]);
            }
        }
    }
}
