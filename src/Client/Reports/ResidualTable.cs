using System.Text.Json;

namespace Shuttle.Client.Reports;

/// <summary>Each cell's count, fitted value and Pearson residual.</summary>
internal sealed class ResidualTable(Problem problem, double[] fitted)
{
    private const int MaxInText = 12, MaxOnPage = 1000;

    private readonly ItemLabels labels = new(problem, CellSelection.All(problem));
    private readonly FittedCell[] cells = FittedCell.All(problem, fitted);

    public string[] Header => [.. labels.Variables, "count", "fitted", "residual"];

    public void WriteTo(Utf8JsonWriter json)
    {
        json.WriteStrings("variables", labels.Variables);
        json.WriteObjects("cells", Enumerable.Range(0, cells.Length), item =>
        {
            json.WriteStrings("levels", labels.Levels(item));
            Values(item).WriteTo(json);
        });
    }

    /// <param name="group">Labels that start each row.</param>
    public void WriteRows(CsvWriter csv, params string[] group)
    {
        for (int item = 0; item < cells.Length; item++)
        {
            Values(item).WriteTo(csv.Labels(group).Labels(labels.Levels(item))).EndRow();
        }
    }

    public void WriteTo(TextSummary text)
    {
        text.Paragraph(Title(MaxInText) + (cells.Length > MaxInText ? " For every cell, use --format csv or json." : ""));
        text.Table(Largest(MaxInText));
    }

    public void WriteTo(HtmlPage page)
    {
        page.Confidential(true);
        page.Heading("Residuals");
        page.Paragraph(Title(MaxOnPage));
        page.Table(Largest(MaxOnPage));
    }

    private string Title(int shown) =>
        cells.Length > shown ? $"The {shown:N0} largest Pearson residuals." : "Pearson residuals, the largest first.";

    private Fields Values(int item) =>
        new Fields().Number("count", cells[item].Count).Number("fitted", cells[item].Fitted)
            .Number("residual", cells[item].Residual);

    private List<string[]> Largest(int shown) => [
        ["count", "fitted", "residual", labels.Heading],
        .. cells.Index().OrderByDescending(cell => Math.Round(Math.Abs(cell.Item.Residual), 9)).Take(shown).Select(cell =>
            new[] { $"{cell.Item.Count:N0}", $"{cell.Item.Fitted:N2}", $"{cell.Item.Residual:0.00}", labels.Name(cell.Index) })];
}
