using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>One sheet of a workbook, with each value as the text that it stands for.</summary>
internal sealed class WorksheetReader : RowReader
{
    private readonly InputFile file;
    private readonly IExcelDataReader reader;
    private string[] fields = [];

    private WorksheetReader(InputFile file, int sheet)
    {
        this.file = file;
        reader = Guard(file, () =>
        {
            var opened = ExcelReaderFactory.CreateReader(new MemoryStream(file.Bytes, writable: false));
            for (int skipped = 0; skipped < sheet; skipped++)
            {
                opened.NextResult();
            }

            return opened;
        });
    }

    public override bool Ragged => true;

    public override ReadOnlySpan<char> this[int field] => Clean(fields[field]);

    public static Func<RowReader> Opener(InputFile file, ReadOptions options)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        int sheet = Guard(file, () => ChooseSheet(file, options));
        return () => new WorksheetReader(file, sheet);
    }

    /// <summary>The chosen sheet's rows that hold an error value. Those of an xls file are not found.</summary>
    public static HashSet<int> RowsWithErrors(InputFile file, ReadOptions options) =>
        file.Bytes[0] == 'P' ? Guard(file, () => WorksheetErrors.Rows(file.Bytes, ChooseSheet(file, options))) : [];

    public override bool MoveNext() => Guard(file, () =>
    {
        bool more = reader.Read();
        fields = more ? [.. Enumerable.Range(0, reader.FieldCount).Select(Text)] : [];
        (Line, FieldCount) = (Line + 1, fields.Length);
        return more;
    });

    public override void Dispose() => reader.Dispose();

    private static int ChooseSheet(InputFile file, ReadOptions options)
    {
        if (file.Bytes[0] == 'P')
        {
            using var archive = new ZipArchive(new MemoryStream(file.Bytes, writable: false));
            if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.FileBytes)
            {
                throw file.Error($"unpacks to over the limit of {Limits.FileBytes >> 20:N0} MiB; save the sheet as CSV");
            }
        }

        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(file.Bytes, writable: false));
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

    // A damaged workbook can fail anywhere in the zip, XML and cell readers, each with exceptions of its own.
    private static T Guard<T>(InputFile file, Func<T> read)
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

    private string Text(int field) => reader.GetValue(field) switch
    {
        null => "",
        double number when number == Math.Floor(number) && Math.Abs(number) < 1e18 =>
            ((long)number).ToString(
                reader.GetNumberFormatString(field) is ['0', '0', ..] zeros && zeros.All(c => c == '0') ? zeros : null,
                CultureInfo.InvariantCulture),
        DateTime date =>
            date.ToString(date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
        bool truth => truth ? "TRUE" : "FALSE",
        var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
