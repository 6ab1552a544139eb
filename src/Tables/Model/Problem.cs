namespace Shuttle.Tables.Model;

internal enum TableKind
{
    Counts,

    /// <summary>Two variables over the same alleles. A genotype's cell has the later allele first.</summary>
    Genotypes,

    /// <summary>Covariates, then a response whose first level is the outcome that is modelled.</summary>
    Logistic,
}

/// <summary>
/// The constraints that define a fiber, the set of nonnegative integer tables that satisfy them. Margins and figures keep
/// the table's structure, so that their rows need not be written out. Immutable, and safe to share between threads.
/// </summary>
internal sealed class Problem(TableShape shape, Margin[] margins, Figure[] figures, LinearRow[] rows, SparseTable? observed)
{
    /// <summary>Stands for "no upper bound".</summary>
    public const long Unbounded = long.MaxValue;

    private readonly long[]?[] marginCounts = new long[margins.Length][];
    private LinearRow[]? explicitRows;
    private ulong[]? marginMasks;

    public TableShape Shape { get; } = shape;

    public Margin[] Margins { get; } = margins;

    public Figure[] Figures { get; } = figures;

    /// <summary>Constraints that are not sums over super-cells.</summary>
    public LinearRow[] Rows { get; } = rows;

    /// <summary>The table behind the constraints, if it is known. It satisfies them.</summary>
    public SparseTable? Observed { get; } = observed;

    /// <summary>No cell exceeds this.</summary>
    public long MaxCount { get; init; } = Unbounded;

    /// <summary>The cells that exist, in increasing order; null for all. The others are zero, and no report lists them.</summary>
    public int[]? ExistingCells { get; init; }

    /// <summary>For a shape that is a list, whether the cells that it leaves out are zero in every table.</summary>
    [System.Text.Json.Serialization.JsonIgnore(Condition = System.Text.Json.Serialization.JsonIgnoreCondition.WhenWritingDefault)]
    public bool ListsSupport { get; init; }

    /// <summary>What the counts are, which decides the cells' weights and the closed forms that apply.</summary>
    public TableKind Kind { get; init; }

    /// <summary>Null for counts. Otherwise cells are real numbers, and only linear programs can bound them.</summary>
    public Amounts? Amounts { get; init; }

    /// <summary>Whether any constraint is more than an equation.</summary>
    internal bool HasIntervals => MaxCount != Unbounded || Array.Exists(ExplicitRows, row => row.Lower != row.Upper);

    /// <summary>The size of its tabulations, written out level by level along each of their axes.</summary>
    internal double LinePlaces => field > 0 ? field : field =
        Margins.Sum(margin => (double)margin.Variables.Length * Shape.EntryCount(margin.Variables))
        + (Figures.Length == 0 ? 0 : FigureGroups.Arrange(Shape, Figures).Tabulations.Sum(
            axes => axes.Aggregate(1.0, (size, axis) => size * axis.Extent) * axes.Sum(axis =>
                (double)axis.Groups.Length / axis.Extent)));

    internal int[] Cells => ExistingCells ?? (field ??= [.. Enumerable.Range(0, CellCount)]);

    internal int CellCount => Shape.CellCount;

    /// <summary>Every constraint but the margins: the figures, then the rows.</summary>
    internal LinearRow[] ExplicitRows => explicitRows ??= [.. FigureRows(), .. Rows];

    /// <summary>
    /// Under the null hypothesis, a table's probability is proportional to the product of weight^count / count!.
    /// </summary>
    public double LogWeight(int cell) =>
        Kind == TableKind.Genotypes && Shape.LevelOf(cell, 0) != Shape.LevelOf(cell, 1) ? Math.Log(2) : 0;

    /// <summary>The cells that a constraint on that cell alone fixes at zero.</summary>
    public HashSet<int> StructuralZeros() =>
        [
            .. Figures.Where(figure => figure.Upper == 0 && figure.Block.CellCount(Shape) == 1).SelectMany(figure =>
                figure.Block.Cells(Shape)),
            .. Rows.Where(row => row is { Upper: 0, Cells.Length: 1, Coefficients: null }).Select(row => row.Cells[0])];

    public bool Exists(int cell) => ExistingCells is null || Array.BinarySearch(ExistingCells, cell) >= 0;

    /// <summary>Tells the cells that exist and are not structural zeros.</summary>
    public Predicate<int> CanOccur()
    {
        var zeros = StructuralZeros();
        return cell => Exists(cell) && !zeros.Contains(cell);
    }

    /// <summary>The margins and some figures on another shape of the same variables, which numbers every observed cell.</summary>
    public Problem On(TableShape other, Figure[] kept, bool listsSupport = false)
    {
        var table = Observed is null
            ? null
            : Observed with { Cells = Array.ConvertAll(Observed.Cells, cell => other.NumberOf(Shape.LevelsOf(cell))) };
        return new Problem(other, Margins, kept, [], table) { MaxCount = MaxCount, ListsSupport = listsSupport };
    }

    /// <summary>The same problem with some more figures, which the observed table satisfies.</summary>
    public Problem With(IEnumerable<Figure> more) => new(Shape, Margins, [.. Figures, .. more], Rows, Observed)
    {
        MaxCount = MaxCount,
        ExistingCells = ExistingCells,
        ListsSupport = ListsSupport,
        Kind = Kind,
        Amounts = Amounts,
    };

    public MarginIndexer Indexer(int margin) => new(Shape, Margins[margin].Variables);

    /// <summary>A margin that has every variable that a block names: the one with no others, if there is one.</summary>
    public int? MarginHolding(SuperCell block)
    {
        ulong named = block.Mask();
        marginMasks ??= Array.ConvertAll(Margins, margin => Margin.Mask(margin.Variables));
        int margin = Array.IndexOf(marginMasks, named);
        return margin >= 0 || (margin = Array.FindIndex(marginMasks, mask => (named & ~mask) == 0)) >= 0 ? margin : null;
    }

    public long[] MarginCounts(int margin) =>
        marginCounts[margin] ??= Margins[margin].Published ?? Indexer(margin).Sum(Observed!);

    /// <summary>Each entry of a margin as a figure.</summary>
    public IEnumerable<Figure> FiguresOf(int margin, bool skipsZeros = false)
    {
        int[] variables = Margins[margin].Variables;
        var entries = new TableShape(Array.ConvertAll(variables, v => Shape.Variables[v]));
        SuperCell Entry(int entry) => new([.. Enumerable.Range(0, Shape.Rank)
            .Select(v => Array.IndexOf(variables, v) is >= 0 and var i ? new[] { entries.LevelOf(entry, i) } : null)]);
        return MarginCounts(margin).Index().Where(entry => entry.Item > 0 || !skipsZeros)
            .Select(entry => new Figure(Entry(entry.Index), entry.Item, entry.Item));
    }

    /// <summary>Checks a whole table against every constraint, in integers.</summary>
    public bool IsSatisfiedBy(long[] table)
    {
        if (table.Length != CellCount || table.AsSpan().ContainsAnyExceptInRange(0, MaxCount))
        {
            return false;
        }

        var sparse = SparseTable.FromDense(table);

        // With a total within the limit, no margin's sums overflow.
        if (Margins.Length > 0 && sparse.Counts.Aggregate(Int128.Zero, (sum, count) => sum + count) > Limits.Count)
        {
            return false;
        }

        return Array.TrueForAll(sparse.Cells, Exists)
            && Enumerable.Range(0, Margins.Length).All(m => Indexer(m).Sum(sparse).AsSpan().SequenceEqual(MarginCounts(m)))
            && ExplicitRows.All(row => row.Holds(table));
    }

    private IEnumerable<LinearRow> FigureRows() =>
        Shape.IsGrid && Figures.Sum(figure => (long)figure.Block.CellCount(Shape)) is > Limits.Coefficients and var covered
            ? throw new InputException(
                $"the published figures cover {covered:N0} cells in all and the limit is {Limits.Coefficients:N0}")
            : Figures.Select(figure => new LinearRow(figure.Block.Cells(Shape), null, figure.Lower, figure.Upper));
}
