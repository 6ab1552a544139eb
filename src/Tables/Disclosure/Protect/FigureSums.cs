namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>Sums a table into the figures to publish, in time that follows its records and those figures.</summary>
internal static class FigureSums
{
    public static long[] Of(TableShape shape, SparseTable table, IReadOnlyList<SuperCell> blocks)
    {
        long[] sums = new long[blocks.Count];
        List<(ulong Mask, long[] Entries)> margins = [];

        // Larger margins come first, so that the smaller ones are summed from them and not from the records.
        foreach (var alike in blocks.Index().GroupBy(block => block.Item.Mask()).OrderByDescending(group => group.Key))
        {
            int[] variables = Margin.VariablesOf(alike.Key);
            int holder = margins.FindLastIndex(margin => (alike.Key & ~margin.Mask) == 0);
            long[] entries = holder < 0
                ? new MarginIndexer(shape, variables).Sum(table)
                : MarginIndexer.Collapse(shape, Margin.VariablesOf(margins[holder].Mask), margins[holder].Entries, variables);
            margins.Add((alike.Key, entries));
            var grid = new TableShape(Array.ConvertAll(variables, v => shape.Variables[v]));
            foreach (var (i, block) in alike)
            {
                sums[i] =
                    new SuperCell(Array.ConvertAll(variables, v => block.Levels[v])).Cells(grid).Sum(entry => entries[entry]);
            }
        }

        return sums;
    }
}
