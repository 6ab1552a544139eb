using Shuttle.Tables.Formats.Workbooks;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// Everything in a release's files. A workbook's sheet is read as a table or a list of subtotals, or listed as unused.
/// </summary>
internal sealed class ReleaseContents
{
    /// <summary>The header of a sheet that says which labels are sums of which.</summary>
    public static readonly string[] SubtotalsHeader = ["variable", "subtotal", "part"];

    public List<ReleaseSheet> Sheets { get; } = [];

    /// <summary>The hierarchies that the files state.</summary>
    public List<HierarchySource> Hierarchies { get; } = [];

    /// <summary>The sheets and attachments that were not read.</summary>
    public List<UnusedPart> Unread { get; } = [];

    /// <summary>Text that belongs to no one table.</summary>
    public List<(string File, SkippedText Text)> Notes { get; } = [];

    /// <summary>Where a workbook keeps numbers out of sight, other than in single cells of its tables.</summary>
    public List<string> Concealed { get; } = [];

    public static ReleaseContents Of(ReleaseSheet sheet)
    {
        var contents = new ReleaseContents();
        contents.Sheets.Add(sheet);
        return contents;
    }

    public static ReleaseContents Read(InputFile[] files, ReadOptions options, ReleaseRules rules)
    {
        var contents = new ReleaseContents();
        Dictionary<string, (Workbook Book, HashSet<string> Read)> workbooks = [];
        foreach (var file in files)
        {
            if (!file.IsWorkbook)
            {
                contents.Add(SheetReader.Read(file, options, rules));
                continue;
            }

            string path = file.Sheet is null ? file.Name : file.Name[..^(file.Sheet.Length + 1)];
            workbooks.TryAdd(path, (Workbook.Of(file), []));
            workbooks[path].Read.UnionWith(contents.AddTables(file, options, rules));
        }

        foreach (var (path, (book, read)) in workbooks)
        {
            contents.AddRest(path, book, read);
        }

        return contents;
    }

    private static int Numbers(Worksheet sheet) =>
        sheet.Rows.Sum(row => row.Fields.Count(text => double.TryParse(text, CultureInfo.InvariantCulture, out _)));

    private static int SubtotalsStart(Worksheet sheet) => 1 + sheet.Rows.Take(10).ToList()
        .FindIndex(row => row.Fields.SequenceEqual(SubtotalsHeader, StringComparer.OrdinalIgnoreCase));

    private void Add(ReleaseSheet sheet)
    {
        Sheets.Add(sheet);
        Hierarchies.AddRange(sheet.Hierarchies);
    }

    // The sheet that was named, or else every sheet that holds a table. Returns their names.
    private List<string> AddTables(InputFile file, ReadOptions options, ReleaseRules rules)
    {
        var book = Workbook.Of(file);
        if (book.Named(file, options) is not null || book.Shown.Count <= 1)
        {
            Add(SheetReader.Read(file, options, rules));
            return [book.Choose(file, options).Name];
        }

        List<ReleaseSheet> tables = [];
        InputException? firstRefusal = null;
        foreach (var sheet in book.Shown.Where(sheet => !rules.Ignores(sheet.Name) && SubtotalsStart(sheet) == 0))
        {
            try
            {
                var table = SheetReader.Read(new InputFile($"{file.Name}#{sheet.Name}", file.Bytes) { Sheet = sheet.Name },
                    options with { Note = _ => { } }, rules);

                // Under --grid any sheet has a header and rows, so its figures must be read to tell.
                ReleaseFile.Of(table, new SheetColumns(table, rules, options, _ => false), rules, options, null);
                tables.Add(table);
            }
            catch (InputException refusal) when (2 * Numbers(sheet) <= sheet.Rows.Count)
            {
                // With so few numbers, it is a cover or a page of notes.
                firstRefusal ??= refusal;
            }
        }

        // Such sheets are more often different years or places than parts of one table.
        if (tables.GroupBy(table => string.Join('\0', table.Header)).FirstOrDefault(same => same.Count() > 1) is { } alike)
        {
            string names = Names.List([.. alike.Select(table => table.File.Sheet!)]);
            throw file.Error($"has several sheets with the same columns ({names}); "
                + "choose one with --sheet, or if they are parts of one table, give each as --release FILE#SHEET");
        }

        tables.ForEach(Add);
        return tables.Count > 0 ? tables.ConvertAll(table => table.File.Sheet!)
            : throw firstRefusal ?? file.Error("has no sheet of figures left to read");
    }

    private void AddRest(string path, Workbook book, HashSet<string> read)
    {
        foreach (var sheet in book.Sheets.Where(sheet => !sheet.IsEmpty))
        {
            string name = Names.Quote(sheet.Name);
            if (read.Contains(sheet.Name))
            {
                Concealed.AddRange(sheet.MaskedRanges.Select(range =>
                    $"in {path}, a conditional format shows a mark in {range}, and the numbers stay in the file"));
            }
            else if (SubtotalsStart(sheet) is > 0 and var start && sheet.Rows.Skip(start).All(row => row.Fields.Length == 3))
            {
                Notes.AddRange(sheet.Rows[..(start - 1)].Select(row => ($"{path}#{sheet.Name}", SkippedText.Of(row))));
                Hierarchies.AddRange(sheet.Rows[start..].GroupBy(row => row[0], row => ((string?)row[1], row[2]))
                    .Select(links => new HierarchySource(links.Key, HierarchySource.InFile) { Tree = new([.. links]) }));
            }
            else
            {
                bool hasNumbers = Numbers(sheet) > 0 || sheet.Refusal is not null;
                bool bears = hasNumbers || sheet.Rows.Exists(row => Quantities.AreIn(SkippedText.Of(row).Text));
                Unread.Add(new UnusedPart(path, $"sheet {name}", bears ? "it holds numbers" : "it holds only words", bears)
                {
                    IgnoreName = sheet.Name,
                });
                if (hasNumbers && !sheet.IsVisible)
                {
                    Concealed.Add($"in {path}, the hidden sheet {name} holds numbers");
                }
            }
        }

        Notes.AddRange(book.Comments.Select(comment => (path, comment)));
        Unread.AddRange(book.Attachments.Select(part =>
            new UnusedPart(path, part.Place, $"it is {part.Text}", true) { IgnoreName = UnusedPart.Attachments }));
    }
}
