using Shuttle.Kernels;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>
/// The exact test of a model against a larger one. It walks the fiber level by level, and merges the paths that agree both in
/// what remains of the constraints and in the added statistics so far. What is left at the end is one table for each value of
/// those statistics, with the probability of that value, so the larger model is fitted once for each.
/// </summary>
internal sealed class NestedTest(ReducedProblem reduced, Scoring scoring, RunContext context, WorkBudget budget)
{
    private const double SecondsPerEdge = 150e-9, SecondsPerSlot = 3e-9; // An edge hashes its key, and may copy its state.
    private const int BytesPerNode = 160; // Beside its key and state.

    private readonly ILookup<int, (int Statistic, int Coefficient)> addedTo = scoring.Added!
        .SelectMany((row, statistic) => row.Cells.Select((cell, term) => (cell, entry: (statistic, row.Coefficient(term)))))
        .ToLookup(term => term.cell, term => term.entry);

    private readonly int statistics = scoring.Added!.Length;
    private readonly long[] floors = reduced.Box.Bounds.Lower;
    private double seconds;

    /// <exception cref="TooLargeException">The job is over the budget of time or memory.</exception>
    public ExactTail Tail(DevianceDrop drop)
    {
        Dictionary<long[], Node> layer = new(SequenceComparer<long>.Instance) { [new long[statistics]] = new Node([], null) };
        foreach (var component in reduced.Components)
        {
            var walk = CellOrders.Best(reduced, component, profile => WalkNetwork.Bytes(profile) / 32, context)!.Walk;
            long[] start = [.. walk.Start];
            layer = layer.ToDictionary(
                pair => pair.Key, pair => new Node(start, pair.Value) { LogMass = pair.Value.LogMass }, layer.Comparer);
            for (int level = 0; level < walk.Depth; level++)
            {
                layer = Advance(layer, walk, level, component.Cells);
                context.Report(new Progress("merging paths", level + 1, walk.Depth));
            }
        }

        budget.Require(seconds + (layer.Count * drop.Seconds));
        double total = double.NegativeInfinity, above = total, atLeast = total, tolerance = scoring.Tolerance;
        foreach (var node in layer.Values)
        {
            context.Stop.ThrowIfCancellationRequested();
            double excess = drop.Of(TableOf(node), context.Stop) - drop.Observed;
            total = LogWeights.Add(total, node.LogMass);
            above = excess > tolerance ? LogWeights.Add(above, node.LogMass) : above;
            atLeast = excess >= -tolerance ? LogWeights.Add(atLeast, node.LogMass) : atLeast;
        }

        return new ExactTail(Math.Min(0, above - total), Math.Min(0, atLeast - total), double.NaN);
    }

    // A key is the added statistics, and then the open remainders.
    private Dictionary<long[], Node> Advance(Dictionary<long[], Node> layer, FiberWalk walk, int level, int[] cells)
    {
        int[] open = walk.Levels[level].Open;
        var settled = walk.Levels[level].Settled.Where(term => term.Index < cells.Length)
            .Select(term => (Column: term.Index, Cell: cells[term.Index], Terms: addedTo[cells[term.Index]].ToArray())).ToArray();
        long[] state = new long[walk.StateLength], key = new long[statistics + open.Length];
        long maxNodes = (context.MemoryBudget / 2 / (BytesPerNode + (8L * (state.Length + key.Length)))) - layer.Count;
        Dictionary<long[], Node> next = new(layer.Comparer);
        foreach (var (parentKey, parent) in layer)
        {
            parent.State.CopyTo(state, 0);
            var (first, last) = walk.Enter(level, state);
            seconds += Math.Max(1, (double)last - first + 1) * (SecondsPerEdge + (SecondsPerSlot * (state.Length + key.Length)));
            budget.RequireTrial(seconds);
            for (long z = first; z <= last; z++)
            {
                context.Stop.ThrowIfCancellationRequested();
                walk.Move(level, state, z == first ? first : 1);
                Array.Copy(parentKey, key, statistics);
                double logMass = parent.LogMass;
                foreach (var (column, cell, terms) in settled)
                {
                    logMass += scoring.LogMass(cell, floors[cell] + state[column]);
                    foreach (var (statistic, coefficient) in terms)
                    {
                        key[statistic] += coefficient * state[column];
                    }
                }

                for (int i = 0; i < open.Length; i++)
                {
                    key[statistics + i] = state[open[i]];
                }

                if (next.TryGetValue(key, out var same))
                {
                    same.LogMass = LogWeights.Add(same.LogMass, logMass);
                }
                else
                {
                    next[[.. key]] = next.Count < maxNodes
                        ? new Node([.. state], parent.Earlier) { LogMass = logMass }
                        : throw TooLargeException.Needing("its distribution", context.MemoryBudget / 2);
                }
            }
        }

        return next;
    }

    private long[] TableOf(Node node)
    {
        long[] table = [.. floors];
        foreach (var component in Enumerable.Reverse(reduced.Components))
        {
            for (int j = 0; j < component.Cells.Length; j++)
            {
                table[component.Cells[j]] += node.State[j];
            }

            node = node.Earlier!;
        }

        return table;
    }

    /// <summary>The first path to reach a key, and the mass of all that did.</summary>
    /// <param name="earlier">Where that path ended in the component before.</param>
    private sealed class Node(long[] state, Node? earlier)
    {
        public long[] State => state;

        public Node? Earlier => earlier;

        public double LogMass { get; set; }
    }
}
