using System.Globalization;
using System.Net;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Client.Reports;

/// <summary>Markup in which every piece of text has been escaped.</summary>
internal readonly record struct Markup(string Html)
{
    public static string Escape(string text) => WebUtility.HtmlEncode(Names.Printable(text));
}

/// <summary>One self-contained page. It has no scripts and may load nothing, so it cannot leak the table.</summary>
internal sealed class HtmlPage : IDisposable
{
    private readonly TextWriter writer;

    public HtmlPage(TextWriter writer, string title)
    {
        this.writer = writer;
        writer.WriteLine($$"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{{Markup.Escape(title)}}</title><style>
            body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff; print-color-adjust: exact;
              max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
            header { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; gap: 0 2rem;
              border-bottom: 2px solid #1c2330; margin-bottom: 1rem; color: #4a5364; }
            header strong { font-size: 1.15rem; color: #1c2330; overflow-wrap: anywhere; }
            dl { display: grid; grid-template-columns: fit-content(11rem) minmax(0, 1fr); gap: .4rem 1.2rem; margin: .8rem 0; }
            dt { font-weight: 600; } dd { margin: 0; overflow-wrap: anywhere; } dd span { display: block; }
            h2, h3 { break-after: avoid; } h3 { font-size: 1rem; margin: 1.4rem 0 .3rem; } tr { break-inside: avoid; }
            h1 { font-size: 1.5rem; line-height: 1.25; overflow-wrap: anywhere; }
            h2 { font-size: 1.1rem; margin: 2rem 0 .5rem; } p { margin: .35rem 0; overflow-wrap: anywhere; }
            .warning { background: #fff4d6; border-left: 4px solid #c98a00; padding: .4rem .8rem; margin: .8rem 0; }
            .reading { font-size: .85rem; color: #4a5364; margin: 0; }
            .printed .sum { font-weight: 600; background: #f2f4f8; } .printed td { vertical-align: top; }
            .printed th[scope=row] { text-align: left; vertical-align: top; }
            .printed th[scope=row]:not(.sum) { font-weight: 400; }
            .printed .stub { text-align: left; } .printed .across { text-align: center; }
            .printed .first > * { border-top: 2px solid #c5cbd6; }
            .printed small { display: block; font-weight: 400; line-height: 1.2; white-space: normal; }
            .legend span { padding: .1rem .5rem; margin-right: .4rem; }
            .unsafe, .primary, .printed td.unsafe, .printed td.primary { background: #f4b6ae; }
            .secondary, .printed td.secondary { background: #c5d9f1; } .safe, .printed td.safe { background: #c6e7cc; }
            .undecided, .printed td.undecided { background: #ffe7a8; }
            .words td { vertical-align: top; } .words th:first-child, .words td:first-child { text-align: left; }
            .sign { display: flex; gap: 2rem; margin-top: 4rem; } .sign span { flex: 1; border-top: 1px solid #1c2330; }
            @media print { body { font-size: 10pt; margin: 0; max-width: none; } div.scroll { overflow: visible; } }
            .scroll { overflow-x: auto; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
            th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #e3e6ec; white-space: nowrap; }
            th { vertical-align: bottom; } .list th:last-child, .list td:last-child { text-align: left; white-space: normal; }
            .grid td { text-align: center; border: 1px solid #fff; } .grid small { display: block; }
            svg { max-width: 100%; height: auto; font-size: 12px; vertical-align: middle; }
            td svg { max-width: none; } text { fill: #4a5364; }
            .bar { fill: #3d6fb4; } .risk { fill: #c0392b; } .outer { fill: #b9cbe6; }
            .mark { stroke: #1c2330; stroke-width: 2; } .axis { stroke: #9aa3b2; }
            </style></head><body>
            """);
        string date = DateTime.Now.ToString("d MMMM yyyy", CultureInfo.InvariantCulture);
        writer.WriteLine($"<header><strong>{Markup.Escape(title)}</strong> <span>{date}</span></header>");
    }

    /// <summary>Lines of the form "Term: one thing; another.", with each thing on a line of its own.</summary>
    public void Definitions(string heading, IReadOnlyList<string> lines)
    {
        if (lines.Count == 0)
        {
            return;
        }

        Heading(heading);
        writer.WriteLine("<dl>");
        foreach (string line in lines)
        {
            int end = line.IndexOf(": ", StringComparison.Ordinal) + 1;
            string[] things = line[end..].Trim().Split("; ");
            var spans = things.Select((thing, i) => $"<span>{Markup.Escape(thing)}{(i < things.Length - 1 ? ";" : "")}</span>");
            writer.WriteLine($"<dt>{Markup.Escape(line[..end])}</dt> <dd>{string.Join(' ', spans)}</dd>");
        }

        writer.WriteLine("</dl>");
    }

    /// <summary>What the colours of the grids mean.</summary>
    public void Legend(params FigureMark[] marks)
    {
        foreach (var mark in marks)
        {
            writer.WriteLine($"<p class=\"legend\"><span class=\"{mark.Class}\">{Markup.Escape(mark.Note)}</span> "
                + $"{Markup.Escape(mark.Hint ?? "")}</p>");
        }
    }

    /// <summary>One grid for each of the linked tables in a list of figures.</summary>
    /// <param name="markOf">As for <see cref="PrintedGrid"/>.</param>
    public void Grids(PublishedTable list, Func<string, FigureMark?> markOf)
    {
        foreach (var table in LinkedTables.Of(list))
        {
            var grid = new PrintedGrid(table, markOf);
            Element("h3", LinkedTables.Name(table));
            Figure(grid.Draw());
            if (grid.OmittedRows > 0)
            {
                Paragraph(
                    $"This grid leaves out {TextSummary.Count(grid.OmittedRows, "row")}; --format csv lists every hidden cell.");
            }
        }
    }

    public void Signature() =>
        writer.WriteLine("<p class=\"sign\"><span>Checked by</span> <span>Signature</span> <span>Date</span></p>");

    /// <summary>How the files were read, in small type.</summary>
    public void Reading(IEnumerable<string> lines) =>
        Array.ForEach([.. lines], line => writer.WriteLine($"<p class=\"reading\">{Markup.Escape(line)}</p>"));

    /// <summary>The verdict, the lines under it, and any warnings.</summary>
    public void Headline(IEnumerable<string> lines, IEnumerable<string> warnings)
    {
        foreach (var (number, line) in lines.Index())
        {
            Element(number == 0 ? "h1" : "p", line);
        }

        Array.ForEach([.. warnings], Warning);
    }

    public void Confidential(bool showsCounts)
    {
        if (showsCounts)
        {
            Warning("Confidential: this page shows true counts.");
        }
        else
        {
            Paragraph("This page shows no true counts, only what anyone can work out from the published figures.");
        }
    }

    public void Heading(string text) => Element("h2", text);

    public void Paragraph(string text) => Element("p", text);

    public void Figure(params Markup[] parts) =>
        writer.WriteLine($"<div class=\"scroll\">{string.Concat(parts.Select(part => part.Html))}</div>");

    /// <summary>The first row is the header.</summary>
    /// <param name="picture">For each later row, a picture to put before its last column.</param>
    public void Table(IReadOnlyList<string[]> rows, Func<int, Markup>? picture = null, bool startsWithWords = false)
    {
        writer.WriteLine($"<div class=\"scroll\"><table class=\"list{(startsWithWords ? " words" : "")}\">");
        foreach (var (number, row) in rows.Index())
        {
            List<string> cells = [.. row.Select(Markup.Escape)];
            cells.InsertRange(cells.Count - 1, picture is null ? [] : [number == 0 ? "" : picture(number - 1).Html]);
            writer.WriteLine(
                $"<tr>{string.Concat(cells.Select(cell => number == 0 ? $"<th>{cell}</th>" : $"<td>{cell}</td>"))}</tr>");
        }

        writer.WriteLine("</table></div>");
    }

    public void Dispose() => writer.WriteLine("</body></html>");

    private void Warning(string text) => writer.WriteLine($"<p class=\"warning\">{Markup.Escape(text)}</p>");

    private void Element(string tag, string text) => writer.WriteLine($"<{tag}>{Markup.Escape(text)}</{tag}>");
}
