namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Columns that are bounded together: cells, and then sums of cells. A part is a <see cref="Component"/>, whose columns are all
/// that it has; or it is <i>open</i>, a whole problem in which only the cells asked for have columns. Threads may share one.
/// </summary>
internal sealed class Part
{
    private readonly Lazy<Publication> publication;
    private readonly SuperCell[] blocks = [];
    private readonly long[]? floors;

    /// <summary>An open part. Its problem has only margins and figures.</summary>
    public Part(Problem problem, CellSelection asked)
    {
        (Problem, Cells, ColumnCount, blocks) = (problem, asked.Cells, asked.Count, asked.Blocks);
        publication = new(() => Publication.Of(problem, asked.Blocks));
    }

    /// <param name="box">The bounds of all cells that the component was cut from.</param>
    public Part(Problem problem, Intervals box, Component component)
    {
        (Problem, Cells, ColumnCount, Component) = (problem, component.Cells, component.ColumnCount, component);
        (floors, publication) = (box.Lower, new(() => Within(box)));
    }

    public Problem Problem { get; }

    public TableShape Shape => Problem.Shape;

    /// <summary>The cell of each of the first columns, in increasing order.</summary>
    public int[] Cells { get; }

    public int ColumnCount { get; }

    /// <summary>Null for an open part.</summary>
    public Component? Component { get; }

    /// <summary>Whether <see cref="Publication"/> has all the constraints that tie cells together.</summary>
    public bool IsTabulated =>
        Problem is { Rows.Length: 0, ExistingCells: null } && Problem.Margins.Length + Problem.Figures.Length > 0;

    /// <summary>What this part's cells must add up to.</summary>
    public Publication Publication => publication.Value;

    public bool TryColumn(ReadOnlySpan<int> levels, out int column) =>
        Shape.TryNumber(levels, out column)
            && (Cells.Length == Shape.CellCount || (column = Cells.AsSpan().BinarySearch(column)) >= 0);

    /// <summary>What a cell's column is counted from.</summary>
    public long Floor(int column) => column < Cells.Length ? floors?[Cells[column]] ?? 0 : 0;

    /// <summary>The cells that a column adds up, unless it is a sum in a component.</summary>
    public SuperCell? BlockOf(int column) =>
        column < Cells.Length ? SuperCell.OfCell(Shape, Cells[column]) : Component is null ? blocks[column - Cells.Length] : null;

    /// <summary>Adds an amount for a cell of any kind. One that belongs to no part or to another is left out.</summary>
    public void AddTo(DifferenceBuilder difference, ReadOnlySpan<int> levels, long amount)
    {
        if (TryColumn(levels, out int column))
        {
            difference.Add(column, amount);
        }
        else if (Component is null)
        {
            difference.Add(levels.ToArray(), amount);
        }
    }

    // Each entry less what the lower bounds, and at most the other cells, put into it.
    private Publication Within(Intervals box)
    {
        var whole = Publication.Of(Problem, []);
        var entries = whole.Entries.Copy();
        int[] levels = new int[Shape.Rank], places = new int[whole.Tabulations.Length];
        for (int cell = 0, next = 0; cell < Shape.CellCount; cell++)
        {
            bool isColumn = next < Cells.Length && Cells[next] == cell;
            next += isColumn ? 1 : 0;
            long least = box.Lower[cell], most = isColumn ? least : box.Upper[cell];
            if (most > 0)
            {
                Shape.ReadLevels(cell, levels);
                whole.EntriesOf(levels, places);
                foreach (int entry in places)
                {
                    entries.Lower[entry] = Math.Max(0, entries.Lower[entry] - most);
                    entries.Upper[entry] -= entries.Upper[entry] == Problem.Unbounded ? 0 : least;
                }
            }
        }

        return whole.With(entries);
    }
}
