namespace Shuttle.Tables.Formats.Releases;

/// <summary>A column that repeats each group's total on all of its rows, and the labels that make the groups.</summary>
/// <param name="Kept">The columns of labels that a group's rows share.</param>
/// <param name="Exceeded">How many groups have figures that add up to more than their total.</param>
/// <param name="Met">How many show all their figures, and these add up to their total.</param>
/// <param name="Short">How many show all their figures, and these add up to less.</param>
internal sealed record TotalColumn(int Column, int[] Kept, int Exceeded, int Met, int Short)
{
    private const int MaxLabelsInAllSubsets = 6;

    /// <summary>The grouping that the figures bear out best; null if the column repeats within none.</summary>
    /// <param name="rows">One for each row of the sheet.</param>
    public static TotalColumn? Find(ReleaseSheet sheet, SheetColumns columns, IReadOnlyList<ReleaseRow> rows, int column)
    {
        int[] labels = [.. columns.Labels.Where(c => c != column)];
        var subsets = labels.Length <= MaxLabelsInAllSubsets
            ? Enumerable.Range(0, (1 << labels.Length) - 1)
                .Select(mask => labels.Where((_, i) => ((mask >> i) & 1) == 1).ToArray())
            : labels.Select(dropped => Array.FindAll(labels, c => c != dropped));
        return subsets.Select(kept => Try(sheet, columns, rows, column, kept)).OfType<TotalColumn>()
            .MinBy(total => (total.Exceeded, -total.Met, total.Short, total.Kept.Length));
    }

    /// <summary>The labels of a row's group, before any parent columns are folded.</summary>
    public string[] Labels(ReleaseRow row, SheetColumns columns) =>
        [.. row.Labels.Select((label, v) => Kept.Contains(columns.Labels[v]) ? label : ReleaseFile.Total)];

    private static TotalColumn? Try(
        ReleaseSheet sheet, SheetColumns columns, IReadOnlyList<ReleaseRow> rows, int column, int[] kept)
    {
        var (groupOf, count) = sheet.Groups(kept);
        string?[] totals = new string?[count];
        var sums = new (decimal Lower, bool IsHidden)[count];
        int[] summed = [.. columns.Labels.Except(kept)];
        for (int r = 0; r < groupOf.Length && count < groupOf.Length; r++)
        {
            var (row, group, text) = (rows[r], groupOf[r], rows[r].Source.Fields[column]);
            if (text != "" && (totals[group] ??= text) != text)
            {
                return null;
            }

            if (!summed.Any(c => row.Source.Fields[c] == "" || columns.IsTotal(c, row.Source.Fields[c])))
            {
                sums[group] = (sums[group].Lower + row.Figure.Lower, sums[group].IsHidden || row.Figure.Lower < row.Figure.Upper);
            }
        }

        var groups = totals.Zip(sums, (text, sum) => (Total: sheet.Number(text ?? ""), sum.Lower, sum.IsHidden)).ToList();
        return count == groupOf.Length ? null : new TotalColumn(
            column,
            kept,
            groups.Count(group => group.Lower > group.Total),
            groups.Count(group => !group.IsHidden && group.Lower > 0 && group.Lower == group.Total),
            groups.Count(group => !group.IsHidden && group.Lower < group.Total));
    }
}
