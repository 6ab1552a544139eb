using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Client.Reports;

/// <summary>The page for the person who signs a protected table: what is hidden, why, and where it lies.</summary>
internal sealed class ProtectPage(HiddenFigures figures, HtmlPage page)
{
    private const int MaxReasons = 2000;

    public void Write()
    {
        WriteLoss();
        WriteGrids();
        WriteReasons(
            "Why each primary cell is sensitive",
            [.. figures.All.Where(entry => figures.Status(entry) == HiddenFigures.Primary)]);
        WriteReasons("Sensitive figures that are in no table, and are protected too", [.. figures.Unlisted]);
        page.Signature();
    }

    private void WriteLoss()
    {
        page.Heading("What is hidden");
        page.Paragraph("A primary cell is sensitive. A secondary cell is hidden so that no primary one can be worked out.");
        List<string[]> rows = [["kind", "number hidden", "their sum", "share of what could be published"]];
        foreach (var kind in figures.All.GroupBy(figures.IsTotal).OrderBy(kind => kind.Key))
        {
            string noun = kind.Key ? "totals and subtotals" : "inner cells";
            decimal whole = kind.Sum(entry => Math.Abs(figures.Value(entry)));
            foreach (string status in new[] { HiddenFigures.Primary, HiddenFigures.Secondary })
            {
                int[] hidden = [.. kind.Where(entry => figures.Status(entry) == status)];
                decimal sum = hidden.Sum(entry => Math.Abs(figures.Value(entry)));
                string ofNumber = $"{Share(hidden.Length, kind.Count())} of the {kind.Count():N0} {noun}";
                string share = hidden.Length == 0 ? "none" : $"{ofNumber}, and {Share(sum, whole)} of their sum";
                rows.Add([$"{status} {noun}", $"{hidden.Length:N0}", figures.Text(sum), share]);
            }
        }

        page.Table(rows, startsWithWords: true);
    }

    private void WriteGrids()
    {
        page.Heading("The tables, with their true values");
        page.Legend(
            new FigureMark(HiddenFigures.Primary, HiddenFigures.Primary, "Hidden, because it is sensitive."),
            new FigureMark(HiddenFigures.Secondary, HiddenFigures.Secondary, "Hidden, to protect others."));
        PrintedFigure Printed(int entry) =>
            new(figures.Labels(entry), figures.Text(figures.Value(entry)), figures.IsTotal(entry), $"{entry}")
            {
                IsSubtotal = figures.IsSubtotal(entry),
            };
        FigureMark? Mark(int entry) => figures.Status(entry) is { } status ? new(status, status, figures.Why(entry)) : null;
        page.Grids(
            new PublishedTable("", figures.Variables, [.. figures.All.Select(Printed)]), key => Mark(int.Parse(key, null)));
    }

    private void WriteReasons(string heading, int[] primaries)
    {
        if (primaries.Length == 0)
        {
            return;
        }

        string[] Row(int entry) =>
            [figures.Name(entry), figures.Text(figures.Value(entry)), figures.MustRemainPossible(entry), figures.Why(entry)!];
        page.Heading(heading);
        page.Paragraph("The third column is what a reader must be unable to rule out.");
        page.Table(
            [
                [$"cell ({string.Join(", ", figures.Variables)})", "value", "must remain possible", "why"],
                .. primaries.Take(MaxReasons).Select(Row),
            ],
            startsWithWords: true);
        if (primaries.Length > MaxReasons)
        {
            page.Paragraph($"These are the first {MaxReasons:N0} of {primaries.Length:N0}.");
        }
    }

    private static string Share(decimal part, decimal whole) =>
        part == 0 ? "0%" : 2000 * part < whole ? "under 0.1%" : Amount.Percent(part, whole, MidpointRounding.AwayFromZero);
}
