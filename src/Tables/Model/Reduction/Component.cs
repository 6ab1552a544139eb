using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Undetermined cells that share no constraint with any others, as a system <c>A·x = b</c> with <c>0 ≤ x ≤ Ranges</c>.
/// Its columns are the cells less their lower bounds, then sums of them: one for each interval, and any that were asked for.
/// </summary>
/// <param name="Cells">In increasing order.</param>
/// <param name="Equations">
/// Every distinct constraint; null where they are too many to write out and <paramref name="Margins"/> stands alone.
/// </param>
/// <param name="Margins">The same constraints in the form that is quickest for a large component, or null.</param>
/// <param name="Sums">
/// For each column after the cells, the equation that defines it. The column is its last term, with coefficient −1.
/// </param>
internal sealed record Component(int[] Cells, long[] Ranges, Equation[]? Equations, MarginSystem? Margins, Equation[] Sums)
{
    private readonly Lock gate = new(), choosing = new();
    private SparseMatrix? confirmed, suggested, everyRow;
    private StrongBox<Equation[]?>? essential;

    internal int ColumnCount => Ranges.Length;

    /// <summary>Those of its margins, even after they have been written out.</summary>
    internal int[]? Corners { get; private init; } = Margins?.Corners;

    /// <summary>
    /// Equations that say all that the constraints do with each column in only a few of them; null if there are none.
    /// </summary>
    internal Equation[]? SparseEquations => (essential ??= new(FindSparseEquations())).Value;

    /// <summary>The system on all of its equations, which must be written out.</summary>
    public SparseMatrix EveryRow()
    {
        lock (gate)
        {
            return everyRow ??= new SparseMatrix(Equations!, ColumnCount);
        }
    }

    /// <summary>The system on independent rows, for one thread.</summary>
    public ConstraintMatrix Matrix(CancellationToken stop = default) =>
        Margins is not null ? new MarginMatrix(Margins) : OnRows(IndependentRows.Of, ref confirmed, stop);

    /// <summary>
    /// The same without the cost of confirming that no row was dropped wrongly, for those who check their tables.
    /// </summary>
    public ConstraintMatrix LooseMatrix(CancellationToken stop) =>
        Margins is not null ? new MarginMatrix(Margins) : OnRows(IndependentRows.Suggested, ref suggested, stop);

    /// <summary>Computes the sums' columns from those of the cells.</summary>
    public void FillSums(long[] x)
    {
        foreach (var sum in Sums)
        {
            long value = -sum.Total;
            for (int term = 0; term < sum.Columns.Length - 1; term++)
            {
                value = checked(value + (sum.Coefficient(term) * x[sum.Columns[term]]));
            }

            x[sum.Columns[^1]] = value;
        }
    }

    /// <summary>The same component with more columns, each the sum of some of its cells' columns.</summary>
    public Component WithSums(IReadOnlyList<int[]> groups)
    {
        if (groups.Count == 0)
        {
            return this;
        }

        Equation[] sums = [
            .. groups.Select((group, i) => new Equation([.. group, ColumnCount + i], [.. group.Select(_ => 1), -1], 0))];
        var ranges = groups.Select(
            group => (long)Int128.Min(Problem.Unbounded / 4, group.Aggregate(Int128.Zero, (sum, j) => sum + Ranges[j])));
        return new Component(Cells, [.. Ranges, .. ranges], [.. WrittenOut(), .. sums], null, [.. Sums, .. sums])
        {
            Corners = Corners,
        };
    }

    /// <summary>Equations that say all that the constraints do.</summary>
    public Equation[] WrittenOut()
    {
        if (Equations is not null)
        {
            return Equations;
        }

        var matrix = new MarginMatrix(Margins!);
        List<int>[] rows = [.. Margins!.Totals.Select(_ => new List<int>())];
        for (int j = 0; j < ColumnCount; j++)
        {
            Array.ForEach(matrix.Column(j).Rows, row => rows[row].Add(j));
        }

        return [.. rows.Select((columns, row) =>
            new Equation([.. columns], null, Margins.Totals[row]) { Origin = (EquationKind.Corner, row) })];
    }

    private SparseMatrix OnRows(
        Func<Equation[], int, CancellationToken, Equation[]> choose, ref SparseMatrix? kept, CancellationToken stop)
    {
        lock (choosing)
        {
            return kept ??= new SparseMatrix(choose(SparseEquations ?? Equations!, ColumnCount, stop), ColumnCount);
        }
    }

    private Equation[]? FindSparseEquations() =>
        IsWithin(Equations, 32) && SummedRows.Without(Equations!, ColumnCount) is var rows && IsWithin(rows, 6) ? rows : null;

    private bool IsWithin(Equation[]? rows, long termsPerColumn) =>
        rows?.Sum(row => (long)row.Columns.Length) <= termsPerColumn * ColumnCount;
}
