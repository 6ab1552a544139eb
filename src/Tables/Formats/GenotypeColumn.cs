namespace Shuttle.Tables.Formats;

/// <summary>Reads genotypes that are written in one column: <c>A/B</c>, <c>AB</c>, <c>0102</c>, or 0, 1 and 2 copies.</summary>
internal static class GenotypeColumn
{
    private static readonly char[] Marks = ['/', '|', ':', ',', ';', ' ', '_', '-'];

    /// <summary>The same people by two columns of alleles.</summary>
    public static ObservedTable Split(ObservedTable table, string file, ReadOptions options)
    {
        var (name, levels) = table.Shape.Variables[0];
        string[] known = Array.FindAll(levels, level => !IsUnknown(level));
        if (known.Length < levels.Length && options.Missing != Missing.Drop)
        {
            long unknown = table.Counts.Sum([.. Enumerable.Range(0, levels.Length).Where(level => IsUnknown(levels[level]))]);
            throw new InputException($"{file}: {Names.Quote(levels.First(IsUnknown))} in {Names.Quote(name)} marks a genotype "
                + $"that is missing, for {unknown:N0} of the people; leave them out with --missing drop");
        }

        bool copies = known.All(level => level is "0" or "1" or "2");
        if (copies)
        {
            options.Note($"{file}: 0, 1 and 2 in {Names.Quote(name)} were read as copies of one of two alleles");
        }

        char mark = Array.Find(Marks, mark => known.All(level => level.Split(mark) is [[_, ..], [_, ..]]));
        string[] Pair(string level) => copies ? [level == "2" ? "B" : "A", level == "0" ? "A" : "B"]
            : mark != 0 ? level.Split(mark, StringSplitOptions.TrimEntries)
            : Halves(level, known[0].Length) ?? throw new InputException($"{file}: {Names.Quote(level)} in {Names.Quote(name)} "
                + "is not a genotype; write each as A/B or as AB, or give two columns of alleles");
        string[] alleles = [.. known.SelectMany(Pair).Distinct()];
        var shape = known.Length > 0
            ? new TableShape([new("allele1", alleles), new("allele2", alleles)])
            : throw new InputException($"{file}: every genotype in {Names.Quote(name)} is missing");
        int Cell(int level) => shape.NumberOf(Array.ConvertAll(Pair(levels[level]), allele => Array.IndexOf(alleles, allele)));
        var people = table.Counts.Cells.Zip(table.Counts.Counts).Where(pair => !IsUnknown(levels[pair.First])).ToArray();
        return new ObservedTable(
            shape,
            SparseTable.Sum([.. people.Select(pair => Cell(pair.First))], [.. people.Select(pair => pair.Second)]),
            [.. table.ListedCells.Where(level => !IsUnknown(levels[level])).Select(Cell)]);
    }

    /// <summary>Whether a column is surely of whole genotypes, and not of alleles.</summary>
    public static bool Holds(Variable column) =>
        column.Levels.Any(level => !IsUnknown(level))
        && column.Levels.All(level => IsUnknown(level) || level.Split('/') is [[_, ..], [_, ..]]);

    private static bool IsUnknown(string level) =>
        MissingValues.IsMark(level) || level is "--" or "-/-" or "?/?" or "NA/NA" or "0000" or "000000" or "000/000";

    // Two letters; or two codes of one length that end in digits, as in 0102 and A1A2. A longer word is no genotype.
    private static string[]? Halves(string level, int length) =>
        level.Length == length && length % 2 == 0 && !level.Any(Marks.Contains)
            && (length == 2 || (char.IsAsciiDigit(level[(length / 2) - 1]) && char.IsAsciiDigit(level[^1])))
            ? [level[..(length / 2)], level[(length / 2)..]]
            : null;
}
