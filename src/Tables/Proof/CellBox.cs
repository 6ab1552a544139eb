namespace Shuttle.Tables.Proof;

/// <summary>
/// First bounds for every cell, from the constraints one at a time. This is what fixes the cells in zero margins.
/// </summary>
/// <param name="Bounds">All finite.</param>
/// <param name="Capped">
/// Cells that nothing bounds from above, in increasing order. Their upper bound here is only a cap, high enough to meet
/// any figure alone: lowering such a cell to its cap keeps a table in the fiber, so no other bound is affected.
/// </param>
internal sealed record CellBox(Intervals Bounds, int[] Capped)
{
    // Sums stop here, where they say nothing, rather than overflow.
    private const long Saturated = long.MaxValue / 4;

    // Propagation ends after this many visits to cells or passes over the constraints. Its bounds are valid whenever it ends.
    private const long VisitBudget = 200_000_000;
    private const int MaxPasses = 30;

    /// <summary>Null if no table fits.</summary>
    /// <param name="whole">False for bounds that hold for real-valued tables too.</param>
    public static CellBox? Of(Problem problem, bool whole = true, CancellationToken stop = default)
    {
        if (!problem.Shape.IsGrid && !problem.ListsSupport)
        {
            throw problem.Shape.TooLarge();
        }

        var bounds = Widest(problem);
        bool addsUp = problem.Observed is not null || Additivity.Check(problem) is null;
        return addsUp && Propagate(problem, bounds, whole, stop) ? Capping(problem, bounds) : null;
    }

    /// <summary>From 0 to the total or the limit on counts.</summary>
    public static Intervals Widest(Problem problem)
    {
        var bounds = Intervals.Filled(problem.CellCount, 0, Math.Min(problem.MaxCount, GrandTotal(problem) ?? Problem.Unbounded));
        for (int cell = 0; cell < problem.CellCount && problem.ExistingCells is not null; cell++)
        {
            bounds.Upper[cell] = problem.Exists(cell) ? bounds.Upper[cell] : 0;
        }

        return bounds;
    }

    /// <summary>The box of bounds that have been propagated. It takes them over.</summary>
    public static CellBox Capping(Problem problem, Intervals bounds) =>
        new(bounds, bounds.Upper.Contains(Problem.Unbounded) ? Cap(problem, bounds) : []);

    /// <summary>The total of the first margin, if there is one.</summary>
    public static long? GrandTotal(Problem problem) => problem.Margins.Length > 0 ? problem.MarginCounts(0).Sum() : null;

    /// <summary>Tightens bounds until nothing moves or a budget of work is spent. False if no table fits.</summary>
    public static bool Propagate(Problem problem, Intervals bounds, bool whole, CancellationToken stop)
    {
        int[] live = [.. Enumerable.Range(0, problem.CellCount)];
        int[] entries = new int[problem.Margins.Length > 0 ? live.Length : 0];
        int liveCount = live.Length;
        long visits = 0;
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            var found = Deduction.Nothing;
            for (int m = 0; m < problem.Margins.Length && found != Deduction.Contradiction && !stop.IsCancellationRequested; m++)
            {
                found |= ApplyMargin(problem, m, bounds, live, entries, ref liveCount);
                visits += liveCount;
            }

            for (int row = 0; row < problem.ExplicitRows.Length && found != Deduction.Contradiction; row++)
            {
                found |= RowRule.Apply(problem.ExplicitRows[row], bounds, whole);
                visits += 10L * problem.ExplicitRows[row].Cells.Length;
            }

            if (found != Deduction.Tightened || visits >= VisitBudget || stop.IsCancellationRequested)
            {
                return found != Deduction.Contradiction;
            }
        }

        return true;
    }

    /// <summary>Takes bounds that the shuttle or an earlier run has proven. False if they leave the cell no value.</summary>
    public bool Trust(int cell, long lower, long upper)
    {
        Bounds.Tighten(cell, lower, upper);
        return !Bounds.IsEmpty(cell);
    }

    /// <summary>Applies the formulas to every cell. False if no table fits.</summary>
    public bool Apply(Frechet frechet, TableShape shape)
    {
        int[] levels = new int[shape.Rank];
        for (int cell = 0; cell < Bounds.Count; cell++)
        {
            shape.ReadLevels(cell, levels);
            var (lower, upper) = frechet.Bounds(levels);
            Bounds.Tighten(cell, lower, upper);
        }

        return frechet.MarginsAgree;
    }

    public bool IsCapped(int cell) => Array.BinarySearch(Capped, cell) >= 0;

    /// <summary>The bounds that the box alone puts on each item.</summary>
    public Intervals BoundsOf(CellSelection selection, Problem problem)
    {
        var items = Intervals.Empty(selection.Count);
        long total = Total(problem);
        for (int item = 0; item < items.Count; item++)
        {
            int[] cells = selection.CellsOf(item, problem.Shape);
            items.Lower[item] = cells.Sum(cell => Bounds.Lower[cell]);
            items.Upper[item] = cells.Any(IsCapped)
                ? Problem.Unbounded
                : cells.Aggregate(0L, (sum, cell) => Math.Min(total, sum + Bounds.Upper[cell]));
        }

        foreach (var (item, figure) in selection.FiguresOfBlocks(problem.Figures))
        {
            items.Tighten(item, figure.Lower, figure.Upper);
        }

        return items;
    }

    /// <summary>A total that no table inside the box exceeds.</summary>
    public long Total(Problem problem)
    {
        Int128 total = GrandTotal(problem) ?? Bounds.Upper.Aggregate(Int128.Zero, (sum, upper) => sum + upper);
        foreach (var figure in problem.Figures.Where(figure => figure.Block.IsWhole(problem.Shape)))
        {
            total = Int128.Min(total, figure.Upper);
        }

        return total < Saturated
            ? (long)total
            : throw new InputException("the cells' bounds add up to over 2^61; publish a total, or use --max-count");
    }

    // The row rule for all entries of a margin in two passes over the cells that may be positive, dropping those that cannot.
    private static Deduction ApplyMargin(
        Problem problem, int margin, Intervals bounds, int[] live, int[] entries, ref int liveCount)
    {
        var indexer = problem.Indexer(margin);
        var (lower, upper) = bounds;
        long[] counts = problem.MarginCounts(margin), least = new long[counts.Length], most = new long[counts.Length];
        for (int i = 0; i < liveCount; i++)
        {
            int cell = live[i], entry = indexer[cell];
            entries[i] = entry;
            least[entry] = Math.Min(least[entry] + lower[cell], Saturated);
            most[entry] = Math.Min(most[entry] + upper[cell], Saturated);
        }

        for (int entry = 0; entry < counts.Length; entry++)
        {
            if (least[entry] > counts[entry] || most[entry] < counts[entry])
            {
                return Deduction.Contradiction;
            }
        }

        int kept = 0;
        bool moved = false;
        for (int i = 0; i < liveCount; i++)
        {
            int cell = live[i], entry = entries[i];
            long atLeast = counts[entry] - most[entry] + upper[cell], atMost = counts[entry] - least[entry] + lower[cell];
            if (atLeast > lower[cell] || atMost < upper[cell])
            {
                moved |= bounds.Tighten(cell, atLeast, atMost);
            }

            live[kept] = cell;
            kept += upper[cell] > 0 ? 1 : 0;
        }

        liveCount = kept;
        return moved ? Deduction.Tightened : Deduction.Nothing;
    }

    private static int[] Cap(Problem problem, Intervals bounds)
    {
        int[] capped = [.. Enumerable.Range(0, problem.CellCount).Where(cell => bounds.Upper[cell] == Problem.Unbounded)];
        long cap = Math.Max(1, bounds.Lower.Max());
        foreach (var row in problem.ExplicitRows.Where(row => row.Cells.Any(cell => bounds.Upper[cell] == Problem.Unbounded)))
        {
            if (row.Coefficients?.Any(a => a < 0) ?? false)
            {
                int cell = row.Cells.First(cell => bounds.Upper[cell] == Problem.Unbounded);
                throw new InputException($"cell {SuperCell.NameOf(problem.Shape, cell)} is in a row with "
                    + "a negative coefficient and no row bounds it from above; give upper bounds, or use --max-count");
            }

            cap = Math.Max(cap, row.Lower);
        }

        // The observed table stays inside the box.
        cap = Math.Max(cap, problem.Observed?.Counts.DefaultIfEmpty().Max() ?? 0);
        Array.ForEach(capped, cell => bounds.Upper[cell] = cap);
        return capped;
    }
}
