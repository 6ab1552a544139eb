using System.Text;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Client.Reports;

/// <summary>How a hidden figure is drawn.</summary>
/// <param name="Class">Its colour in the page's style sheet.</param>
/// <param name="Note">The line under it, which says in words what the colour says.</param>
/// <param name="Hint">What is shown when the pointer rests on it.</param>
internal sealed record FigureMark(string Class, string Note, string? Hint = null);

/// <summary>Draws a table as it was published, with its last variable across where that fits.</summary>
internal sealed class PrintedGrid
{
    private const int MaxAcross = 30, MaxFigures = 6000;

    private readonly PublishedTable table;
    private readonly Func<string, FigureMark?> markOf;
    private readonly int across;
    private readonly int[] down;
    private readonly string[] columns;
    private readonly List<PrintedFigure[]> rows;

    /// <param name="markOf">For the key of a hidden figure; null for one that was not audited.</param>
    public PrintedGrid(PublishedTable table, Func<string, FigureMark?> markOf)
    {
        this.table = table;
        this.markOf = markOf;
        var variables = Enumerable.Range(0, table.Variables.Length);
        across = table.Variables.Length < 2 ? -1 : variables.Reverse().FirstOrDefault(IsCrossed, -1);
        down = [.. variables.Where(v => v != across)];
        columns = across < 0 ? [""] : Levels(across);

        // Rows with a finding are the last to be left out.
        PrintedFigure[][] all = [.. table.Figures.GroupBy(figure => OtherLabels(figure, across)).Select(row => row.ToArray())];
        rows = [.. all.Index().OrderBy(row => !Array.Exists(row.Item, figure => Mark(figure) is { Class: not "safe" }))
            .Take(MaxFigures / columns.Length).OrderBy(row => row.Index).Select(row => row.Item)];
        OmittedRows = all.Length - rows.Count;
    }

    public int OmittedRows { get; }

    public Markup Draw()
    {
        var html = new StringBuilder("<table class=\"printed\"><thead>");
        if (across >= 0 && table.Variables[across] != "")
        {
            html.Append($"<tr><td colspan=\"{down.Length}\"></td><th class=\"across\" scope=\"colgroup\" ")
                .Append($"colspan=\"{columns.Length}\">{Markup.Escape(table.Variables[across])}</th></tr>");
        }

        html.Append("<tr>")
            .AppendJoin("", down.Select(v => $"<th class=\"stub\">{Markup.Escape(table.Variables[v])}</th>"))
            .AppendJoin("", columns.Select(label => $"<th>{Markup.Escape(label)}</th>"))
            .Append("</tr></thead><tbody>\n");
        for (int row = 0; row < rows.Count; row++)
        {
            AppendRow(html, rows[row], row == 0 ? null : rows[row - 1][0].Labels);
        }

        return new Markup(html.Append("</tbody></table>").ToString());
    }

    private static string OtherLabels(PrintedFigure figure, int variable) =>
        string.Join('\0', figure.Labels.Where((_, v) => v != variable));

    // A label that only repeats the one above it is left out, as in a printed table.
    private void AppendRow(StringBuilder html, PrintedFigure[] row, string[]? above)
    {
        string[] labels = row[0].Labels;
        int repeated = above is null ? 0 : down.SkipLast(1).TakeWhile(v => labels[v] == above[v]).Count();
        string weight = Array.TrueForAll(row, figure => figure.IsSum) ? " class=\"sum\"" : "";
        html.Append(repeated == 0 && down.Length > 1 ? "<tr class=\"first\">" : "<tr>");
        foreach (var (place, v) in down.Index())
        {
            html.Append(place < repeated ? "<td></td>" : $"<th scope=\"row\"{weight}>{Markup.Escape(labels[v])}</th>");
        }

        foreach (string column in columns)
        {
            var figure = Array.Find(row, printed => across < 0 || printed.Labels[across] == column);
            var mark = Mark(figure);
            string classes = $"{(figure?.IsSum == true ? "sum" : "")} {mark?.Class}".Trim();
            string hint = mark?.Hint is null ? "" : $" title=\"{Markup.Escape(mark.Hint)}\"";
            html.Append($"<td class=\"{classes}\"{hint}>{Markup.Escape(figure?.Text ?? "")}")
                .Append(mark is null ? "</td>" : $"<small>{Markup.Escape(mark.Note)}</small></td>");
        }

        html.Append("</tr>\n");
    }

    private FigureMark? Mark(PrintedFigure? figure) => figure?.Key is { } key ? markOf(key) : null;

    private string[] Levels(int variable) => [.. table.Figures.Select(figure => figure.Labels[variable]).Distinct()];

    // It has few levels, and with it across, over half of the grid is filled.
    private bool IsCrossed(int variable)
    {
        int count = Levels(variable).Length;
        return count <= MaxAcross
            && 2L * table.Figures.Length > (long)count * table.Figures.DistinctBy(figure => OtherLabels(figure, variable))
            .Count();
    }
}
