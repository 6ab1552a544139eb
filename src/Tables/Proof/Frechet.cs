namespace Shuttle.Tables.Proof;

/// <summary>
/// Decomposable margins (Dobra and Fienberg 2000): a cell is at most its least clique count, and at least its clique counts
/// less its separator counts. They have a table exactly when they agree where they overlap.
/// </summary>
internal sealed class Frechet
{
    private readonly CliqueEntries[] cliques;
    private readonly bool leavesRoom;

    private Frechet(Problem problem, Decomposition decomposition)
    {
        var order = decomposition.Cliques;
        cliques = Array.ConvertAll(order, clique => new CliqueEntries(problem, clique));
        leavesRoom = problem.Shape.EntryCount(decomposition.Unmentioned) > 1;
        MarginsAgree = Enumerable.Range(1, order.Length - 1).All(c =>
        {
            int parent = Array.FindIndex(order, earlier => order[c].Separator.All(earlier.Variables.Contains));
            return MarginIndexer.Collapse(problem.Shape, order[parent].Variables, cliques[parent].Counts, order[c].Separator)
                .AsSpan().SequenceEqual(cliques[c].SeparatorCounts);
        });
    }

    public bool MarginsAgree { get; }

    /// <summary>Null unless the problem is decomposable margins and nothing else.</summary>
    public static Frechet? Of(Problem problem) =>
        Decomposition.Of(problem) is { } decomposition ? new Frechet(problem, decomposition) : null;

    public (long Lower, long Upper) Bounds(ReadOnlySpan<int> levels)
    {
        long lower = cliques[0].SeparatorCounts[0], upper = lower;
        foreach (var clique in cliques)
        {
            long count = clique.Counts[clique.Entry.Of(levels)];
            lower += count - clique.SeparatorCounts[clique.Separator.Of(levels)];
            upper = Math.Min(upper, count);
        }

        return (leavesRoom ? 0 : Math.Max(0, lower), upper);
    }
}
