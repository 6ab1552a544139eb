namespace Shuttle.Tables.Formats.Releases;

/// <param name="Key">The key of its item in an audit, for a figure that was withheld or should have been; otherwise null.</param>
internal sealed record PrintedFigure(string[] Labels, string Text, bool IsSum, string? Key)
{
    /// <summary>Whether one of its labels is a parent in a hierarchy.</summary>
    public bool IsSubtotal { get; init; }
}

/// <summary>A release file as a reader sees it, for drawing.</summary>
internal sealed record PublishedTable(string File, string[] Variables, PrintedFigure[] Figures)
{
    /// <param name="sensitive">The figures that are shown although a rule forbids it.</param>
    public static PublishedTable Of(LinkedRelease release, ReleaseFile file, IReadOnlySet<SuperCell> sensitive)
    {
        var (sheet, columns) = (file.Sheet, file.Columns);
        string[] names = [.. columns.Labels.Select(c => sheet.Header[c]), .. sheet.CountColumn < 0 ? new[] { "" } : []];
        var totals = columns.Totals.Except(columns.Figures)
            .ToDictionary(column => column, column => TotalColumn.Find(sheet, columns, [.. file.Cells], column)?.Kept ?? []);
        string Label(ReleaseRow row, int column) =>
            totals.GetValueOrDefault(row.Column)?.Contains(column) == false ? "Total" : row.Source.Fields[column];
        PrintedFigure Printed(PublishedFigure item) => new(
            [.. columns.Labels.Select(c => Label(item.Row!, c)), .. sheet.CountColumn < 0
                ? new[] { sheet.Header[item.Row!.Column] } : []],
            item.Row!.Figure.Text,
            item.Figure.Block.Names is not null || item.Row.Labels.Contains(ReleaseFile.Total),
            item.IsWithheld || sensitive.Contains(item.Figure.Block)
                ? LoadedProblem.KeyOf(item.Figure.Block, release.Shape)
                : null)
        {
            IsSubtotal = item.Figure.Block.Names is not null,
        };
        return new PublishedTable(file.File.Name, names, [.. release.Of(file).Figures.Select(Printed)]);
    }
}
