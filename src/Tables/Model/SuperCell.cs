namespace Shuttle.Tables.Model;

/// <summary>A block of cells: for each variable, its levels in increasing order, or null for all of them.</summary>
internal sealed record SuperCell(int[]?[] Levels)
{
    public static SuperCell OfCell(TableShape shape, int cell) =>
        new([.. Enumerable.Range(0, shape.Rank).Select(v => new[] { shape.LevelOf(cell, v) })]);

    /// <summary>A cell's labels, for a message.</summary>
    public static string NameOf(TableShape shape, int cell) => string.Join(", ", OfCell(shape, cell).Labels(shape));

    /// <summary>For each entry of the margin over some variables, the cell that has its levels, and level 0 elsewhere.</summary>
    public static int[] Corners(TableShape shape, IEnumerable<int> variables) =>
        new SuperCell([.. Enumerable.Range(0, shape.Rank).Select(v => variables.Contains(v) ? null : new int[1])]).Cells(shape);

    /// <summary>Equal for super-cells that name the same levels.</summary>
    public string Key() => string.Join(';', Levels.Select(levels => string.Join(',', levels ?? [])));

    public int CellCount(TableShape shape)
    {
        int count = 1;
        for (int v = 0; v < Levels.Length; v++)
        {
            count *= Levels[v]?.Length ?? shape.LevelCount(v);
        }

        return count;
    }

    /// <summary>Its cells in increasing order.</summary>
    public int[] Cells(TableShape shape)
    {
        int[] cells = new int[CellCount(shape)];
        int filled = 1;
        for (int v = Levels.Length - 1; v >= 0; v--)
        {
            int count = Levels[v]?.Length ?? shape.LevelCount(v);
            for (int i = count - 1; i >= 0; i--)
            {
                int offset = (Levels[v]?[i] ?? i) * shape.Stride(v);
                for (int j = 0; j < filled; j++)
                {
                    cells[(i * filled) + j] = cells[j] + offset;
                }
            }

            filled *= count;
        }

        return cells;
    }

    /// <summary>One label a variable, as release files write them: a level, <c>a|b</c>, or <c>*</c> for all.</summary>
    public string[] Labels(TableShape shape) =>
        [.. Levels.Select(
            (levels, v) => levels is null ? "*" : string.Join('|', levels.Select(l => shape.Variables[v].Levels[l])))];
}
