namespace Shuttle.Tables.Model;

/// <summary>Recognises, among published figures, the margins that are given exactly and in full.</summary>
internal static class MarginFinder
{
    /// <summary>The same constraints as margins and the figures that are left. Figures that say nothing are dropped.</summary>
    public static (Margin[] Margins, Figure[] Others) Split(TableShape shape, IEnumerable<Figure> figures)
    {
        List<Margin> margins = [];
        List<Figure> rest = [];
        var informative = figures.Where(figure => figure.Lower > 0 || figure.Upper < Problem.Unbounded);
        foreach (var group in informative.GroupBy(ExactEntryOf))
        {
            int[] variables = Margin.VariablesOf(group.Key ?? 0);
            if (group.Key is not null && group.Count() >= shape.EntryCount(variables)
                && Collect(shape, variables, group) is { } counts)
            {
                margins.Add(new Margin(variables, counts));
            }
            else
            {
                rest.AddRange(group);
            }
        }

        return ([.. margins], [.. rest]);
    }

    // The variables of the margin that a figure is an exact entry of, as a bit mask.
    private static ulong? ExactEntryOf(Figure figure) =>
        figure.Lower == figure.Upper ? Reduction.Additivity.TableOf(figure) : null;

    // Null unless every entry is given, and any that is given twice agrees.
    private static long[]? Collect(TableShape shape, int[] variables, IEnumerable<Figure> figures)
    {
        long[] counts = new long[shape.EntryCount(variables)];
        Array.Fill(counts, -1);
        foreach (var figure in figures)
        {
            int entry = variables.Aggregate(0, (index, v) => (index * shape.LevelCount(v)) + figure.Block.Levels[v]![0]);
            if (counts[entry] >= 0 && counts[entry] != figure.Lower)
            {
                return null;
            }

            counts[entry] = figure.Lower;
        }

        return counts.Contains(-1)
            ? null
            : counts.Sum(count => (double)count) <= Limits.Count ? counts
            : throw new InputException("a published margin adds up to over the limit of 10^15");
    }
}
