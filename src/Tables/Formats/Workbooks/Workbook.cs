using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>Opens an Excel file and finds its sheets.</summary>
internal static class Workbook
{
    /// <summary>A reader at the top of one sheet.</summary>
    public static IExcelDataReader Open(InputFile file, int sheet)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var reader = ExcelReaderFactory.CreateReader(new MemoryStream(file.Bytes, writable: false));
        for (int skipped = 0; skipped < sheet; skipped++)
        {
            reader.NextResult();
        }

        return reader;
    }

    /// <summary>The place of the sheet that was named, or of the only one with anything to see.</summary>
    public static int ChooseSheet(InputFile file, ReadOptions options)
    {
        if (file.Bytes[0] == 'P')
        {
            using var archive = new ZipArchive(new MemoryStream(file.Bytes, writable: false));
            if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.FileBytes)
            {
                throw file.Error($"unpacks to over the limit of {Limits.FileBytes >> 20:N0} MiB; save the sheet as CSV");
            }
        }

        using var reader = Open(file, 0);
        List<string> names = [], filled = [];
        do
        {
            names.Add(reader.Name);
            if (reader.FieldCount > 0 && reader.VisibleState == "visible")
            {
                filled.Add(reader.Name);
            }
        }
        while (reader.NextResult());

        // --sheet is for all files at once, so a workbook with only one sheet is let off.
        return (file.Sheet ?? (names.Count > 1 ? options.Sheet : null)) is { } named
            ? Names.Find([.. names], named, file.Name, "sheet")
            : filled.Count <= 1 ? Math.Max(0, names.IndexOf(filled.FirstOrDefault() ?? ""))
            : throw file.Error($"has several sheets ({Names.List(filled)}); choose one with --sheet");
    }

    /// <summary>The names of the hidden sheets that hold a number, other than the one that is read.</summary>
    public static List<string> HiddenSheets(InputFile file, ReadOptions options) => Guard(file, () =>
    {
        using var reader = Open(file, 0);
        List<string> names = [];
        int chosen = ChooseSheet(file, options);
        for (int sheet = 0; sheet == 0 || reader.NextResult(); sheet++)
        {
            while (sheet != chosen && reader.VisibleState != "visible" && reader.Read())
            {
                if (Enumerable.Range(0, reader.FieldCount).Any(field => reader.GetValue(field) is double or int))
                {
                    names.Add(reader.Name);
                    break;
                }
            }
        }

        return names;
    });

    /// <summary>The ranges of the sheet that is read in which a conditional format shows a mark in place of a number.</summary>
    public static List<string> MaskingRules(InputFile file, ReadOptions options) => file.Bytes[0] != 'P' ? [] : Guard(file, () =>
    {
        using var archive = new ZipArchive(new MemoryStream(file.Bytes, writable: false));
        static bool Masks(string code) => new ExcelNumberFormat.NumberFormat(code).Format(3.0, CultureInfo.InvariantCulture)
            .Trim() is var shown
            && (!shown.Contains('3') || FigureText.IsInterval(shown));
        HashSet<string> masking = [.. UncalculatedCells.Elements(archive, "xl/styles.xml", "dxf").Index()
            .Where(format => format.Item.Elements().Any(part => part.Attribute("formatCode") is { } code && Masks(code.Value)))
            .Select(format => $"{format.Index}")];

        // A rule for zeros alone hides nothing.
        return masking.Count == 0 || UncalculatedCells.Part(archive, ChooseSheet(file, options)) is not { } part ? []
            : UncalculatedCells.Elements(archive, part.FullName, "cfRule")
                .Where(rule => masking.Contains(rule.Attribute("dxfId")?.Value ?? "")
                    && !(rule.Attribute("operator")?.Value == "equal" && rule.Value == "0"))
                .Select(rule => rule.Parent?.Attribute("sqref")?.Value ?? "some cells").Distinct().ToList();
    });

    /// <summary>A cell's name, such as <c>B5</c>, from its row (from 1) and column (from 0).</summary>
    public static string CellName(int row, int column) => $"{ColumnName(column)}{row}";

    /// <summary>A damaged workbook can fail anywhere in the zip, XML and cell readers, each with exceptions of its own.</summary>
    public static T Guard<T>(InputFile file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw file.Error("is damaged, protected by a password, or not an Excel workbook; save it again as xlsx or CSV");
        }
    }

    private static string ColumnName(int column) =>
        $"{(column < 26 ? "" : ColumnName((column / 26) - 1))}{(char)('A' + (column % 26))}";
}
