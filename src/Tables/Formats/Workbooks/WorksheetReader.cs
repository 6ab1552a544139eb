using ExcelDataReader;
using ExcelNumberFormat;

namespace Shuttle.Tables.Formats.Workbooks;

/// <summary>One sheet of a workbook, with each value as the text that it stands for. A merged label fills its range.</summary>
internal sealed class WorksheetReader : RowReader
{
    private readonly InputFile file;
    private readonly IExcelDataReader reader;
    private readonly Dictionary<(int Row, int Column), string> missing;
    private readonly Dictionary<string, NumberFormat> formats = [];
    private readonly Queue<CellRange> mergesBelow;
    private readonly List<(CellRange Range, string Text)> merges = [];
    private string[] fields = [];
    private bool[] copied = [];

    private WorksheetReader(InputFile file, int sheet, Dictionary<(int, int), string> missing)
    {
        (this.file, this.missing, reader) = (file, missing, Workbook.Open(file, sheet));
        mergesBelow = new((reader.MergeCells ?? []).OrderBy(range => range.FromRow));
    }

    public override bool Ragged => true;

    public override ReadOnlySpan<char> this[int field] => Clean(fields[field]);

    /// <remarks>Errors and uncalculated formulas are found in xlsx files only.</remarks>
    public static Func<RowReader> Opener(InputFile file, ReadOptions options)
    {
        int sheet = Workbook.Guard(file, () => Workbook.ChooseSheet(file, options));
        var missing = file.Bytes[0] == 'P' ? Workbook.Guard(file, () => UncalculatedCells.In(file.Bytes, sheet)) : [];
        return () => Workbook.Guard(file, () => new WorksheetReader(file, sheet, missing));
    }

    public override bool MoveNext() => Workbook.Guard(file, () =>
    {
        bool more = reader.Read();
        (Line, FieldCount) = (Line + 1, more ? reader.FieldCount : 0);
        (fields, copied) = (new string[FieldCount], new bool[FieldCount]);
        for (int field = 0; field < FieldCount; field++)
        {
            fields[field] = Missing(field) ?? Text(field);
        }

        FillMerges();
        return more;
    });

    public override string? Fault(int field, bool isFigure) => Missing(field) switch
    {
        UncalculatedCells.Formula => $"cell {Name(field)} is a formula that was never calculated; open the workbook in a "
            + "spreadsheet program and save it, or write the value",
        { } error => $"cell {Name(field)} holds the error {Names.Quote(error)}; correct it",
        _ => isFigure && copied[field] && fields[field].Any(char.IsAsciiDigit)
            ? $"cell {Name(field)} is merged with another, so it has no figure of its own; give each cell its figure"
            : null,
    };

    public override string? Concealment(int field) =>
        (reader.GetValue(field) as double? ?? (long.TryParse(fields[field], out long text) ? text : null)) is not { } number
            ? null
        : reader.RowHeight == 0 ? $"cell {Name(field)} is in a hidden row, but holds {fields[field]}"
        : IsHiddenColumn(field) ? $"cell {Name(field)} is in a hidden column, but holds {fields[field]}"
        : reader.GetValue(field) is double && Mask(field, number) is { } mark
            ? $"cell {Name(field)} shows {(mark.Length == 0 ? "nothing" : Names.Quote(mark))}, but holds {fields[field]}"
        : null;

    public override void Dispose() => reader.Dispose();

    private string Name(int field) => Workbook.CellName(Line, field);

    private string? Missing(int field) => missing.Count == 0 ? null : missing.GetValueOrDefault((Line, field));

    private bool IsHiddenColumn(int field) => reader.GetColumnWidth(field) == 0;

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
        merges.RemoveAll(merge => merge.Range.ToRow < Line - 1);
        while (mergesBelow.TryPeek(out var range) && range.FromRow < Line)
        {
            merges.Add((mergesBelow.Dequeue(), range.FromColumn < FieldCount ? fields[range.FromColumn] : ""));
        }

        int filled = merges.Count == 0 ? 0 : fields.Count(text => text.Length > 0);
        foreach (var (range, text) in merges)
        {
            bool starts = range.FromRow == Line - 1;
            int last = filled > (starts ? 1 : 0) ? Math.Min(range.ToColumn, FieldCount - 1) : -1;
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
