namespace Shuttle.Tables.Model;

/// <summary>A block of cells: for each variable, its levels in increasing order, or null for all of them.</summary>
internal sealed record SuperCell(int[]?[] Levels)
{
    /// <summary>For each variable, the label of the <see cref="LevelGroup"/> that it was published under, if any.</summary>
    [System.Text.Json.Serialization.JsonIgnore(Condition = System.Text.Json.Serialization.JsonIgnoreCondition.WhenWritingNull)]
    public string?[]? Names { get; init; }

    /// <summary>About how many integers it takes in memory.</summary>
    internal int Size => Levels.Sum(levels => 2 + (levels is null ? 0 : 6 + levels.Length));

    /// <summary>Takes super-cells that name the same levels as equal, like <see cref="Key"/> but without making text.</summary>
    public static IEqualityComparer<SuperCell> ByLevels { get; } = EqualityComparer<SuperCell>.Create(
        (a, b) => a!.Levels.AsSpan().SequenceEqual(b!.Levels, SequenceComparer<int>.Instance!),
        block =>
        {
            int hash = 0;
            foreach (int[]? levels in block.Levels)
            {
                hash = (hash * 1021) + SequenceComparer<int>.Instance.GetHashCode(levels ?? []);
            }

            return hash;
        });

    public static SuperCell OfCell(TableShape shape, int cell) =>
        new([.. Enumerable.Range(0, shape.Rank).Select(v => new[] { shape.LevelOf(cell, v) })]);

    /// <summary>The cells that agree with one on some variables.</summary>
    public static SuperCell Around(TableShape shape, int cell, IEnumerable<int> variables)
    {
        int[]?[] levels = new int[shape.Rank][];
        foreach (int v in variables)
        {
            levels[v] = [shape.LevelOf(cell, v)];
        }

        return new SuperCell(levels);
    }

    /// <summary>A cell's labels, for a message.</summary>
    public static string NameOf(TableShape shape, int cell) => string.Join(", ", OfCell(shape, cell).Labels(shape));

    /// <summary>
    /// For each entry of the margin over some variables, the grid's cell that has its levels, and level 0 elsewhere.
    /// </summary>
    public static int[] Corners(TableShape shape, IEnumerable<int> variables) =>
        new SuperCell([.. Enumerable.Range(0, shape.Rank).Select(v => variables.Contains(v) ? null : new int[1])]).Cells(shape);

    /// <summary>Equal for super-cells that name the same levels.</summary>
    public string Key() => string.Join(';', Levels.Select(levels => string.Join(',', levels ?? [])));

    /// <summary>The same, but a parent differs from its only child.</summary>
    public string NamedKey() => Names is null ? Key() : $"{Key()};{string.Join('\0', Names)}";

    /// <summary>The variables whose levels it names, as bits.</summary>
    public ulong Mask()
    {
        ulong mask = 0;
        for (int v = 0; v < Levels.Length; v++)
        {
            mask |= Levels[v] is null ? 0 : 1UL << v;
        }

        return mask;
    }

    /// <summary>Its cells, numbered or not, or the largest integer if there are more.</summary>
    public int CellCount(TableShape shape)
    {
        long count = 1;
        for (int v = 0; v < Levels.Length; v++)
        {
            count = Math.Min(int.MaxValue, count * (Levels[v]?.Length ?? shape.LevelCount(v)));
        }

        return (int)count;
    }

    public bool IsWhole(TableShape shape) =>
        Levels.Index().All(axis => (axis.Item?.Length ?? int.MaxValue) >= shape.LevelCount(axis.Index));

    /// <summary>The levels of each of its cells, numbered or not, one at a time.</summary>
    public IEnumerable<int[]> Members(TableShape shape) => Enumerable.Range(0, Levels.Length).Aggregate<int, IEnumerable<int[]>>(
        [[]], (cells, v) => cells.SelectMany(cell =>
            (Levels[v] ?? Enumerable.Range(0, shape.LevelCount(v))).Select(level => (int[])[.. cell, level])));

    /// <summary>Those of its cells that have numbers, in increasing order.</summary>
    public int[] Cells(TableShape shape)
    {
        if (!shape.IsGrid)
        {
            List<int> found = [];
            Collect(shape, 0, 0, shape.CellCount, found);
            return [.. found];
        }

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

    /// <summary>One label a variable, as release files write them: a level, a group, <c>a|b</c>, or <c>*</c> for all.</summary>
    public string[] Labels(TableShape shape) =>
        [.. Levels.Select(
            (levels, v) => levels is null ? "*"
                : Names?[v] ?? string.Join('|', levels.Select(l => shape.Variables[v].Levels[l])))];

    // The listed cells from start to end agree on the variables before this one, so they are in the order of its levels.
    private void Collect(TableShape shape, int variable, int start, int end, List<int> found)
    {
        int FirstFrom(int level, int low)
        {
            for (int high = end; low < high;)
            {
                int middle = (low + high) >>> 1;
                (low, high) = shape.LevelOf(middle, variable) < level ? (middle + 1, high) : (low, middle);
            }

            return low;
        }

        for (int next; start < end && variable < Levels.Length; start = next)
        {
            int level = shape.LevelOf(start, variable), place = Levels[variable]?.AsSpan().BinarySearch(level) ?? 0;
            next = place >= 0 ? FirstFrom(level + 1, start)
                : ~place < Levels[variable]!.Length ? FirstFrom(Levels[variable]![~place], start)
                : end;
            if (place >= 0)
            {
                Collect(shape, variable + 1, start, next, found);
            }
        }

        if (start < end)
        {
            found.Add(start);
        }
    }
}
