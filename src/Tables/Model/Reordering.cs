namespace Shuttle.Tables.Model;

/// <summary>Restates what is known of a table for files that list the same variables and levels in another order.</summary>
internal sealed class Reordering
{
    private readonly TableShape from;

    // The new place of each variable, and of each of its levels.
    private readonly int[] variables;
    private readonly int[][] levels;

    private Reordering(TableShape from, Variable[] to, int[] variables, int[][] levels)
    {
        (this.from, this.variables, this.levels) = (from, variables, levels);
        Shape = from.IsGrid
            ? new TableShape(to)
            : TableShape.List(to, Enumerable.Range(0, from.CellCount).Select(cell => Levels(from.LevelsOf(cell))));
    }

    public TableShape Shape { get; }

    /// <summary>Null unless the variables have the same names and the same levels.</summary>
    public static Reordering? Between(TableShape from, Variable[] to)
    {
        int[]? variables = Places([.. from.Variables.Select(one => one.Name)], [.. to.Select(one => one.Name)]);
        int[][] levels = [.. (variables ?? []).Select((place, v) => Places(from.Variables[v].Levels, to[place].Levels))
            .OfType<int[]>()];
        return levels.Length == variables?.Length ? new Reordering(from, to, variables, levels) : null;
    }

    public int Cell(int cell) => Shape.NumberOf(Levels(from.LevelsOf(cell)));

    public Difference Of(Difference change) =>
        new(Array.ConvertAll(change.Numbered, Cell), Array.ConvertAll(change.Unnumbered, Levels), change.Amounts);

    public SparseTable Of(SparseTable table) => SparseTable.Sum(Array.ConvertAll(table.Cells, Cell), [.. table.Counts]);

    public Figure Of(Figure figure)
    {
        int[]?[] block = new int[from.Rank][];
        for (int v = 0; v < block.Length; v++)
        {
            block[variables[v]] = figure.Block.Levels[v] is { } set ? [.. set.Select(level => levels[v][level]).Order()] : null;
        }

        return figure with { Block = new SuperCell(block) };
    }

    /// <param name="problem">Of counts.</param>
    public Problem Of(Problem problem) => new(
        Shape,
        Array.ConvertAll(problem.Margins, Of),
        Array.ConvertAll(problem.Figures, Of),
        Array.ConvertAll(problem.Rows, Of),
        problem.Observed is { } table ? Of(table) : null)
    {
        MaxCount = problem.MaxCount,
        ExistingCells = problem.ExistingCells is { } cells ? [.. cells.Select(Cell).Order()] : null,
        ListsSupport = problem.ListsSupport,
    };

    private static int[]? Places(string[] labels, string[] others)
    {
        var places = others.Index().DistinctBy(label => label.Item).ToDictionary(label => label.Item, label => label.Index);
        int[] found = [.. labels.Distinct().Where(places.ContainsKey).Select(label => places[label])];
        return found.Length == labels.Length && found.Length == others.Length ? found : null;
    }

    private int[] Levels(int[] cell)
    {
        int[] moved = new int[cell.Length];
        for (int v = 0; v < cell.Length; v++)
        {
            moved[variables[v]] = levels[v][cell[v]];
        }

        return moved;
    }

    private LinearRow Of(LinearRow row)
    {
        int[] cells = Array.ConvertAll(row.Cells, Cell);
        int[]? coefficients = row.Coefficients is null ? null : [.. row.Coefficients];
        Array.Sort(cells, coefficients);
        return row with { Cells = cells, Coefficients = coefficients };
    }

    private Margin Of(Margin margin)
    {
        int[] kept = [.. margin.Variables.Select(v => variables[v]).Order()];
        if (margin.Published is not { } counts)
        {
            return new Margin(kept);
        }

        var indexer = new MarginIndexer(Shape, kept);
        var (published, cell) = (new long[counts.Length], new int[from.Rank]);
        for (int entry = 0; entry < counts.Length; entry++)
        {
            for (int i = kept.Length - 1, rest = entry; i >= 0; i--)
            {
                (rest, cell[margin.Variables[i]]) = Math.DivRem(rest, from.LevelCount(margin.Variables[i]));
            }

            published[indexer.Of(Levels(cell))] = counts[entry];
        }

        return new Margin(kept, published);
    }
}
