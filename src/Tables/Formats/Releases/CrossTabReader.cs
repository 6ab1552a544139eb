namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Reads a wide table whose header has several rows, as a list with a row for each figure. The columns of labels on its left
/// are its <i>stub</i>. Two layouts are known. In the <i>named</i> one, which Shuttle, pandas and R's <c>ftable</c> write, each
/// row of the header starts with its variable's name, and a last row names the stub. In the other, which needs <c>--grid</c>,
/// wider labels simply span narrower ones.
/// </summary>
internal static class CrossTabReader
{
    /// <summary>Stands in a cell that is not part of the release at all, as opposed to one whose figure is hidden.</summary>
    public const string NotPublished = "not published";

    /// <summary>The line under the title of each cross-tab that Shuttle writes.</summary>
    public const string Legend = $"{TableLayout.Mark} marks a figure that is hidden to protect confidentiality.";

    private const int SampleRows = 40, MaxSpanningRows = 4;

    /// <summary>Null if the file has neither layout.</summary>
    public static ReleaseSheet? Read(InputFile file, Func<RowReader> open, ReadOptions options, ReleaseRules rules)
    {
        using var first = open();
        List<SheetRow> sample = first.Cube is null ? [.. RowReader.All(open).Take(SampleRows)] : [];
        var figures = new FigureText(rules, first.DecimalComma);
        if ((Named(sample, options) ?? (options.Grid ? Spanning(sample, figures) : null)) is not { } layout)
        {
            return null;
        }

        var (stub, all) = (layout.Stub.Length, RowReader.All(open).ToList());
        string[][] across = Columns(all.GetRange(layout.Top, layout.Across.Length), stub);
        int end = all.FindLastIndex(row => row.Fields.Skip(stub).Any(text => text != "" && !IsProse(text))) + 1;
        while (end < all.Count && all[end].Fields.Length == stub && all[end].Line == all[end - 1].Line + 1
            && !IsProse(all[end][0]))
        {
            end++;
        }

        List<SheetRow> rows = [];
        string[] labels = [.. layout.Stub.Select(_ => "")];
        foreach (var row in all[layout.Body..Math.Max(end, layout.Body)])
        {
            if (row.Fields.Length > stub + across.Length)
            {
                throw file.Error(row.Line, $"column {row.Fields.Length} has no label above it; label it or remove it");
            }

            // Labels that are left empty before the first one of a row repeat those above.
            int start = Math.Max(0, Array.FindIndex(row.Fields[..Math.Min(stub, row.Fields.Length)], text => text != ""));
            labels = [.. labels[..start], .. Enumerable.Range(start, stub - start).Select(c => row[c])];
            rows.AddRange(Enumerable.Range(0, across.Length).Where(c => row[stub + c] != NotPublished)
                .Select(c => Listed(row, labels, across[c], stub + c)));
        }

        string[] header = [.. layout.Stub, .. layout.Across, options.CountColumn ?? "count"];
        return rows.Count == 0 ? null : new ReleaseSheet(file, header, all[layout.Top].Line, header.Length - 1, rows)
        {
            DecimalComma = first.DecimalComma,
            Skipped = [.. all[..layout.Top].Concat(all[end..]).Select(SkippedText.Of)],
        };
    }

    private static bool IsProse(string text) => text.Count(' ') >= 3;

    private static SheetRow Listed(SheetRow row, string[] labels, string[] across, int field) =>
        new([.. labels, .. across, row[field]], row.Line)
        {
            Position = field,
            Issues = row.Issues is not { } issues ? null : [.. labels.Select((_, c) => issues.ElementAtOrDefault(c)),
                .. new CellIssue?[across.Length], issues.ElementAtOrDefault(field)],
        };

    // Each column's label in each row of the header. An empty one goes on from the left while the rows above it do. Otherwise,
    // and where one cell was merged over all the lower rows, the column is a total.
    private static string[][] Columns(List<SheetRow> header, int stub)
    {
        string[][] columns = new string[Math.Max(0, header.Max(row => row.Fields.Length) - stub)][];
        for (int c = 0; c < columns.Length; c++)
        {
            columns[c] = new string[header.Count];
            for (int r = 0; r < header.Count; r++)
            {
                string text = header[r][stub + c];
                bool goesOn = c > 0 && columns[c].AsSpan(0, r).SequenceEqual(columns[c - 1].AsSpan(0, r));
                bool isMerged = r > 0 && text == header[r - 1][stub + c]
                    && header[r].Fields.Count(text) == 1 && header[r - 1].Fields.Count(text) == 1
                    && header[r][stub - 1] == header[0][stub - 1];
                columns[c][r] = text == "" ? (goesOn ? columns[c - 1][r] : "Total") : isMerged ? "Total" : text;
            }
        }

        return columns;
    }

    private static bool AreDistinct(string[][] columns) =>
        columns.DistinctBy(column => string.Join('\0', column)).Count() == columns.Length;

    private static Layout? Named(List<SheetRow> sample, ReadOptions options)
    {
        for (int last = 1; last + 1 < sample.Count; last++)
        {
            string[] stub = sample[last].Fields;
            bool IsHeader(int place) => sample[place].Fields.Length > stub.Length
                && sample[place].Line == sample[place + 1].Line - 1
                && sample[place].Fields[..(stub.Length - 1)].All(text => text == "");
            int top = last;
            while (top > 0 && IsHeader(top - 1))
            {
                top--;
            }

            var header = sample[top..last];
            if (top == last || stub.Contains("") || sample[..top].Exists(row => row.Fields.Length > stub.Length)
                || sample[(last + 1)..].Exists(row => row.Fields.Zip(stub).Any(pair => pair.First == pair.Second)
                    && !IsTitled(sample[..top], stub))
                || (header.Count == 1 && header[0].Fields.Skip(stub.Length).Any(text => NamesCounts(text, options))
                    && !IsTitled(sample[..top], stub))
                || !AreDistinct(Columns(header, stub.Length)))
            {
                continue;
            }

            // With one column of labels, a grid whose first figures are blank looks the same. Spanning labels or a title tell.
            string[] across = [.. header.Select((row, r) => row[stub.Length - 1] is [_, ..] name ? name : $"column{r + 1}")];
            if (stub.Length > 1 || IsTitled(sample[..top], [.. stub, .. across]) || !AreDistinct(Columns(header[..1], 1)))
            {
                return new Layout(top, last + 1, stub, across);
            }
        }

        return null;
    }

    // As in "Table 1: count by area and sex". The legend will do where an office has reworded the title.
    private static bool IsTitled(List<SheetRow> above, string[] variables) =>
        above.Exists(row => row[0] == Legend) || above.Exists(row => row[0].Split(" by ", 2) is [_, var by]
            && variables.All(name => by.Contains(name, StringComparison.Ordinal)));

    private static bool NamesCounts(string text, ReadOptions options) =>
        HeadedRows.IsCountName(text) || text.Equals(options.CountColumn, StringComparison.OrdinalIgnoreCase);

    private static Layout? Spanning(List<SheetRow> sample, FigureText figures)
    {
        int top = sample.FindIndex(row => row.Fields.Length > 1);
        var body = sample.Skip(top + 2).Where(row => row.Fields.Length > 1).ToList();
        if (top < 0 || body.Count == 0)
        {
            return null;
        }

        int stub = 1 + Enumerable.Range(1, body.Max(row => row.Fields.Length) - 1)
            .TakeWhile(c => 2 * body.Count(row => figures.Read(row[c], out _) is not null) > body.Count).Count();
        for (int last = top + 1; last < Math.Min(sample.Count - 1, top + MaxSpanningRows); last++)
        {
            // A row of figures has labels of its own in the stub.
            var (above, row) = (sample[last - 1], sample[last]);
            if (row.Line != above.Line + 1 || row.Fields.Length <= stub
                || Enumerable.Range(0, stub).Any(c => row[c] != "" && above[c] != "" && row[c] != above[c]))
            {
                return null;
            }

            var header = sample[top..(last + 1)];
            if (AreDistinct(Columns(header, stub)))
            {
                string Name(int c) => header.Select(line => line[c]).LastOrDefault(text => text != "") ?? $"row{c + 1}";
                bool needsAll = !AreDistinct(Columns([row], stub)) || row[stub] == "" || row.Fields.Length < above.Fields.Length;
                return needsAll && !AreDistinct(Columns(header[..1], stub))
                    ? new Layout(top, last + 1, [.. Enumerable.Range(0, stub).Select(Name)],
                        [.. header.Select((_, r) => $"column{r + 1}")])
                    : null;
            }
        }

        return null;
    }

    /// <param name="Top">The place of the header's first row among the rows that hold anything.</param>
    /// <param name="Body">That of the first row of figures.</param>
    private sealed record Layout(int Top, int Body, string[] Stub, string[] Across);
}
