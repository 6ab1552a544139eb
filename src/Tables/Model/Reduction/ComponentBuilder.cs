using Shuttle.Kernels;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Writes each group of a partition as a <see cref="Component"/>, and checks the constraints that no group holds.
/// </summary>
internal sealed class ComponentBuilder
{
    private const int MinCellsForTransform = 1024; // Smaller components are quicker written out.
    private const int MaxCorners = 4000; // Rows of a system in the transformed form.
    private const long FewCoefficients = 4_000_000; // Up to so many, the equations are written out as well.

    private readonly Problem problem;
    private readonly Intervals bounds;
    private readonly Partition partition;
    private readonly ComponentDraft[] drafts;

    private ComponentBuilder(Problem problem, Intervals bounds, Partition partition, bool keepsConflicts)
    {
        (this.problem, this.bounds, this.partition) = (problem, bounds, partition);
        drafts = Array.ConvertAll(partition.Groups, cells =>
            new ComponentDraft([.. cells.Select(cell => bounds.Upper[cell] - bounds.Lower[cell])], keepsConflicts));
    }

    /// <summary>One component for each group, or null if no table fits.</summary>
    /// <param name="keepsConflicts">Whether equations that disagree are written out, for a tactic to show that they do.</param>
    public static Component[]? Build(
        Problem problem, Intervals bounds, Partition partition, bool keepsConflicts = false, CancellationToken stop = default)
    {
        var builder = new ComponentBuilder(problem, bounds, partition, keepsConflicts);
        return Enumerable.Range(0, partition.BindingRows.Length).All(builder.AddRow) && builder.AddMargins(stop)
            ? [.. builder.drafts.Select((draft, group) => builder.Finish(draft, partition.Groups[group]))]
            : null;
    }

    private Component Finish(ComponentDraft draft, int[] cells) => new(
        cells,
        [.. draft.Ranges],
        draft.WrittenOut ? [.. draft.Equations] : null,
        draft.Corners is { } corners
            ? new MarginSystem(
                LevelCounts(Enumerable.Range(0, problem.Shape.Rank)), cells, [.. corners.Keys], [.. corners.Values])
            : null,
        [.. draft.Sums]);

    private int[] LevelCounts(IEnumerable<int> variables) => [.. variables.Select(problem.Shape.LevelCount)];

    private bool AddRow(int binding)
    {
        var (row, origin) = (partition.BindingRows[binding], (EquationKind.ExplicitRow, partition.BindingNumbers[binding]));
        if (row.Lower > row.Upper)
        {
            return false;
        }

        var draft = drafts[partition.GroupOf[row.Cells[0]]];
        int[] columns = Array.ConvertAll(row.Cells, cell => partition.ColumnOf[cell]);
        if (row.Lower == row.Upper)
        {
            return draft.Add(new Equation(columns, row.Coefficients, row.Lower) { Origin = origin });
        }

        int[] coefficients = [.. row.Coefficients ?? columns.Select(_ => 1), -1];
        draft.Sums.Add(new Equation([.. columns, draft.Ranges.Count], coefficients, row.Lower) { Origin = origin });
        draft.Ranges.Add(row.Upper - row.Lower);
        return draft.Add(draft.Sums[^1]);
    }

    private bool AddMargins(CancellationToken stop)
    {
        ChooseForms();
        int[] written = [.. partition.Free.Where(cell => drafts[partition.GroupOf[cell]].WrittenOut)];
        if ((long)written.Length * problem.Margins.Length > Limits.Coefficients)
        {
            throw new InputException($"{written.Length:N0} undetermined cells "
                + $"under {problem.Margins.Length:N0} margins pass the limit of "
                + $"{Limits.Coefficients:N0} coefficients; fix fewer margins, or use bounds --method shuttle");
        }

        var floor = SparseTable.FromDense(bounds.Lower);
        int[] transformed = [.. Enumerable.Range(0, drafts.Length).Where(group => drafts[group].Corners is not null)];
        for (int margin = 0; margin < problem.Margins.Length; margin++)
        {
            stop.ThrowIfCancellationRequested();
            var indexer = problem.Indexer(margin);
            long[] left = indexer.Sum(floor), counts = problem.MarginCounts(margin);
            int[] owners = new int[left.Length];
            Array.Fill(owners, -1);
            foreach (int cell in partition.Free)
            {
                owners[indexer[cell]] = partition.GroupOf[cell];
            }

            for (int entry = 0; entry < left.Length; entry++)
            {
                left[entry] = counts[entry] - left[entry];
                if (left[entry] < 0 || (left[entry] > 0 && owners[entry] < 0))
                {
                    return false;
                }
            }

            if (!AddEntries(margin, indexer, written, left, owners)
                || !transformed.All(group => AddCorners(margin, group, left, owners)))
            {
                return false;
            }
        }

        return true;
    }

    private void ChooseForms()
    {
        int cornerCount = -1;
        foreach (var draft in drafts.Where(draft => problem.Shape.IsGrid && !draft.KeepsConflicts
            && draft.Equations.Count == 0 && draft.Ranges.Count >= Math.Max(MinCellsForTransform, problem.CellCount / 16)))
        {
            cornerCount = cornerCount >= 0
                ? cornerCount
                : Enumerable.Range(0, problem.Margins.Length).SelectMany(CornersOf).Distinct().Take(MaxCorners + 1).Count();
            if (cornerCount is > 0 and <= MaxCorners && 4 * cornerCount <= draft.Ranges.Count)
            {
                draft.Corners = [];
                draft.WrittenOut = (long)draft.Ranges.Count * problem.Margins.Length <= FewCoefficients;
            }
        }
    }

    private int[] CornersOf(int margin) => SuperCell.Corners(problem.Shape, problem.Margins[margin].Variables);

    private bool AddEntries(int margin, MarginIndexer indexer, int[] cells, long[] left, int[] owners)
    {
        int[] lengths = new int[left.Length];
        int[]?[] rows = new int[left.Length][];
        foreach (int cell in cells)
        {
            lengths[indexer[cell]]++;
        }

        for (int i = cells.Length - 1; i >= 0; i--)
        {
            int entry = indexer[cells[i]];
            (rows[entry] ??= new int[lengths[entry]])[--lengths[entry]] = partition.ColumnOf[cells[i]];
        }

        for (int entry = 0; entry < rows.Length; entry++)
        {
            if (rows[entry] is { } columns
                && !drafts[owners[entry]].Add(new Equation(columns, null, left[entry]) { Origin = (EquationKind.Entry, margin) }))
            {
                return false;
            }
        }

        return true;
    }

    // Margins that overlap must agree on the corners that they share.
    private bool AddCorners(int margin, int group, long[] left, int[] owners)
    {
        long[] totals = [.. left.Select((count, entry) => owners[entry] == group ? count : 0)];
        MarginTransform<long>.Gather(totals, LevelCounts(problem.Margins[margin].Variables));
        var corners = drafts[group].Corners!;
        return CornersOf(margin).Zip(totals)
            .All(pair => corners.TryAdd(pair.First, pair.Second) || corners[pair.First] == pair.Second);
    }

    private sealed class ComponentDraft(List<long> ranges, bool keepsConflicts)
    {
        private readonly Dictionary<int[], long> plainSums = new(SequenceComparer<int>.Instance);

        public List<long> Ranges { get; } = ranges;

        public List<Equation> Equations { get; } = [];

        public List<Equation> Sums { get; } = [];

        public bool KeepsConflicts => keepsConflicts;

        public bool WrittenOut { get; set; } = true;

        public Dictionary<int, long>? Corners { get; set; }

        /// <summary>Skips a repeat. False if the same cells were given another total.</summary>
        public bool Add(Equation equation)
        {
            if (equation.Coefficients is null && !plainSums.TryAdd(equation.Columns, equation.Total)
                && (!keepsConflicts || plainSums[equation.Columns] == equation.Total))
            {
                return plainSums[equation.Columns] == equation.Total;
            }

            Equations.Add(equation);
            return true;
        }
    }
}
