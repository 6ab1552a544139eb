using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>A problem, with what reports need to know about the files that it came from.</summary>
internal sealed record LoadedProblem(Problem Problem)
{
    public IReadOnlyList<PublishedFigure> Published { get; init; } = [];

    /// <summary>For 4ti2 files, where each of the problem's figures and then each of its rows is written.</summary>
    public IReadOnlyList<(string File, int Line, string Label)> Origins { get; init; } = [];

    /// <summary>For a JJ file, its hidden cells and what protects each; null for one that needs nothing itself.</summary>
    public IReadOnlyDictionary<int, Protection?>? Hidden { get; init; }

    /// <summary>For a Genepop file with several loci or populations, all of them. The problem is then only the first.</summary>
    public Stratum[]? Strata { get; init; }

    /// <summary>The cells in the order of the table's file, where that is known.</summary>
    public int[]? FileOrder { get; init; }

    /// <summary>For a logistic term under test, its sufficient statistic, which the problem leaves free.</summary>
    public LinearRow? Term { get; init; }

    /// <summary>What the term's coefficient compares, in words.</summary>
    public string? Contrast { get; init; }

    /// <inheritdoc cref="LinkedRelease.UnlistedCells"/>
    public long UnlistedCells { get; init; }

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
        var figures = Published.Select(published => published.Figure).Concat(Problem.Figures)
            .ToLookup(figure => figure.Block.CellCount(shape) == 1);
        var exactCells = figures[true].Where(figure => figure.Lower == figure.Upper).SelectMany(figure =>
            figure.Block.Cells(shape));
        bool wholeTable = Problem.Margins.Any(margin => shape.EntryCount(margin.Variables) == shape.GridSize);
        var unlisted = wholeTable ? [] : Problem.Cells.Except(exactCells).Except(Problem.StructuralZeros());
        var withheld = figures[true].Where(figure => figure.Lower < figure.Upper).SelectMany(figure => figure.Block.Cells(shape));
        var totals = figures[false].Concat(figures[true].Where(figure => !shape.IsGrid && figure.Block.Cells(shape).Length == 0))
            .Where(figure => figure.Lower < figure.Upper).Select(figure => figure.Block);
        return new CellSelection([.. unlisted.Union(withheld).Order()], [.. totals.DistinctBy(block => block.Key())]);
    }
}
