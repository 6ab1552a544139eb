using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats;

/// <summary>A problem, with what reports need to know about the files that it came from.</summary>
internal sealed record LoadedProblem(Problem Problem)
{
    /// <summary>What it was read from; null for one that was made in memory.</summary>
    public ProblemSource? Source { get; init; }

    public IReadOnlyList<PublishedFigure> Published { get; init; } = [];

    /// <summary>For 4ti2 files, where each of the problem's figures and then each of its rows is written.</summary>
    public IReadOnlyList<(string File, int Line, string Label)> Origins { get; init; } = [];

    /// <summary>For a JJ file, its hidden cells and what protects each; null for one that needs nothing itself.</summary>
    public IReadOnlyDictionary<int, Protection?>? Hidden { get; init; }

    /// <summary>For a Genepop file with several loci or populations, all of them. The problem is then only the first.</summary>
    public Stratum[]? Strata { get; init; }

    /// <summary>Under <c>--by</c>, every group. The problem is then only the first.</summary>
    public GroupedProblems? Groups { get; init; }

    public SquareModel? Square { get; init; }

    /// <summary>
    /// For a logistic term of several coefficients: their sufficient statistics, and the larger model in words.
    /// </summary>
    public (LinearRow[] Statistics, string Model)? Added { get; init; }

    /// <summary>The cells in the order of the table's file, where that is known.</summary>
    public int[]? FileOrder { get; init; }

    /// <summary>What the true table's file says of its cells besides their figures.</summary>
    public CellDetails? Details { get; init; }

    /// <summary>For a logistic term under test, its sufficient statistic, which the problem leaves free.</summary>
    public LinearRow? Term { get; init; }

    /// <summary>What the term's coefficient compares, in words.</summary>
    public string? Contrast { get; init; }

    /// <inheritdoc cref="LinkedRelease.UnlistedCells"/>
    public long UnlistedCells { get; init; }

    /// <summary>For a release, its files and the reading of them that this is.</summary>
    public (ReleaseInput Input, LinkedRelease Linked)? Release { get; init; }

    /// <summary>How a release was read, in lines for a report.</summary>
    public string[] Reading { get; init; } = [];

    /// <summary>Everything in a release's files that the problem does not take into account.</summary>
    public IReadOnlyList<UnusedPart> Unused { get; init; } = [];

    /// <summary>What the files themselves say of some withheld figures, by their keys.</summary>
    public Dictionary<string, string> Reasons { get; init; } = [];

    /// <summary>Numbers that a workbook holds out of sight and that are no cells of the table.</summary>
    public string[] Leaks { get; init; } = [];

    /// <summary>The keys of the figures that are hidden only to protect others.</summary>
    public HashSet<string> Secondary { get; init; } = [];

    /// <summary>Tells a figure by the item that an audit makes of it.</summary>
    public static string KeyOf(SuperCell block, TableShape shape) => CellOf(block, shape) is { } cell ? $"#{cell}"
        : block.NamedKey();

    /// <inheritdoc cref="KeyOf(SuperCell, TableShape)"/>
    public static string KeyOf(CellSelection items, int item) =>
        item < items.Cells.Length ? $"#{items.Cells[item]}" : items.Blocks[item - items.Cells.Length].NamedKey();

    /// <summary>Every existing cell: those that the table's file lists in its order, and then the rest.</summary>
    public int[] CellOrder() => [.. (FileOrder ?? []).Union(Problem.Cells)];

    /// <summary>
    /// The cells that were not published exactly, and whatever was suppressed or given as an interval anywhere, even if another
    /// table gives it away. Of a list, only the cells that are listed or were withheld.
    /// </summary>
    public CellSelection Unpublished()
    {
        if (Hidden is not null)
        {
            return new CellSelection([.. Hidden.Keys.Order()], []);
        }

        var shape = Problem.Shape;
        var figures = Published.Count > 0 ? Published : [.. Problem.Figures.Select(figure => new PublishedFigure(figure, "", 0))];
        var exactCells = figures.Select(shown => shown.Figure)
            .Where(figure => figure.Lower == figure.Upper && figure.Block.CellCount(shape) == 1)
            .SelectMany(figure => figure.Block.Cells(shape));
        bool wholeTable = Problem.Margins.Any(margin => shape.EntryCount(margin.Variables) == shape.GridSize);
        var unlisted = wholeTable ? [] : Problem.Cells.Except(exactCells).Except(Problem.StructuralZeros());
        var withheld = figures.Where(shown => shown.IsWithheld).Select(shown => shown.Figure.Block)
            .ToLookup(block => CellOf(block, shape) is not null);
        return new CellSelection(
            [.. unlisted.Union(withheld[true].Select(block => CellOf(block, shape)!.Value)).Order()],
            [.. withheld[false].DistinctBy(block => block.NamedKey())]);
    }

    /// <summary>What the files say that an item needs; null for one that is hidden only to protect others.</summary>
    public Protection? ProtectionOf(CellSelection items, int item) =>
        Hidden is not null && item < items.Cells.Length ? Hidden[items.Cells[item]]
        : Secondary.Count > 0 && Secondary.Contains(KeyOf(items, item)) ? null
        : new Protection(0);

    public void Note(string remark) => Source?.Reading.Note(remark);

    /// <summary>The problem, for a command that takes only one.</summary>
    /// <param name="needsTotals">False for a question about the constraints' matrix alone.</param>
    public Problem OneProblem(bool needsTotals = true) =>
        Strata is not null ? throw Error("has several loci or populations; choose one with --locus and --population")
        : Groups is not null ? throw Error("is split into groups, which only a test or a count by group takes")
        : needsTotals && Source is { MatrixOnly: true, Table: null }
            ? throw Error("has no .rhs file, so only a basis can be found")
        : Problem;

    /// <summary>The problem, for a command that lists every cell of a table of counts.</summary>
    public Problem Counts(bool needsTotals = true) =>
        Problem.Amounts is not null ? throw Error("holds amounts, not counts, so only bounds and audit apply")
        : !Problem.Shape.IsGrid ? throw Error(Problem.Shape.TooLarge().Message)
        : OneProblem(needsTotals);

    private InputException Error(string cause) => new($"{Source?.Files.First() ?? "the table"}: {cause}");

    // A parent with one child is an item of its own, under its own label.
    private static int? CellOf(SuperCell block, TableShape shape) =>
        block.Names is null && block.CellCount(shape) == 1 && block.Cells(shape) is [var cell] ? cell : null;
}
