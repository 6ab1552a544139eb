namespace Shuttle.Tables.Model;

/// <summary>A margin that is known exactly and in full.</summary>
/// <param name="Variables">In increasing order.</param>
/// <param name="Published">Its entries in row-major order, or null where they are the observed table's.</param>
internal sealed record Margin(int[] Variables, long[]? Published = null)
{
    /// <summary>Some variables as bits, as <see cref="SuperCell.Mask"/> has them.</summary>
    public static ulong Mask(IEnumerable<int> variables) => variables.Aggregate(0UL, (mask, v) => mask | (1UL << v));

    /// <summary>
    /// The sum in each entry that has any of some cells, which are in increasing order. The rows have no limits.
    /// </summary>
    public IEnumerable<LinearRow> Rows(TableShape shape, int[] cells)
    {
        var indexer = new MarginIndexer(shape, Variables);
        return cells.GroupBy(cell => indexer[cell], (_, members) => new LinearRow([.. members], null, 0, 0));
    }

    public static int[] VariablesOf(ulong mask) => [.. Enumerable.Range(0, Limits.Variables).Where(v => ((mask >> v) & 1) != 0)];
}

/// <summary>A published figure: the sum over a super-cell lies in an interval.</summary>
internal sealed record Figure(SuperCell Block, long Lower, long Upper);

/// <summary>The constraint <c>Lower ≤ a·x ≤ Upper</c>. An open side is ±<see cref="Problem.Unbounded"/>.</summary>
/// <param name="Cells">In increasing order.</param>
/// <param name="Coefficients">Nonzero, or null where all are 1.</param>
internal sealed record LinearRow(int[] Cells, int[]? Coefficients, long Lower, long Upper)
{
    /// <summary>For a statistic under test, the power of ten that made its decimal scores whole. It is not stored.</summary>
    internal long Scale { get; init; } = 1;

    public int Coefficient(int term) => Coefficients?[term] ?? 1;

    public Int128 Evaluate(ReadOnlySpan<long> table)
    {
        Int128 sum = 0;
        for (int term = 0; term < Cells.Length; term++)
        {
            sum += Coefficients is null ? table[Cells[term]] : Math.BigMul(table[Cells[term]], Coefficients[term]);
        }

        return sum;
    }

    /// <summary>The equation that fixes this sum at its value in a table.</summary>
    public LinearRow FixedAt(ReadOnlySpan<long> table)
    {
        Int128 sum = Evaluate(table);
        return Int128.Abs(sum) <= Limits.Count
            ? this with { Lower = (long)sum, Upper = (long)sum }
            : throw new InputException("a sufficient statistic is over the limit of 10^15; rescale its coefficients");
    }

    public bool Holds(ReadOnlySpan<long> table) => Evaluate(table) is var sum && (sum >= Lower || Lower == -Problem.Unbounded)
        && (sum <= Upper || Upper == Problem.Unbounded);
}
