using System.Runtime.CompilerServices;
using System.Text;
using ExcelDataReader;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>A sheet's rows that hold anything.</summary>
internal sealed record Worksheet(string Name, bool IsVisible, List<SheetRow> Rows)
{
    /// <summary>Why its rows were not read; null if they were.</summary>
    public string? Refusal { get; init; }

    /// <summary>The ranges in which a conditional format shows a mark in place of a number.</summary>
    public List<string> MaskedRanges { get; init; } = [];

    public bool IsEmpty => Rows.Count == 0 && Refusal is null;

    public List<SheetRow> RowsOf(InputFile file) => Refusal is null ? Rows : throw file.Error(Refusal);
}

/// <summary>An Excel file in memory. Errors, formulas, comments and attachments are found in xlsx files only.</summary>
internal sealed class Workbook
{
    // A file is parsed once, however many of its sheets are read.
    private static readonly ConditionalWeakTable<byte[], Workbook> Parsed = [];

    private Workbook(InputFile file)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var package = file.Bytes[0] == 'P' ? new XlsxPackage(file) : null;
        (Attachments, Comments) = (package?.Attachments() ?? [], package?.Comments() ?? []);
        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(package?.Bytes ?? file.Bytes, writable: false));
        do
        {
            var scan = package?.Scan(reader.Name);
            var sheet = new WorksheetReader(reader, scan).Read();
            if (scan?.MarkFormula is { } cell)
            {
                Attachments.Add(new SkippedText($"cell {cell} of {sheet.Name}", "a formula that gives a mark, and may show why"));
            }

            Sheets.Add(sheet with { MaskedRanges = package?.MaskedRanges(sheet.Name) ?? [] });
        }
        while (reader.NextResult());
    }

    public List<Worksheet> Sheets { get; } = [];

    /// <summary>The sheets that show anything.</summary>
    public List<Worksheet> Shown => Sheets.FindAll(sheet => sheet is { IsVisible: true, IsEmpty: false });

    /// <inheritdoc cref="XlsxPackage.Attachments"/>
    public List<SkippedText> Attachments { get; }

    /// <inheritdoc cref="XlsxPackage.Comments"/>
    public List<SkippedText> Comments { get; }

    public static Workbook Of(InputFile file)
    {
        // A damaged workbook can fail anywhere in the zip, XML and cell readers, each with exceptions of its own.
        try
        {
            return Parsed.GetValue(file.Bytes, _ => new Workbook(file));
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw file.Error("is damaged, protected by a password, or not an Excel workbook; save it again as xlsx or CSV");
        }
    }

    /// <summary>A cell's name, such as <c>B5</c>, from its row (from 1) and column (from 0).</summary>
    public static string CellName(int row, int column) => $"{ColumnName(column)}{row}";

    /// <summary>The sheet that the user named. <c>--sheet</c> is for all files at once, so a lone sheet is let off.</summary>
    public Worksheet? Named(InputFile file, ReadOptions options) =>
        (file.Sheet ?? (Sheets.Count > 1 ? options.Sheet : null)) is { } name
            ? Sheets[Names.Find([.. Sheets.Select(sheet => sheet.Name)], name, file.Name, "sheet")]
            : null;

    /// <summary>The sheet that was named, or else the only one that shows anything.</summary>
    public Worksheet Choose(InputFile file, ReadOptions options) => Named(file, options) ?? Shown switch
    {
        [] => Sheets[0],
        [var only] => only,
        var many => throw file.Error(
            $"has several sheets ({Names.List(many.ConvertAll(sheet => sheet.Name))}); choose one with --sheet"),
    };

    private static string ColumnName(int column) =>
        $"{(column < 26 ? "" : ColumnName((column / 26) - 1))}{(char)('A' + (column % 26))}";
}
