namespace Shuttle.Tables.Model;

/// <summary>The cells and super-cells that a question is about.</summary>
/// <param name="Cells">In increasing order.</param>
internal sealed record CellSelection(int[] Cells, SuperCell[] Blocks)
{
    internal int Count => Cells.Length + Blocks.Length;

    public static CellSelection All(Problem problem) => new(problem.Cells, []);

    /// <summary>Every index of the table, whether or not a cell exists there.</summary>
    public static CellSelection Grid(Problem problem) => new([.. Enumerable.Range(0, problem.CellCount)], []);

    /// <summary>Reads <c>all</c>, <c>nonzero</c>, <c>small</c>, or a super-cell such as <c>sex=f,age=18-25|26-35</c>.</summary>
    public static CellSelection Parse(IReadOnlyList<string> specs, Problem problem, string option = "--cells")
    {
        if (specs.Count == 0 || specs.Any(spec => spec.Trim().Equals("all", StringComparison.OrdinalIgnoreCase)))
        {
            RequireListable(problem.Shape, option);
        }

        if (specs.Count == 0)
        {
            return All(problem);
        }

        bool[] chosen = new bool[problem.CellCount];
        List<SuperCell> blocks = [];
        foreach (string spec in specs.Select(spec => spec.Trim()).Distinct())
        {
            string word = spec.ToLowerInvariant();
            if (word == "all")
            {
                Array.ForEach(problem.Cells, cell => chosen[cell] = true);
            }
            else if (word is "nonzero" or "small")
            {
                var observed = problem.Observed
                    ?? throw new InputException($"{option} {word} needs the observed table; give it, or name the cells");
                for (int i = 0; i < observed.Cells.Length; i++)
                {
                    chosen[observed.Cells[i]] |= word == "nonzero" || observed.Counts[i] <= 2;
                }
            }
            else
            {
                var block = ParseBlock(spec, problem.Shape, option);
                if (block.Names is null && block.CellCount(problem.Shape) == 1 && block.Cells(problem.Shape) is [var cell])
                {
                    chosen[problem.Kind == TableKind.Genotypes ? Genotypes.Fold(problem.Shape, cell) : cell] = true;
                }
                else
                {
                    blocks.Add(block);
                }
            }
        }

        return new CellSelection([.. Enumerable.Range(0, chosen.Length).Where(cell => chosen[cell])], [.. blocks]);
    }

    /// <summary>Refuses to report every cell of a table that has too many.</summary>
    public static void RequireListable(TableShape shape, string option = "--cells")
    {
        if (!shape.IsGrid)
        {
            throw new InputException($"the table has {shape.GridSize:G3} cells, and a result can list {Limits.Cells:N0}; choose "
                + $"some with {option} small, {option} nonzero or {option} variable=level,..., or keep fewer with --variables");
        }
    }

    /// <summary>The cells that make up an item. Items are numbered cells first, then blocks.</summary>
    public int[] CellsOf(int item, TableShape shape) =>
        item < Cells.Length ? [Cells[item]] : Blocks[item - Cells.Length].Cells(shape);

    public SuperCell BlockOf(int item, TableShape shape) =>
        item < Cells.Length ? SuperCell.OfCell(shape, Cells[item]) : Blocks[item - Cells.Length];

    /// <summary>The item that has the cells of each of some blocks; null where there is none.</summary>
    public int?[] PlacesOf(IEnumerable<SuperCell> blocks, TableShape shape)
    {
        // A variable of one level may be named or summed over.
        SuperCell Plain(SuperCell block) =>
            new([.. block.Levels.Select((levels, v) => shape.LevelCount(v) == 1 ? null : levels)]);
        var items =
            Enumerable.Range(0, Count).ToLookup(item => Plain(BlockOf(item, shape)), item => (int?)item, SuperCell.ByLevels);
        return [.. blocks.Select(block => items[Plain(block)].FirstOrDefault())];
    }

    /// <summary>For amounts, what must be added to an item's value before it is scaled to the user's units.</summary>
    public long OffsetOf(int item, Problem problem) =>
        problem.Amounts is { } amounts ? CellsOf(item, problem.Shape).Sum(cell => amounts.Offsets[cell]) : 0;

    /// <summary>Each item's value in a table.</summary>
    public long[] ValuesIn(long[] table, TableShape shape) =>
        [.. Array.ConvertAll(Cells, cell => table[cell]), .. Blocks.Select(block => block.Cells(shape).Sum(cell => table[cell]))];

    /// <inheritdoc cref="ValuesIn(long[], TableShape)"/>
    public long[] ValuesIn(SparseTable table, TableShape shape)
    {
        long[] values = new long[Count];
        for (int item = 0, next = 0; item < Cells.Length; item++)
        {
            while (next < table.Cells.Length && table.Cells[next] < Cells[item])
            {
                next++;
            }

            values[item] = next < table.Cells.Length && table.Cells[next] == Cells[item] ? table.Counts[next] : 0;
        }

        for (int i = 0; i < Blocks.Length; i++)
        {
            values[Cells.Length + i] = table.Sum(Blocks[i].Cells(shape));
        }

        return values;
    }

    /// <summary>Each figure that is of one of the blocks, with that block's item.</summary>
    public IEnumerable<(int Item, Figure Figure)> FiguresOfBlocks(IEnumerable<Figure> figures) =>
        Blocks.Index().Join(
            Blocks.Length == 0 ? [] : figures,
            block => block.Item,
            figure => figure.Block,
            (block, figure) => (Cells.Length + block.Index, figure),
            SuperCell.ByLevels);

    private static SuperCell ParseBlock(string spec, TableShape shape, string option)
    {
        int[]?[] levels = new int[shape.Rank][];
        string?[]? names = null;
        HashSet<int> seen = [];
        foreach (string term in Terms(spec, shape))
        {
            int equals = term.IndexOf('=');
            if (equals < 0)
            {
                throw new InputException(
                    $"{option}: cannot read {Names.Quote(term)}; write all, nonzero, small or variable=level,...");
            }

            // A parent column names the groups of the variable that it was folded into.
            string column = term[..equals].Trim();
            int v = Array.FindIndex(shape.Variables, variable => variable.Columns?.Names.Contains(column) ?? false);
            v = v >= 0 ? v : shape.Find(column, option);
            var (name, known) = shape.Variables[v];
            if (!seen.Add(v) && shape.Variables[v].Columns is null)
            {
                throw new InputException($"{option}: '{name}' is named twice; join its levels with |");
            }

            string text = term[(equals + 1)..].Trim();
            var groups = shape.Variables[v].Groups ?? [];
            string[] labels = [.. known, .. groups.Select(group => group.Label)];
            string[] parts = Names.IndexOf(labels, text) >= 0 ? [text] : text.Split('|', StringSplitOptions.TrimEntries);
            int[] Members(int label) => label < known.Length ? [label] : groups[label - known.Length].Levels;
            levels[v] = text == "*" && !known.Contains(text)
                ? null
                : [.. parts.SelectMany(part => Members(Names.Find(labels, part, option, $"level of '{name}':"))).Distinct()
                    .Order()];
            if (Names.IndexOf(labels, text) is var place && place >= known.Length)
            {
                (names ??= new string?[shape.Rank])[v] = labels[place];
            }
        }

        return new SuperCell(levels) { Names = names };
    }

    // A comma ends a term unless the text up to a later comma is a level, as in "income=(0,10]".
    private static IEnumerable<string> Terms(string spec, TableShape shape)
    {
        string[] pieces = spec.Split(',');
        for (int start = 0, end; start < pieces.Length; start = end)
        {
            for (end = start + 1; end < pieces.Length && !StartsTerm(pieces[end]) && shape.Variables.Any(HasComma);)
            {
                end++;
            }

            yield return string.Join(',', pieces[start..end]);
        }

        static bool HasComma(Variable variable) =>
            variable.Levels.Concat(variable.Groups?.Select(group => group.Label) ?? []).Any(level => level.Contains(','));

        bool StartsTerm(string piece) => piece.Split('=') is [var name, _, ..]
            && shape.Variables.Any(variable => variable.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
    }
}
