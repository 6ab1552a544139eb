namespace Shuttle.Tables.Inference.Testing;

/// <summary>What lies beyond a node: the log of its paths' total weight, and bounds on their statistics.</summary>
internal readonly record struct Subtree(double LogMass, double Min, double Max);

/// <param name="LogMass">The log of the edge's own weight.</param>
/// <param name="Beyond">The child's subtree.</param>
internal readonly record struct Edge(long Child, double Statistic, double LogMass, Subtree Beyond);

/// <summary>
/// A fiber as a layered graph whose paths are its tables (Mehta and Patel 1983). Weights multiply and statistics add along a
/// path, both measured from the observed table. Nodes at the last layer have no future, and a subtree of zeros.
/// </summary>
internal abstract class StatisticNetwork
{
    public abstract int Depth { get; }

    public abstract long Root { get; }

    /// <summary>The log of all paths' weight, which is minus the log of the observed table's probability.</summary>
    public abstract double LogMass { get; }

    /// <summary>Replaces the list's contents with a node's edges, leaving out those that lead to no table.</summary>
    /// <returns>The log of the weight of the node's paths.</returns>
    public abstract double Edges(int level, long node, List<Edge> edges);

    /// <summary>The same network, for another thread.</summary>
    public virtual StatisticNetwork Fork() => this;
}
