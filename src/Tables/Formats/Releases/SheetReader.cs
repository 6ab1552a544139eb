namespace Shuttle.Tables.Formats.Releases;

/// <summary>Reads one table of a release, in any layout. Every line ends up in its header, rows or skipped text.</summary>
internal static class SheetReader
{
    public static ReleaseSheet Read(InputFile file, ReadOptions options, ReleaseRules rules)
    {
        if (ArgusOutput.Recognises(file, options))
        {
            return ArgusOutput.Read(file, options);
        }

        var open = RowReader.For(file, options);
        if (CrossTabReader.Read(file, open, options, rules) is { } crossTab)
        {
            return crossTab;
        }

        using var rows = new HeadedRows(file, options with { NoHeader = false, Records = false }, open) { LeavesFaults = true };
        int countColumn = rows.CountColumn();
        if (countColumn < 0 && !options.Grid)
        {
            throw file.Error(rows.HeaderLine, $"no column is called count (there are {Names.List(rows.Header)}); name it with "
                + "--count-column, or use --grid for a two-way grid");
        }

        var read = Rows(rows, checksRowNumbers: countColumn >= 0 && !(options.Grid && rows.Header[countColumn] == "N"));
        var sheet = new ReleaseSheet(file, rows.Header, rows.HeaderLine, countColumn, read)
        {
            DecimalComma = rows.DecimalComma,
            Skipped = [.. rows.Skipped, .. rows.Cube?.Notes ?? []],
            Hierarchies = rows.Cube?.Hierarchies ?? [],
        };
        if (sheet.IsSdmx)
        {
            options.Note($"{file.Name}: was read as SDMX-CSV, with the figures in OBS_VALUE; those flagged as confidential "
                + "count as hidden");
        }

        var reader = new FigureText(rules, sheet.DecimalComma);
        if (options is { Grid: true, CountColumn: null } && HasLevelCalledN(sheet, reader))
        {
            sheet = sheet with { CountColumn = -1 };
        }

        if (rows.Cube is null && !sheet.IsSdmx)
        {
            DropFootnotes(sheet, reader, options);
        }

        return read.Count > 0 ? sheet : throw file.Error(rows.HeaderLine, "there are no rows under the header");
    }

    private static List<SheetRow> Rows(HeadedRows rows, bool checksRowNumbers)
    {
        // Labels repeat, so each is kept once.
        var texts = new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();
        List<SheetRow> read = [];
        while (rows.MoveNext())
        {
            string[] fields = new string[rows.Header.Length];
            CellIssue?[]? issues = null;
            for (int column = 0; column < fields.Length; column++)
            {
                if (!texts.TryGetValue(rows[column], out fields[column]!))
                {
                    fields[column] = rows[column].ToString();
                    texts.Set.Add(fields[column]);
                }

                if (rows.Issue(column) is { } issue)
                {
                    issues ??= new CellIssue?[fields.Length];
                    issues[column] = issue;
                }
            }

            if (checksRowNumbers)
            {
                rows.CheckRowNumber();
            }

            read.Add(new SheetRow(fields, rows.Line) { Issues = issues });
        }

        return read;
    }

    // Each row has a label of its own and then only figures, as in a grid of Y, N and Total.
    private static bool HasLevelCalledN(ReleaseSheet sheet, FigureText reader) => sheet.CountColumn > 0
        && sheet.Header[sheet.CountColumn] == "N" && sheet.Header.Length > 2
        && sheet.Rows.DistinctBy(row => row.Fields[0]).Count() == sheet.Rows.Count
        && sheet.Rows.TrueForAll(row => row.Fields.Skip(1).All(text => reader.Read(text, out _) is null));

    // Last rows of words with no figure. Where such a row could be a level whose figures are blank, it must read like a sentence.
    private static void DropFootnotes(ReleaseSheet sheet, FigureText reader, ReadOptions options)
    {
        var (rows, counts, width) = (sheet.Rows, sheet.CountColumn, sheet.Header.Length);
        bool IsProse(string text) => text.Count(' ') >= 2 && text.Count(char.IsLetter) > text.Length / 2
            && reader.Read(text, out _) is not null;
        bool LacksFigures(SheetRow row) => row.Issues is null
            && row.Fields.Where((_, c) => counts < 0 ? c > 0 : c == counts).All(text => text == "" || IsProse(text));
        int first = rows.FindLastIndex(row => !LacksFigures(row)) + 1;
        bool hasBlanks = first < rows.Count && rows.Take(first).Any(LacksFigures);
        bool IsFootnote(SheetRow row) => row.Fields.FirstOrDefault(text => text != "") is { } text && text.Contains(' ')
            && (text.Count(' ') >= (text[^1] == '.' ? 3 : 5) + (hasBlanks ? 4 : 0) || text is ['*' or '\u00B9' or '\u2020', ..]
                || text is ['[' or '(', _, ']' or ')', ' ', ..] || text.Contains(" = ", StringComparison.Ordinal)
                || row.Fields.Skip(1).Any(field => field != "" && IsProse(field) && width == 2)
                || (counts >= 0 && width > 2 && row.Fields.Count(field => field != "") == 1));
        int start = rows.FindIndex(first, IsFootnote);
        if (first > 0 && start >= 0)
        {
            options.Note($"{sheet.File.Name}: the text from line {rows[start].Line} on was skipped as a footnote");
            sheet.Skipped.AddRange(rows[start..].Select(SkippedText.Of));
            rows.RemoveRange(start, rows.Count - start);
        }
    }
}
