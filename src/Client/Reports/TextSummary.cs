namespace Shuttle.Client.Reports;

/// <summary>The pieces of a summary for a person. Everything that passes through is safe to print on a terminal.</summary>
internal sealed class TextSummary(TextWriter writer)
{
    private const int BarLength = 40;

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Number(double value) => double.IsPositiveInfinity(value) ? "inf" : value.ToString("0.###");

    public void Line(string text) => writer.WriteLine(Names.Printable(text));

    public void Lines(IEnumerable<string> lines) => Array.ForEach([.. lines], Line);

    public void Paragraph(string text)
    {
        writer.WriteLine();
        Line(text);
    }

    public void Histogram(string[] header, IReadOnlyList<(string Label, int Count)> bins)
    {
        int tallest = bins.Max(bin => bin.Count);
        Table([
            [.. header, ""],
            .. bins.Select(bin => new[] { bin.Label, $"{bin.Count:N0}", new string(
                '#', (int)Math.Ceiling((double)BarLength * bin.Count / tallest)) })]);
    }

    /// <summary>Aligns all columns to the right but the last, which may be long.</summary>
    public void Table(IReadOnlyList<string[]> rows)
    {
        int[] widths = rows.Count == 0
            ? []
            : [.. rows[0].Select((_, column) => column == rows[0].Length - 1 ? 0 : rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            Line($"  {string.Join("  ", row.Select((field, column) => field.PadLeft(widths[column])))}".TrimEnd());
        }
    }
}
