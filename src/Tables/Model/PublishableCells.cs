namespace Shuttle.Tables.Model;

/// <summary>The cells that an office prints of a table: its inner cells, subtotals and totals.</summary>
internal static class PublishableCells
{
    /// <summary>
    /// Each table's cells in turn, with a subtotal before its parts and the total last. A cell that two tables share comes once.
    /// A parent with one child covers the same inner cells as that child, and differs only in its label.
    /// </summary>
    /// <param name="tables">The variables of each published table.</param>
    public static List<SuperCell> Of(TableShape shape, IEnumerable<int[]> tables)
    {
        var lines = Array.ConvertAll(shape.Variables, Line);
        List<SuperCell> cells = [];
        List<ulong> earlier = [];
        foreach (int[] table in tables)
        {
            if (table.Aggregate(1.0, (size, v) => size * (lines[v].Length + 1)) + cells.Count > Limits.Cells)
            {
                throw new InputException($"the tables have over {Limits.Cells:N0} cells with their totals; publish smaller ones");
            }

            // One past the end of a line is its total.
            int[] places = new int[table.Length];
            for (int moved = 0; moved >= 0;)
            {
                var (levels, names) = (new int[shape.Rank][], (string?[]?)null);
                foreach (var (v, place) in table.Zip(places).Where(pair => pair.Second < lines[pair.First].Length))
                {
                    levels[v] = lines[v][place].Levels;
                    if (lines[v][place].Label is { } label)
                    {
                        (names ??= new string?[shape.Rank])[v] = label;
                    }
                }

                var cell = new SuperCell(levels) { Names = names };
                if (!earlier.Exists(mask => (cell.Mask() & ~mask) == 0))
                {
                    cells.Add(cell);
                }

                for (moved = table.Length - 1; moved >= 0 && ++places[moved] > lines[table[moved]].Length; moved--)
                {
                    places[moved] = 0;
                }
            }

            earlier.Add(Margin.Mask(table));
        }

        return cells;
    }

    // Depth first: levels are sorted by the groups that hold them, coarsest first.
    private static (string? Label, int[] Levels)[] Line(Variable variable)
    {
        var paths = Array.ConvertAll(variable.Levels, _ => new List<int>());
        LevelGroup[] groups = [.. (variable.Groups ?? []).OrderByDescending(group => group.Levels.Length)];
        List<(string? Label, int[] Levels, int[] Path)> line = [];
        foreach (var (label, levels) in groups)
        {
            line.Add((label, levels, [.. paths[levels[0]], levels[0]]));
            Array.ForEach(levels, level => paths[level].Add(levels[0]));
        }

        line.AddRange(paths.Select((path, level) => ((string?)null, new[] { level }, (int[])[.. path, level])));
        return [.. line.OrderBy(entry => entry.Path, Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b)))
            .Select(entry => (entry.Label, entry.Levels))];
    }
}
