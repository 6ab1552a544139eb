using System.Text;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Client.Reports;

/// <summary>Draws a table as it was published, with its last variable across where that fits.</summary>
internal static class PrintedGrid
{
    private const int MaxAcross = 30, MaxFigures = 6000;

    /// <param name="judge">The class of a withheld figure, the line under it and why; null for one that was not audited.</param>
    /// <returns>The table, and how many of its rows were left out; those with a finding are the last to go.</returns>
    public static (Markup Table, int Omitted) Draw(PublishedTable table, Func<string, (string Class, string Note)?> judge)
    {
        int rank = table.Variables.Length;
        string[] Levels(int v) => [.. table.Figures.Select(figure => figure.Labels[v]).Distinct()];
        bool IsCrossed(int v) => Levels(v).Length is var count && count <= MaxAcross
            && 2L * table.Figures.Length > (long)count * table.Figures.DistinctBy(figure => Rest(figure, v)).Count();
        int across = rank < 2 ? -1 : Enumerable.Range(0, rank).Reverse().Where(IsCrossed).FirstOrDefault(-1);
        string[] columns = across < 0 ? [""] : Levels(across);
        var rows = table.Figures.GroupBy(figure => Rest(figure, across)).Select(row => row.ToList()).ToList();
        var shown = rows.Index()
            .OrderBy(row => !row.Item.Exists(figure => figure.Key is { } key && judge(key)?.Class is not (null or "safe")))
            .Take(MaxFigures / columns.Length).OrderBy(row => row.Index).Select(row => row.Item).ToList();
        var html = new StringBuilder("<table class=\"grid printed\"><tr>").AppendJoin(
            "", table.Variables.Where((_, v) => v != across).Concat(columns).Select(name => $"<th>{Markup.Escape(name)}</th>"))
                .Append("</tr>");
        foreach (var row in shown)
        {
            string weight = row.TrueForAll(figure => figure.IsSum) ? " class=\"sum\"" : "";
            html.Append("<tr>").AppendJoin(
                "", row[0].Labels.Where((_, v) => v != across)
                    .Select(label => $"<th scope=\"row\"{weight}>{Markup.Escape(label)}</th>"));
            foreach (var figure in columns.Select(column => row.Find(printed => across < 0 || printed.Labels[across] == column)))
            {
                var verdict = figure?.Key is { } key ? judge(key) : null;
                string classes = $"{(figure?.IsSum == true ? "sum" : "")} {verdict?.Class}".Trim();
                html.Append($"<td class=\"{classes}\">{Markup.Escape(figure?.Text ?? "")}")
                    .Append(verdict is var (_, note) ? $"<small>{Markup.Escape(note)}</small></td>" : "</td>");
            }

            html.Append("</tr>\n");
        }

        return (new Markup(html.Append("</table>").ToString()), rows.Count - shown.Count);
    }

    private static string Rest(PrintedFigure figure, int across) => string.Join('\0', figure.Labels.Where((_, v) => v != across));
}
