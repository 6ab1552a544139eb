using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Tables.Inference.Walking;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>
/// The network of any problem, built in full from its components' walks, one after another. Subtree summaries are exact.
/// </summary>
internal sealed class WalkNetwork : StatisticNetwork
{
    // An edge takes 24 bytes, in a list that doubles.
    private const int BytesPerEdge = 64;

    private readonly List<Layer> layers = [];
    private long bytes;

    /// <exception cref="TooLargeException">It does not fit in memory.</exception>
    public WalkNetwork(
        Component[] components, FiberWalk[] walks, long[] floors, Scoring scoring, long memory, CancellationToken stop)
    {
        foreach (var (component, walk) in components.Zip(walks))
        {
            var states = new StateTable(walk, -1);
            states.Add(walk.Start);
            for (int level = 0; level < walk.Depth; level++)
            {
                states = Expand(walk, level, states, component.Cells, floors, scoring, memory, stop);
            }
        }

        Subtree[] beyond = [default];
        for (int level = layers.Count - 1; level >= 0; level--)
        {
            stop.ThrowIfCancellationRequested();
            layers[level].Beyond = beyond;
            beyond = layers[level].Subtrees = Summarise(layers[level]);
        }

        LogMass = beyond[0].LogMass;
    }

    public override int Depth => layers.Count;

    public override long Root => 0;

    public override double LogMass { get; }

    /// <summary>A forecast of the memory that a walk's part of the network takes.</summary>
    public static double Bytes(WalkProfile profile) =>
        Enumerable.Range(0, profile.Paths.Length - 1)
            .Sum(level => BytesPerEdge * (profile.Edges(level) + (3 * profile.States[level])));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Edges(int level, long node, List<Edge> edges)
    {
        edges.Clear();
        var layer = layers[level];
        foreach (var (child, statistic, logMass) in layer.ArcsOf((int)node))
        {
            if (!double.IsNegativeInfinity(layer.Beyond[child].LogMass))
            {
                edges.Add(new Edge(child, statistic, logMass, layer.Beyond[child]));
            }
        }

        return layer.Subtrees[node].LogMass;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Subtree[] Summarise(Layer layer)
    {
        var subtrees = new Subtree[layer.Starts.Count - 1];
        for (int node = 0; node < subtrees.Length; node++)
        {
            double peak = double.NegativeInfinity, min = double.PositiveInfinity, max = double.NegativeInfinity, sum = 0;
            foreach (var (child, statistic, logMass) in layer.ArcsOf(node))
            {
                var beyond = layer.Beyond[child];
                (peak, min, max) = (
                    Math.Max(peak, logMass + beyond.LogMass),
                    Math.Min(min, statistic + beyond.Min),
                    Math.Max(max, statistic + beyond.Max));
            }

            foreach (var (child, _, logMass) in double.IsFinite(peak) ? layer.ArcsOf(node) : [])
            {
                sum += Math.Exp(logMass + layer.Beyond[child].LogMass - peak);
            }

            subtrees[node] = new Subtree(peak + Math.Log(sum), min, max);
        }

        return subtrees;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private StateTable Expand(
        FiberWalk walk, int level, StateTable parents, int[] cells, long[] floors, Scoring scoring, long memory,
        CancellationToken stop)
    {
        var (layer, children) = (new Layer(), new StateTable(walk, level));
        int[] settled = [.. walk.Levels[level].Settled.Select(term => term.Index).Where(column => column < cells.Length)];
        long[] state = [.. walk.Start];
        bool weightIsStatistic = scoring is { Statistic: Statistic.Probability, Target: Target.Hypergeometric };
        for (int parent = 0; parent < parents.Count; parent++)
        {
            stop.ThrowIfCancellationRequested();
            parents.Load(parent, state);
            var (first, last) = walk.Enter(level, state);
            bytes += BytesPerEdge * Math.Clamp(last - first + 1, 0, int.MaxValue);
            if (bytes + ((long)(parents.Count + children.Count) * children.BytesEach) > memory
                || layer.Arcs.Count + last - first > int.MaxValue / 4)
            {
                throw TooLargeException.Needing("its network", memory);
            }

            long at = 0;
            for (long z = first; z <= last; at = z++)
            {
                walk.Move(level, state, z - at);
                double statistic = 0, logMass = 0;
                foreach (int column in settled)
                {
                    long count = floors[cells[column]] + state[column];
                    logMass += scoring.LogMass(cells[column], count);
                    statistic += weightIsStatistic ? 0 : scoring.Term(cells[column], count);
                }

                layer.Arcs.Add(new Arc(children.Add(state), weightIsStatistic ? -logMass : statistic, logMass));
            }

            walk.Leave(level, state, at);
            layer.Starts.Add(layer.Arcs.Count);
        }

        bytes += 32L * parents.Count;
        layers.Add(layer);
        return children;
    }

    private readonly record struct Arc(int Child, double Statistic, double LogMass);

    private sealed class Layer
    {
        public List<int> Starts { get; } = [0];

        public List<Arc> Arcs { get; } = [];

        public Subtree[] Subtrees { get; set; } = [];

        public Subtree[] Beyond { get; set; } = [];

        public ReadOnlySpan<Arc> ArcsOf(int node) => CollectionsMarshal.AsSpan(Arcs)[Starts[node]..Starts[node + 1]];
    }
}
