namespace Shuttle.Tables.Formats;

/// <summary>
/// Parts an observed table's data from its totals, which must never be counted twice. Rows labelled <c>Total</c> have to
/// equal the sums that they stand for. <c>All</c> (pandas) and <c>Sum</c> (R) are totals if they do, and levels if not.
/// </summary>
internal static class TotalRows
{
    public static bool MayBeTotal(ReadOnlySpan<char> label) => label is "All" or "Sum" || HeadedRows.IsTotal(label);

    public static (Variable[], TalliedCell[]) Remove(InputFile file, Variable[] variables, TalliedCell[] all, ReadOptions options)
    {
        if (options.TotalIsLevel || !variables.Any(variable => variable.Levels.Any(level => MayBeTotal(level))))
        {
            return (variables, all);
        }

        (TalliedCell[] Cells, (TotalRow Row, decimal Sum)? Wrong) Split(Func<string, bool> isTotal)
        {
            bool[][] totals = Array.ConvertAll(variables, variable => variable.Levels.Select(isTotal).ToArray());
            var rows = all.ToLookup(row => row.Levels.Where((level, v) => totals[v][level]).Any());
            var sums = rows[true].Select(row => new TotalRow(
                new SuperCell([.. row.Levels.Select((level, v) => totals[v][level] ? null : new[] { level })]),
                row.Count, row.Line));
            return ([.. rows[false]], FirstMismatch(variables, [.. rows[false]], sums, mayBeRounded: false));
        }

        var (cells, wrong) = Split(level => MayBeTotal(level));
        if (wrong is not null)
        {
            (cells, wrong) = Split(level => HeadedRows.IsTotal(level));
        }

        if (wrong is var (row, sum))
        {
            throw file.Error(
                row.Line, $"this total is {row.Count} but its cells add up to {sum}; correct it, use --total-is-level if "
                + "it is a level, or give the file as a --release");
        }

        if (cells.Length < all.Length)
        {
            options.Note($"{file.Name}: {all.Length - cells.Length:N0} totals agree with their cells and were not counted again");
        }

        return TalliedCell.WithoutUnusedLevels(variables, cells);
    }

    /// <summary>The first total that is not the sum of its cells, and that sum. Where there are no cells, none is.</summary>
    public static (TotalRow Row, decimal Sum)? FirstMismatch(
        Variable[] variables, TalliedCell[] cells, IEnumerable<TotalRow> totals, bool mayBeRounded)
    {
        var listed = TableShape.List(variables, Array.ConvertAll(cells, cell => cell.Levels));
        decimal[] counts = new decimal[listed.CellCount];
        Array.ForEach(cells, cell => counts[listed.NumberOf(cell.Levels)] += cell.Count);
        foreach (var total in totals)
        {
            int[] parts = total.Block.Cells(listed);
            decimal sum = parts.Sum(cell => counts[cell]);
            if (cells.Length == 0 || Math.Abs(sum - total.Count) > (mayBeRounded ? (parts.Length + 1) / 2 : 0))
            {
                return (total, sum);
            }
        }

        return null;
    }
}

internal sealed record TotalRow(SuperCell Block, decimal Count, int Line);
