namespace Shuttle.Tables.Disclosure.Linked;

/// <summary>A margin of the joint table, whose cells are <i>base cells</i> of the suppression problem.</summary>
/// <param name="Shape">Of its own variables. It lists only the cells that may be occupied.</param>
/// <param name="First">The number of its first base cell.</param>
/// <param name="Parent">As in <see cref="JunctionTree"/>.</param>
internal sealed record CliqueTable(int[] Variables, TableShape Shape, int First, int Parent)
{
    public ulong Mask { get; } = Margin.Mask(Variables);

    /// <summary>The base cell that holds a cell of the joint table.</summary>
    public int BaseCellOf(int[] levels) => First + Shape.NumberOf(Array.ConvertAll(Variables, v => levels[v]));

    /// <summary>The base cells of a block that names none but these variables, in increasing order.</summary>
    public int[] BaseCellsOf(SuperCell block) =>
        Array.ConvertAll(new SuperCell(Array.ConvertAll(Variables, v => block.Levels[v])).Cells(Shape), cell => First + cell);

    /// <summary>Sets this clique's variables, in the levels of a joint cell, to those of a base cell.</summary>
    public void WriteLevels(int baseCell, int[] levels)
    {
        for (int i = 0; i < Variables.Length; i++)
        {
            levels[Variables[i]] = Shape.LevelOf(baseCell - First, i);
        }
    }
}

/// <summary>The base cells of two neighbouring cliques that make up one entry of the margin that they share.</summary>
internal sealed record SharedEntry(SuperCell Block, int Clique, int[] Cells, int[] ParentCells)
{
    /// <summary>That both cliques have the same sum. A parent's base cells come before its child's.</summary>
    public LinearRow Agreement() =>
        new([.. ParentCells, .. Cells], [.. ParentCells.Select(_ => -1), .. Cells.Select(_ => 1)], 0, 0);
}

/// <summary>
/// The joint table of linked tables, held as its margins on the cliques of a <see cref="JunctionTree"/>. They allow a reader
/// exactly what the joint table does, and their size follows the published tables and not the product of all variables.
/// </summary>
internal sealed class JointTable
{
    // Of a clique that joins several tables. Of a larger one, only the cells near the records are listed.
    private const int MaxCliqueCells = 1 << 17;

    private readonly Overlap[] overlaps;

    /// <param name="named">The variables that each figure names, as bits.</param>
    public JointTable(TableShape shape, SparseTable observed, ulong[] named, Overlap[] overlaps)
    {
        Shape = shape;
        Observed = observed;
        this.overlaps = overlaps;
        ulong all = Margin.Mask(Enumerable.Range(0, shape.Rank));
        ulong[] sets = [.. named.Concat(overlaps.Select(overlap => overlap.Mask)).Distinct()];
        IsWhole = named.Contains(all);
        List<CliqueTable> cliques = [];
        foreach (var (mask, parent) in JunctionTree.Of(shape, sets))
        {
            int[] variables = Margin.VariablesOf(mask);
            bool isPublished = named.Contains(mask);
            cliques.Add(new CliqueTable(variables, IsWhole ? shape : CellsOn(variables, isPublished), CellCount, parent));
            CellCount += cliques[^1].Shape.CellCount;
        }

        Cliques = [.. cliques];
        Values = IsWhole ? observed.ToDense(CellCount) : new long[CellCount];
        foreach (var (cell, count) in IsWhole ? [] : observed.Cells.Zip(observed.Counts))
        {
            Array.ForEach(BaseCellsOf(shape.LevelsOf(cell)), baseCell => Values[baseCell] += count);
        }
    }

    public TableShape Shape { get; }

    public SparseTable Observed { get; }

    /// <summary>Whether the base cells are the joint table's own, with the same numbers.</summary>
    public bool IsWhole { get; }

    /// <summary>Whether a clique was too large to list in full. Moves are then still true, but some may be missing.</summary>
    public bool IsPartial { get; private set; }

    public CliqueTable[] Cliques { get; }

    /// <summary>Of base cells.</summary>
    public int CellCount { get; }

    /// <summary>The true value of each base cell.</summary>
    public long[] Values { get; }

    /// <summary>Whether the joint table itself must be the only clique.</summary>
    /// <remarks>
    /// Insiders, limits on counts and percentages are about its own cells, and no margin can stand in for them.
    /// </remarks>
    public static bool StaysWhole(Problem known, bool insiders) =>
        insiders || known.MaxCount != Problem.Unbounded || known.Rows.Length > 0;

    /// <summary>The smallest clique that has every variable that a block names.</summary>
    public int CliqueOf(SuperCell block)
    {
        ulong named = block.Mask();
        return Enumerable.Range(0, Cliques.Length).Where(clique => (named & ~Cliques[clique].Mask) == 0)
            .MinBy(clique => Cliques[clique].Shape.CellCount);
    }

    /// <summary>Base cells that add up to a block.</summary>
    public int[] BaseCellsOf(SuperCell block) => IsWhole ? block.Cells(Shape) : Cliques[CliqueOf(block)].BaseCellsOf(block);

    /// <summary>The base cell that a block is, if it is one.</summary>
    public int? OnlyBaseCellOf(SuperCell block)
    {
        var clique = Cliques[IsWhole ? 0 : CliqueOf(block)];
        bool mayBeOne = !clique.Shape.IsGrid || clique.Variables.All(v => (block.Levels[v]?.Length ?? Shape.LevelCount(v)) == 1);
        return mayBeOne && BaseCellsOf(block) is [var only] ? only : null;
    }

    /// <summary>For each clique, the base cell that holds a cell of the joint table.</summary>
    public int[] BaseCellsOf(int[] levels) => Array.ConvertAll(Cliques, clique => clique.BaseCellOf(levels));

    /// <summary>What keeps the cliques margins of one table: each entry that a clique shares with its parent.</summary>
    public List<SharedEntry> SharedEntries()
    {
        List<SharedEntry> entries = [];
        foreach (var (number, clique) in Cliques.Index().Skip(1))
        {
            var parent = Cliques[clique.Parent];
            int[] shared = Margin.VariablesOf(clique.Mask & parent.Mask);
            var (cells, parentCells) = (GroupedBy(shared, clique), GroupedBy(shared, parent));
            foreach (int[] key in cells.Concat(parentCells).Select(group => group.Key).Distinct(SequenceComparer<int>.Instance))
            {
                int[]?[] levels = new int[Shape.Rank][];
                foreach (var (variable, level) in shared.Zip(key))
                {
                    levels[variable] = [level];
                }

                entries.Add(new SharedEntry(new SuperCell(levels), number, [.. cells[key]], [.. parentCells[key]]));
            }
        }

        return entries;
    }

    private static ILookup<int[], int> GroupedBy(int[] variables, CliqueTable clique)
    {
        int[] places = Array.ConvertAll(variables, v => Array.IndexOf(clique.Variables, v));
        return Enumerable.Range(clique.First, clique.Shape.CellCount).ToLookup(
            cell => Array.ConvertAll(places, place => clique.Shape.LevelOf(cell - clique.First, place)),
            SequenceComparer<int>.Instance);
    }

    // Every cell that the overlaps allow, or if those are too many, the occupied ones and some that differ in one variable.
    private TableShape CellsOn(int[] variables, bool isPublished)
    {
        var kept = Array.ConvertAll(variables, v => Shape.Variables[v]);
        var within = Array.FindAll(overlaps, overlap => (overlap.Mask & ~Margin.Mask(variables)) == 0);
        int limit = isPublished ? Limits.Cells : MaxCliqueCells;
        if (within.Length == 0 && Shape.EntryCount(variables) <= limit)
        {
            return new TableShape(kept);
        }

        int[] Projected(int[] levels) => Array.ConvertAll(variables, v => levels[v]);
        int[][] allowed = [.. Allowed(variables, 0, new int[Shape.Rank], within).Select(Projected).Take(limit + 1)];
        if (allowed.Length <= limit)
        {
            return TableShape.List(kept, allowed);
        }

        IsPartial = true;
        int[][] occupied = [.. Observed.Cells.Select(Shape.LevelsOf).DistinctBy(Projected, SequenceComparer<int>.Instance)];
        var near = variables.OrderBy(Shape.LevelCount).SelectMany(v => occupied.SelectMany(levels => Neighbours(levels, v)))
            .Where(levels => Array.TrueForAll(within, overlap => overlap.Allows(levels)));
        return TableShape.List(kept, occupied.Concat(near.Take(limit)).Select(Projected));
    }

    // The same array each time, with the variables from some place on filled in.
    private IEnumerable<int[]> Allowed(int[] variables, int place, int[] levels, Overlap[] within)
    {
        if (place == variables.Length)
        {
            return [levels];
        }

        int variable = variables[place];
        var deciding = Array.FindAll(within, overlap => overlap.Second == variable);
        return Enumerable.Range(0, Shape.LevelCount(variable)).SelectMany(level =>
        {
            levels[variable] = level;
            return Array.TrueForAll(deciding, overlap => overlap.Allows(levels))
                ? Allowed(variables, place + 1, levels, within)
                : [];
        });
    }

    private IEnumerable<int[]> Neighbours(int[] levels, int variable) =>
        from level in Enumerable.Range(0, Shape.LevelCount(variable))
        where level != levels[variable]
        select (int[])[.. levels[..variable], level, .. levels[(variable + 1)..]];
}
