using System.Net;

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

    public HtmlPage(TextWriter writer)
    {
        this.writer = writer;
        writer.WriteLine("""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>Shuttle report</title><style>
            body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff;
              max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
            h1 { font-size: 1.5rem; line-height: 1.25; overflow-wrap: anywhere; }
            h2 { font-size: 1.1rem; margin: 2rem 0 .5rem; } p { margin: .35rem 0; overflow-wrap: anywhere; }
            .warning { background: #fff4d6; border-left: 4px solid #c98a00; padding: .4rem .8rem; margin: .8rem 0; }
            .reading { font-size: .85rem; color: #4a5364; margin: 0; }
            .printed .sum { font-weight: 600; background: #f2f4f8; }
            .printed th[scope=row] { text-align: left; font-weight: 400; }
            .printed td.unsafe { background: #f4b6ae; } .printed td.undecided, .printed td.secondary { background: #ffe7a8; }
            .printed td.primary { background: #f3b9b1; } .printed td.secondary { background: #c5d9f1; }
            .printed td.safe { background: #c6e7cc; } .printed small { display: block; font-weight: 400; }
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
    }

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
    public void Table(IReadOnlyList<string[]> rows, Func<int, Markup>? picture = null)
    {
        writer.WriteLine("<div class=\"scroll\"><table class=\"list\">");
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
