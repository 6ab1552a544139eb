using Shuttle.Tables.Formats.Releases;
using SpreadCheetah.Styling;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>
/// Lays out figures as one wide table on a sheet for each set of variables that no larger one holds. A total that belongs to
/// several tables is in each. A last sheet lists the subtotals' parts. <see cref="CrossTabReader"/> reads all of this back.
/// </summary>
internal sealed class CrossTabs
{
    private const int TitleRows = 3, MinWidth = 9, MaxLabelWidth = 50, MaxFigureWidth = 18, MaxIndent = 15;

    private static readonly CellLook Header = new(IsBold: true, IsHeader: true);
    private static readonly CellLook RightHeader = Header with { Alignment = HorizontalAlignment.Right };

    private readonly TableShape shape;
    private readonly string[] across;
    private readonly string figureName;
    private readonly List<(ulong Mask, string[] Labels, decimal? Value)> figures;
    private readonly LabelOutline[] outlines;

    /// <param name="across">The variables that go across; where a table has none of them, its last does.</param>
    public CrossTabs(
        TableShape shape, IReadOnlyCollection<(SuperCell Block, decimal? Value)> all, string[] across, string figureName)
    {
        (this.shape, this.across, this.figureName) = (shape, across, figureName);
        figures = [.. all.Select(figure => (figure.Block.Mask(), figure.Block.Labels(shape), figure.Value))];
        outlines = [.. shape.Variables.Select((variable, v) => new LabelOutline(variable, all
            .Zip(figures, (figure, printed) => (Label: printed.Labels[v], Levels: figure.Block.Levels[v]))
            .Where(one => one.Levels is not null).DistinctBy(one => one.Label)
            .ToDictionary(one => one.Label, one => one.Levels!)))];
    }

    public List<PrintedSheet> Sheets()
    {
        ulong[] masks = [.. figures.Select(figure => figure.Mask).Distinct()];
        List<PrintedSheet> sheets = [.. masks.Where(mask => !masks.Any(other => other != mask && (mask & ~other) == 0))
            .Select((mask, i) => Table(i + 1, mask))];
        List<string[]> links = [.. outlines.SelectMany((outline, v) =>
            outline.Links.Select(link => new[] { shape.Variables[v].Name, link.Subtotal, link.Part }))];
        if (links.Count > 0)
        {
            sheets.Add(new PrintedSheet("Subtotals", [
                [new("Each subtotal is the sum of its parts.", new(IsBold: true))],
                [],
                [.. ReleaseContents.SubtotalsHeader.Select(name => new PrintedCell(name, Header))],
                .. links.Select(link => Array.ConvertAll(link, text => new PrintedCell(text)))])
            {
                Widths = [.. Enumerable.Range(0, 3).Select(c => Width(links.Select(link => link[c]), MaxLabelWidth))],
            });
        }

        return sheets;
    }

    private static string Shown(string label) => label == LabelOutline.Total ? "Total" : label;

    private static string Key(string[] labels, int[] variables) => string.Join('\0', variables.Select(v => labels[v]));

    private static int Width(IEnumerable<string> texts, int limit) =>
        Math.Clamp(texts.Select(text => text.Length).DefaultIfEmpty().Max() + 3, MinWidth, limit);

    private PrintedSheet Table(int number, ulong mask)
    {
        int[] variables = [.. Enumerable.Range(0, shape.Rank).Where(v => ((mask >> v) & 1) == 1 || (mask == 0 && v == 0))];
        int[] top = [.. across.SelectMany(name => variables.Where(v => NameOf(v) == name))];

        // At least one variable goes down the side.
        top = top.Length == 0 ? variables[1..].TakeLast(1).ToArray() : top.Length == variables.Length ? top[1..] : top;
        int[] side = [.. variables.Except(top)];
        var table = figures.FindAll(figure => (figure.Mask & ~mask) == 0);
        var values = table.ToLookup(figure => (Key(figure.Labels, side), Key(figure.Labels, top)), figure => figure.Value);
        var labels = table.ConvertAll(figure => figure.Labels);
        var (rows, columns) = (Lines(labels, side), Lines(labels, top));
        string[] names = [.. side.Concat(top).Select(NameOf)];
        string by = names.Length == 1 ? names[0] : $"{string.Join(", ", names[..^1])} and {names[^1]}";
        var sheet = new PrintedSheet($"Table {number}", [
            [new($"Table {number}. {char.ToUpperInvariant(figureName[0])}{figureName[1..]} by {by}", new(IsBold: true))],
            [new(CrossTabReader.Legend)],
            []])
        {
            Frozen = (TitleRows + top.Length + 1, side.Length),
            Widths = [
                .. side.Select(v => Width(rows.Select(row => Indented(row, v)).Concat(names), MaxLabelWidth)),
                .. columns.Select(column => Width([.. top.TakeLast(1).Select(v => column[v]), $"{table.Max(one => one.Value)}"],
                    MaxFigureWidth))],
        };
        AddHeader(sheet, side, top, columns);
        string[] columnKeys = [.. columns.Select(column => Key(column, top))];
        foreach (string[] row in rows)
        {
            string key = Key(row, side);
            var look = new CellLook(side.Any(v => outlines[v].IsSum(row[v])), Alignment: HorizontalAlignment.Right);
            sheet.Rows.Add([
                .. side.Select(v => new PrintedCell(Shown(row[v]), new(outlines[v].IsSum(row[v]), false, HorizontalAlignment.Left,
                    Math.Min(MaxIndent, outlines[v].DepthOf(row[v]))))),
                .. columnKeys.Select(column => values.Contains((key, column))
                    ? PrintedCell.Of(values[(key, column)].First(), look)
                    : new PrintedCell(CrossTabReader.NotPublished, look))]);
        }

        return sheet;
    }

    // A row for each variable that goes across, in which a label spans the columns under it; then the names of the others.
    private void AddHeader(PrintedSheet sheet, int[] side, int[] top, List<string[]> columns)
    {
        foreach (var (depth, v) in top.Index())
        {
            var look = depth == top.Length - 1 ? RightHeader : Header with { Alignment = HorizontalAlignment.Center };
            List<PrintedCell> cells = [.. side.Skip(1).Select(_ => new PrintedCell(null, Header)),
                new(NameOf(v), RightHeader)];
            foreach (var span in columns.GroupBy(column => Key(column, top[..(depth + 1)])))
            {
                int line = sheet.Rows.Count + 1, first = cells.Count;
                cells.AddRange(span.Select((column, c) => new PrintedCell(c == 0 ? Shown(column[v]) : null, look)));
                if (cells.Count > first + 1)
                {
                    sheet.Merges.Add($"{Workbook.CellName(line, first)}:{Workbook.CellName(line, cells.Count - 1)}");
                }
            }

            sheet.Rows.Add([.. cells]);
        }

        sheet.Rows.Add([
            .. side.Select(v => new PrintedCell(NameOf(v), Header)),
            .. columns.Select(_ => new PrintedCell(top.Length == 0 ? figureName : null, RightHeader))]);
    }

    // The different rows or columns that some variables make, in the order of their outlines.
    private List<string[]> Lines(IEnumerable<string[]> labels, int[] variables) => [.. variables.Aggregate(
        labels.DistinctBy(line => Key(line, variables)).OrderBy(_ => 0),
        (lines, v) => lines.ThenBy(line => outlines[v].PlaceOf(line[v])))];

    private string Indented(string[] row, int variable) =>
        new string(' ', 2 * outlines[variable].DepthOf(row[variable])) + row[variable];

    private string NameOf(int variable) => shape.Variables[variable].Name;
}
