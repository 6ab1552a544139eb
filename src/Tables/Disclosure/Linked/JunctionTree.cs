using System.Numerics;

namespace Shuttle.Tables.Disclosure.Linked;

/// <summary>
/// Cliques of variables such that each given set lies in one, in an order in which each clique shares with all earlier ones
/// only what it shares with its parent. Tables on the cliques that agree with their parents are always the margins of one
/// joint table, in whole numbers too (Dobra and Fienberg 2000).
/// </summary>
internal static class JunctionTree
{
    /// <param name="sets">Of variables, as bits.</param>
    /// <returns>The first clique has a parent of −1.</returns>
    public static (ulong Variables, int Parent)[] Of(TableShape shape, IEnumerable<ulong> sets)
    {
        List<ulong> left = Cliques(shape, [.. sets.Distinct()]);
        List<(ulong Variables, int Parent)> tree = [(left[0], -1)];
        left.RemoveAt(0);

        // A spanning tree whose edges share the most variables is a junction tree.
        while (left.Count > 0)
        {
            var (clique, parent) = left.SelectMany(clique => tree.Select((_, parent) => (clique, parent)))
                .MaxBy(edge => BitOperations.PopCount(edge.clique & tree[edge.parent].Variables));
            tree.Add((clique, parent));
            left.Remove(clique);
        }

        return [.. tree];
    }

    // Eliminates one variable at a time: one whose neighbours are all joined already, or else the one with the smallest clique.
    private static List<ulong> Cliques(TableShape shape, ulong[] sets)
    {
        List<int> left = [.. Enumerable.Range(0, shape.Rank)];
        ulong[] neighbours = [.. left.Select(v => sets.Where(set => ((set >> v) & 1) != 0).Aggregate(1UL << v, (a, b) => a | b))];
        int NewPairs(int v) => Margin.VariablesOf(neighbours[v]).Sum(u => BitOperations.PopCount(neighbours[v] & ~neighbours[u]));
        double Size(int v) => Margin.VariablesOf(neighbours[v]).Aggregate(1.0, (size, u) => size * shape.LevelCount(u));
        List<ulong> cliques = [];
        while (left.Count > 0)
        {
            int next = left.MinBy(v => (NewPairs(v) > 0, Size(v)));
            ulong clique = neighbours[next];
            if (!cliques.Exists(earlier => (clique & ~earlier) == 0))
            {
                cliques.Add(clique);
            }

            foreach (int v in Margin.VariablesOf(clique))
            {
                neighbours[v] = (neighbours[v] | clique) & ~(1UL << next);
            }

            left.Remove(next);
        }

        return cliques;
    }
}
