namespace Shuttle.Tables.Bounds;

/// <summary>
/// A question about a problem, restated on no more cells than it needs. Where the cells that can be positive are few, they are
/// listed and the rest are zero. Where they are too many to list, the problem is <i>open</i>: other cells have no numbers.
/// </summary>
internal sealed class RestatedQuestion
{
    // A grid this small is quicker to keep than to list.
    private const int SmallGrid = 1 << 18;
    private const int MaxListed = ProofScope.MaxPossible;
    private const long MaxListedTerms = 1 << 26;

    private readonly TableShape source;

    // Each item's place in the restated selection; null for a cell that is zero.
    private readonly int?[]? places;

    private RestatedQuestion(Problem original, CellSelection asked, Problem problem, bool isOpen)
    {
        source = original.Shape;
        Problem = problem;
        Selection = asked;
        IsOpen = isOpen;
        if (problem == original)
        {
            return;
        }

        List<SuperCell> blocks = [];
        int?[] numbers = new int?[asked.Count];
        int[] levels = new int[source.Rank];
        for (int item = 0; item < asked.Cells.Length; item++)
        {
            source.ReadLevels(asked.Cells[item], levels);
            numbers[item] = problem.Shape.TryNumber(levels, out int cell) ? cell : null;
        }

        foreach (var (i, block) in asked.Blocks.Index())
        {
            numbers[asked.Cells.Length + i] = block.CellCount(source) == 1 && block.Cells(problem.Shape) is [var only]
                ? only
                : null;
        }

        Selection = new CellSelection([.. numbers.OfType<int>().Distinct().Order()], []);
        places = Array.ConvertAll(numbers, number => number is { } cell ? Array.BinarySearch(Selection.Cells, cell) : (int?)null);
        foreach (var (i, block) in asked.Blocks.Index().Where(block => numbers[asked.Cells.Length + block.Index] is null))
        {
            places[asked.Cells.Length + i] = Selection.Cells.Length + blocks.Count;
            blocks.Add(block);
        }

        Selection = Selection with { Blocks = [.. blocks] };
    }

    public Problem Problem { get; }

    public CellSelection Selection { get; }

    /// <summary>Whether the problem is taken whole, with columns only for what was asked.</summary>
    public bool IsOpen { get; }

    /// <param name="wantsEveryCell">Whether bounds on cells that were not asked for are worth listing them.</param>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static RestatedQuestion On(Problem problem, CellSelection asked, bool wantsEveryCell, CancellationToken stop)
    {
        var shape = problem.Shape;
        RestatedQuestion Whole() => new(problem, asked, problem, false);
        if (!wantsEveryCell && Array.TrueForAll(asked.Blocks, block => block.CellCount(shape) == 1)
            && Decomposition.Of(problem) is not null)
        {
            return Open(problem, asked);
        }

        // Scattered figures can make tabulations that are larger than the grid itself.
        if (problem.Rows.Length > 0 || problem.ExistingCells is not null
            || (shape.IsGrid && (shape.CellCount <= SmallGrid || problem.LinePlaces > 2.0 * shape.Rank * shape.CellCount)))
        {
            return Whole();
        }

        // A grid is kept where it is not much more than the question, or where an open part would prove less.
        long most = shape.GridSize <= MaxListed
            ? shape.CellCount / 8
            : Math.Min(MaxListed, MaxListedTerms / (1 + problem.Margins.Length));
        double given = asked.Count + problem.Margins.Sum(margin => (double)shape.EntryCount(margin.Variables));
        bool keepsGrid = shape.CellCount <= MaxListed || 16 * given >= shape.CellCount || wantsEveryCell
            || problem.Figures.Length > 0;
        return Support.Narrow(problem, (int)most, stop) is { } narrowed ? new RestatedQuestion(problem, asked, narrowed, false)
            : shape.IsGrid && keepsGrid ? Whole()
            : Open(problem, asked);
    }

    /// <summary>Needs no set-up. The problem has only margins and figures.</summary>
    public static RestatedQuestion Open(Problem problem, CellSelection asked)
    {
        var shape = problem.Shape;
        int[][] named = [.. asked.Blocks.Where(block => block.CellCount(shape) == 1)
            .Select(block => Array.ConvertAll(block.Levels, levels => levels?[0] ?? 0))];
        if (named.Length == 0)
        {
            return new RestatedQuestion(problem, asked, problem, true);
        }

        var wider = shape.IsGrid ? shape : TableShape.For(shape.Variables, problem.Cells.Select(shape.LevelsOf).Concat(named));
        return new RestatedQuestion(problem, asked, problem.On(wider, problem.Figures), true);
    }

    /// <summary>Another question about the restated problem.</summary>
    public RestatedQuestion Asking(CellSelection asked) => new(Problem, asked, Problem, IsOpen);

    /// <summary>Each item's place in the restated selection; null for a cell that is zero in every table.</summary>
    public int? PlaceOf(int item) => places is null ? item : places[item];

    /// <summary>Intervals for the items first asked for.</summary>
    public Intervals Back(Intervals restated) => places is null ? restated : new(
        Array.ConvertAll(places, place => place is { } found ? restated.Lower[found] : 0),
        Array.ConvertAll(places, place => place is { } found ? restated.Upper[found] : 0));

    /// <summary>A difference in the numbers of the problem first given.</summary>
    public Difference Back(Difference restated) => restated.Renumbered(Problem.Shape, source);
}
