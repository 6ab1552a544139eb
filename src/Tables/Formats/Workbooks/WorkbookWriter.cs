using System.IO.Compression;
using System.Text.RegularExpressions;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>How a cell looks.</summary>
/// <param name="IsHeader">Shaded, with a line below.</param>
/// <param name="Indent">How deep its label lies in a hierarchy.</param>
internal readonly record struct CellLook(
    bool IsBold = false, bool IsHeader = false, HorizontalAlignment Alignment = HorizontalAlignment.None, int Indent = 0);

/// <summary>A text or a number. Text is never a formula.</summary>
internal readonly record struct PrintedCell(string? Text, CellLook Look = default, decimal? Number = null)
{
    /// <summary>A figure, or the mark for null.</summary>
    public static PrintedCell Of(decimal? figure, CellLook look = default) =>
        new(figure is null ? TableLayout.Mark : null, look, figure);
}

internal sealed record PrintedSheet(string Name, List<PrintedCell[]> Rows)
{
    /// <summary>Ranges such as <c>B4:D4</c>.</summary>
    public List<string> Merges { get; init; } = [];

    /// <summary>In characters, for the first columns.</summary>
    public int[] Widths { get; init; } = [];

    /// <summary>The rows and columns that stay in view.</summary>
    public (int Rows, int Columns)? Frozen { get; init; }
}

/// <summary>Writes an xlsx file that holds nothing but what it shows: no formulas, hidden parts, authors or dates.</summary>
internal static partial class WorkbookWriter
{
    private const int MaxRows = 1 << 20, MaxColumns = 1 << 14, MaxTextLength = 32_767;

    /// <exception cref="InputException">A sheet or a label is past Excel's limits.</exception>
    public static byte[] Write(IReadOnlyList<PrintedSheet> sheets)
    {
        if (sheets.Any(sheet => sheet.Rows.Count > MaxRows || sheet.Rows.Exists(row => row.Length > MaxColumns)))
        {
            throw new InputException($"--output: a worksheet has at most {MaxRows:N0} rows and {MaxColumns:N0} columns; name a "
                + ".csv file, or choose other variables for --across");
        }

        // A stream in memory never makes the library wait.
        using var stream = new MemoryStream();
        WriteAsync(stream, sheets).GetAwaiter().GetResult();

        // A fixed date, so that the same table gives the same bytes.
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Update, leaveOpen: true))
        {
            foreach (var entry in archive.Entries)
            {
                entry.LastWriteTime = new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
            }
        }

        return stream.ToArray();
    }

    private static async Task WriteAsync(Stream stream, IReadOnlyList<PrintedSheet> sheets)
    {
        // R's openxlsx reads no cell that lacks its reference.
        using var book = await Spreadsheet.CreateNewAsync(
            stream, new SpreadCheetahOptions { WriteCellReferenceAttributes = true, DocumentProperties = null });
        var styles = sheets.SelectMany(sheet => sheet.Rows).SelectMany(row => row).Select(cell => cell.Look).Distinct()
            .ToDictionary(look => look, look => look == default ? null : book.AddStyle(StyleOf(look)));
        foreach (var sheet in sheets)
        {
            var options = new WorksheetOptions { FrozenRows = sheet.Frozen?.Rows, FrozenColumns = sheet.Frozen?.Columns };
            foreach (var (column, width) in sheet.Widths.Index())
            {
                options.Column(column + 1).Width = width;
            }

            await book.StartWorksheetAsync(sheet.Name, options);
            foreach (var row in sheet.Rows)
            {
                await book.AddRowAsync(Array.ConvertAll(row, cell => cell.Number is { } number
                    ? new StyledCell(number, styles[cell.Look])
                    : new StyledCell(Escaped(cell.Text), styles[cell.Look])));
            }

            sheet.Merges.ForEach(book.MergeCells);
        }

        await book.FinishAsync();
    }

    private static Style StyleOf(CellLook look)
    {
        var style = new Style
        {
            Font = { Bold = look.IsBold },
            Alignment = { Horizontal = look.Alignment, Indent = look.Indent, WrapText = look.IsHeader },
        };
        if (look.IsHeader)
        {
            style.Fill.Color = System.Drawing.Color.FromArgb(0xED, 0xF0, 0xF4);
            style.Border.Bottom.BorderStyle = BorderStyle.Thin;
        }

        return style;
    }

    // In xlsx, _x0041_ stands for the letter A unless its first underscore is escaped in the same way.
    private static string? Escaped(string? text) => text is null ? null
        : text.Length <= MaxTextLength ? CharacterCode().Replace(Names.Printable(text), "_x005F_")
        : throw new InputException($"--output: the label {Names.Quote(text)} is longer than a cell can hold; name a .csv file");

    [GeneratedRegex("_(?=x[0-9A-Fa-f]{4}_)")]
    private static partial Regex CharacterCode();
}
