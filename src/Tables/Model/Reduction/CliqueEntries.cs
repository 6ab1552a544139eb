namespace Shuttle.Tables.Model.Reduction;

/// <summary>One clique's margin, arranged by its separator, for gluing it to the cliques before it.</summary>
internal sealed class CliqueEntries
{
    public CliqueEntries(Problem problem, Clique clique)
    {
        var shape = problem.Shape;
        Counts = problem.MarginCounts(clique.Margin);
        Entry = problem.Indexer(clique.Margin);
        Separator = new MarginIndexer(shape, clique.Separator);
        Offsets = SuperCell.Corners(shape, clique.Variables.Except(clique.Separator));
        var entry = Entry;
        Entries = Array.ConvertAll(
            SuperCell.Corners(shape, clique.Separator), cell => Array.ConvertAll(Offsets, offset => entry[cell + offset]));
        SeparatorCounts = Array.ConvertAll(Entries, entries => entries.Sum(e => Counts[e]));
    }

    public long[] Counts { get; }

    public MarginIndexer Entry { get; }

    public MarginIndexer Separator { get; }

    public long[] SeparatorCounts { get; }

    /// <summary>What each combination of levels of the clique's new variables adds to a cell's index.</summary>
    public int[] Offsets { get; }

    /// <summary>For each entry of the separator, the margin's entry that goes with each of the offsets.</summary>
    public int[][] Entries { get; }
}
