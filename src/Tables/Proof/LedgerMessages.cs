namespace Shuttle.Tables.Proof;

/// <summary>Intervals for some columns.</summary>
internal sealed record ColumnIntervals(int[] Columns, long[] Lower, long[] Upper)
{
    public static ColumnIntervals Of(int[] columns, Intervals all) =>
        new(columns, Array.ConvertAll(columns, j => all.Lower[j]), Array.ConvertAll(columns, j => all.Upper[j]));
}

/// <summary>What a worker's ledger needs from the coordinator's. Its size is that of the work left, not of the part.</summary>
/// <param name="Goals">The codes of the open goals.</param>
/// <param name="Reached">For each open goal's column.</param>
/// <param name="Proven">For the columns whose bounds have moved.</param>
internal sealed record LedgerSnapshot(int[] Goals, ColumnIntervals Reached, ColumnIntervals Proven);

/// <summary>What a worker's ledger has checked since it took a <see cref="LedgerSnapshot"/>.</summary>
/// <param name="Goals">The codes of the goals that tables took further, as far as <paramref name="Values"/>.</param>
/// <param name="Shown">Those of them, in the same order, whose tables are in the tree, at <paramref name="Places"/>.</param>
internal sealed record LedgerDelta(
    bool NoTable, ColumnIntervals Proven, int[] Goals, long[] Values, int[] Shown, int[] Places, RevisionTree Tables);
