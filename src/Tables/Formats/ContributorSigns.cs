namespace Shuttle.Tables.Formats;

/// <summary>
/// Notices that a file of amounts says who stands behind them. An amount is sensitive when it comes from few contributors,
/// however large it is, so a rule that looks only at its size would pass over what such a file knows.
/// </summary>
internal static class ContributorSigns
{
    private static readonly HashSet<string> Words =
    [
        "n", "nb", "nobs", "obs", "num", "count", "freq", "frequency", "contributor", "contributors", "respondents", "units",
        "firm", "firms", "enterprise", "enterprises", "business", "businesses", "company", "companies", "establishments",
        "estabs", "holding", "holdings", "status", "primary", "secret", "sensitive", "unsafe", "confidential", "max", "largest",
    ];

    /// <summary>The first sign in words, or null.</summary>
    /// <param name="rows">After its last row.</param>
    public static string? Find(HeadedRows rows, int[] figures, CellTally tally, ReadOptions options, ReleaseRules rules)
    {
        if (tally.Added > tally.DistinctCells)
        {
            return $"{rows.File.Name} has several rows for one cell, as records do";
        }

        // Whatever a column is called, whole numbers that were left out of the table may count contributors.
        bool IsLeftOut(int c) => options.Variables?.Contains(rows.Header[c], StringComparer.OrdinalIgnoreCase) == false;
        return Enumerable.Range(0, options.Grid ? 0 : rows.Header.Length).Except(figures)
            .Where(c => !rules.Ignores(rows.Header[c]) && (IsNamedSo(rows.Header[c]) || (IsLeftOut(c) && rows.MayHoldCounts(c))))
            .Where(c => IsLeftOut(c) || options.Variables is null)
            .Select(c => Sign(rows.File, rows.Header[c])).FirstOrDefault();
    }

    /// <summary>The same for a release that is to be protected.</summary>
    public static string? Find(Releases.ReleaseFile file) => file.Columns.Beside
        .Where(c => !file.Columns.IsIgnored(c) && (IsNamedSo(file.Sheet.Header[c]) || file.Columns.IsNumeric(c)))
        .Select(c => Sign(file.File, file.Sheet.Header[c])).FirstOrDefault();

    private static bool IsNamedSo(string column) => Spelling.Words(column) is var words && words.Exists(Words.Contains)
        && !words.Exists(word => word is "size" or "type" or "class" or "legal" or "marital" or "employment" or "activity");

    private static string Sign(InputFile file, string column) =>
        $"the column {Names.Quote(column)} of {file.Name} may give contributors or statuses";
}
