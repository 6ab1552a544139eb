using ExcelDataReader;
using ExcelNumberFormat;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>Reads one sheet, with each value as the text that it stands for. A merged label fills its range.</summary>
/// <param name="scan">Null for an xls file.</param>
internal sealed class WorksheetReader(IExcelDataReader reader, SheetScan? scan)
{
    // The library walks every cell of the rectangle that a sheet spans.
    private const long MaxSpannedCells = 1L << 30;

    private readonly Dictionary<string, NumberFormat> formats = [];
    private readonly Queue<CellRange> mergesBelow = new((reader.MergeCells ?? []).OrderBy(range => range.FromRow));
    private readonly List<(CellRange Range, string Text)> merges = [];
    private readonly string[] fields = new string[Math.Min(reader.FieldCount, scan?.ColumnCount ?? int.MaxValue)];
    private bool[] copied = [];
    private int line;

    public Worksheet Read()
    {
        var sheet = new Worksheet(reader.Name, reader.VisibleState == "visible", []);
        int rowCount = scan?.RowCount ?? reader.RowCount;
        if ((long)rowCount * reader.FieldCount > MaxSpannedCells)
        {
            return sheet with
            {
                Refusal = $"the sheet {Names.Quote(sheet.Name)} reaches to {Workbook.CellName(rowCount, reader.FieldCount - 1)}, "
                    + $"which is past the limit of {MaxSpannedCells:N0} cells; clear what lies outside the table",
            };
        }

        for (line = 1; line <= rowCount && reader.Read(); line++)
        {
            copied = new bool[fields.Length];
            for (int field = 0; field < fields.Length; field++)
            {
                fields[field] = Missing(field) ?? Text(field);
            }

            FillMerges();
            int used = Array.FindLastIndex(fields, text => text != "") + 1;
            if (used > 0)
            {
                CellIssue?[] issues = [.. Enumerable.Range(0, used).Select(Issue)];
                bool hasIssues = Array.Exists(issues, issue => issue is not null);
                sheet.Rows.Add(new SheetRow(fields[..used], line) { Issues = hasIssues ? issues : null });
            }
        }

        return sheet;
    }

    private CellIssue? Issue(int field)
    {
        string? fault = Missing(field) switch
        {
            SheetScan.Formula => $"cell {Name(field)} is a formula that was never calculated; open the workbook in a "
                + "spreadsheet program and save it, or write the value",
            { } error => $"cell {Name(field)} holds the error {Names.Quote(error)}; correct it",
            _ => null,
        };
        string? asFigure = fault is null && copied[field] && fields[field].Any(char.IsAsciiDigit)
            ? $"cell {Name(field)} is merged with another, so it has no figure of its own; give each cell its figure"
            : fault;
        string? concealment = Concealment(field);
        return asFigure is null && concealment is null ? null : new CellIssue(fault, asFigure, concealment);
    }

    private string? Concealment(int field)
    {
        if ((reader.GetValue(field) as double? ?? (long.TryParse(fields[field], out long text) ? text : null)) is not { } number)
        {
            return null;
        }

        string? how = reader.RowHeight == 0 || scan?.HiddenRows.Contains(line) == true ? "is in a hidden row"
            : reader.GetColumnWidth(field) == 0 || scan?.HidesColumn(field) == true ? "is in a hidden column"
            : reader.GetValue(field) is double && Mask(field, number) is { } mark
                ? $"shows {(mark.Length == 0 ? "nothing" : Names.Quote(mark))}"
            : null;
        return how is null ? null : $"cell {Name(field)} {how}, but holds {fields[field]}";
    }

    private string Name(int field) => Workbook.CellName(line, field);

    private string? Missing(int field) => scan is { Missing.Count: > 0 } ? scan.Missing.GetValueOrDefault((line, field)) : null;

    // What a number format shows in place of the number, if anything. Accounts show 0 as a dash or as nothing.
    private string? Mask(int field, double number)
    {
        if (reader.GetNumberFormatString(field) is not { } code || !code.AsSpan().ContainsAny(";\"\\"))
        {
            return null;
        }

        var format = formats.GetValueOrDefault(code) ?? (formats[code] = new NumberFormat(code));
        string Shown(double value) => format.Format(value, CultureInfo.InvariantCulture).Trim();
        string shown = Shown(number);
        bool isMark = !shown.Any(char.IsAsciiDigit) || FigureText.IsInterval(shown);
        return isMark && !(number == 0 && shown is "" or "-" or "\u2013" or "\u2014") ? shown : null;
    }

    // A range alone in its row is a title or a footnote, and stays one field.
    private void FillMerges()
    {
        merges.RemoveAll(merge => merge.Range.ToRow < line - 1);
        while (mergesBelow.TryPeek(out var range) && range.FromRow < line)
        {
            merges.Add((mergesBelow.Dequeue(), range.FromColumn < fields.Length ? fields[range.FromColumn] : ""));
        }

        int filled = merges.Count == 0 ? 0 : fields.Count(text => text.Length > 0);
        foreach (var (range, text) in merges)
        {
            bool starts = range.FromRow == line - 1;
            int last = filled > (starts ? 1 : 0) ? Math.Min(range.ToColumn, fields.Length - 1) : -1;
            for (int field = range.FromColumn; field <= last; field++)
            {
                (fields[field], copied[field]) = (text, !starts || field > range.FromColumn);
            }
        }
    }

    // With the decimals that are shown, or more if the file holds more.
    private static string Percentage(double share, string code)
    {
        string shown = code.LastIndexOf('.') is >= 0 and var point ? code[(point + 1)..^1] : "";
        string format = $"0.{new string('0', shown.Length).PadRight(12, '#')}";
        return (100 * (decimal)share).ToString(format, CultureInfo.InvariantCulture) + "%";
    }

    // Excel itself shows 15 digits, so 7.000000000000001 is 7.
    private string Text(int field) => reader.GetValue(field) switch
    {
        null => "",
        double share when Math.Abs(share) < 1e6 && reader.GetNumberFormatString(field) is [.., '0', '%'] code =>
            Percentage(share, code),
        double number when number == Math.Floor(number) && Math.Abs(number) < 1e18 =>
            ((long)number).ToString(
                reader.GetNumberFormatString(field) is ['0', '0', ..] zeros && zeros.All(c => c == '0') ? zeros : null,
                CultureInfo.InvariantCulture),
        double number => number.ToString("G15", CultureInfo.InvariantCulture),
        DateTime date =>
            date.ToString(date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
        bool truth => truth ? "TRUE" : "FALSE",
        var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
