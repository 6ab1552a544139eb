namespace Shuttle.Tables.Model.Reduction;

/// <summary>One clique's margin, arranged by its separator, for gluing it to the cliques before it.</summary>
internal sealed class CliqueEntries
{
    private readonly TableShape shape;
    private readonly int[] variables;

    public CliqueEntries(Problem problem, Clique clique)
    {
        (shape, variables, Counts) = (problem.Shape, clique.Variables, problem.MarginCounts(clique.Margin));
        (Entry, Separator) = (problem.Indexer(clique.Margin), new MarginIndexer(shape, clique.Separator));
        SeparatorCounts = MarginIndexer.Collapse(shape, variables, Counts, clique.Separator);
        var separatorOf = MarginIndexer.Within(shape, variables, clique.Separator);
        var occupied = Enumerable.Range(0, Counts.Length).Where(entry => Counts[entry] > 0).ToLookup(entry => separatorOf[entry]);
        Occupied = [.. SeparatorCounts.Select((_, separator) => occupied[separator].ToArray())];
    }

    public long[] Counts { get; }

    public MarginIndexer Entry { get; }

    public MarginIndexer Separator { get; }

    public long[] SeparatorCounts { get; }

    /// <summary>For each entry of the separator, the margin's positive entries under it.</summary>
    public int[][] Occupied { get; }

    /// <summary>Gives a cell the levels of an entry.</summary>
    public void Place(int entry, Span<int> levels)
    {
        for (int i = variables.Length - 1; i >= 0; i--)
        {
            (entry, levels[variables[i]]) = Math.DivRem(entry, shape.LevelCount(variables[i]));
        }
    }
}
