using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats.Details;

/// <summary>Reads one column of a file's rows as exact numbers from 0 up.</summary>
internal sealed class AmountColumn
{
    private const int MaxPlainDigits = 15;

    private readonly HeadedRows rows;
    private readonly int column;

    // Finding the decimal mark may take a pass over the file, which a column of whole numbers is spared.
    private readonly Lazy<char?> point;

    public AmountColumn(HeadedRows rows, int column, ReadOptions options)
    {
        this.rows = rows;
        this.column = column;
        var texts = RowReader.All(RowReader.For(rows.File, options with { Note = _ => { } }))
            .Where(row => row.Line > rows.HeaderLine).Select(row => rows.FieldOf(row.Fields, column));
        point = new(() => AmountText.PointOf(texts) ?? (rows.DecimalComma ? null : '.'));
    }

    public string Name => rows.Header[column];

    /// <summary>The current row's number, or null if it is empty or marked as missing.</summary>
    public decimal? Read()
    {
        var text = rows[column];
        if (rows.Issue(column)?.FigureFault is { } unreadable)
        {
            throw rows.File.Error(rows.Line, unreadable);
        }

        if (MissingValues.IsMark(text))
        {
            return null;
        }

        if (text.Length <= MaxPlainDigits && (!text.Contains('.') || point.Value == '.')
            && decimal.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal plain))
        {
            return plain;
        }

        if (AmountText.Parse(text.ToString(), point.Value, out decimal value) is not { } fault)
        {
            return value;
        }

        throw Error(text is ['-' or '\u2212', _, ..] && AmountText.Parse(text[1..].ToString(), point.Value, out _) is null
            ? $"{Names.Quote(text.ToString())} is negative. The rules, and the bounds that a reader puts on a hidden cell, "
                + "rest on no contribution being below 0; tabulate gains and losses apart, each as positive amounts"
            : fault);
    }

    public InputException Error(string cause) => rows.File.Error(rows.Line, $"in {Names.Quote(Name)}, {cause}");
}
