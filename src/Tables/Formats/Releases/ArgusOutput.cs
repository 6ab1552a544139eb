using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats.Releases;

/// <summary>τ-Argus' results as lines of codes, value and status, with no header. The first line is the grand total.</summary>
internal static class ArgusOutput
{
    private const int SampleRows = 50;

    public static bool Recognises(InputFile file, ReadOptions options)
    {
        if (file.IsWorkbook || options.Grid || options.Records
            || !(file.Bytes is [(byte)'"' or (byte)'T', ..] or [0xEF, 0xBB, 0xBF, (byte)'"' or (byte)'T', ..]
                or [0xFF, 0xFE, ..]))
        {
            return false;
        }

        var rows = Rows(file, options with { Note = _ => { } }).Take(SampleRows).ToList();
        return rows is [{ Fields: [_, _, _, ..] first }, _, ..] && first[..^2].All(code => code.Any(char.IsLetter))
            && (HeadedRows.IsTotal(first[0]) || (rows.TrueForAll(row => Value(row) is not { } value || value <= Value(rows[0]))
                && rows.Exists(row => row.Fields[^1] is "11" or "14") && file.Bytes[0] == '"' && first[^1] == "1"))
            && rows.TrueForAll(row => Fault(row, first.Length) is null);
    }

    /// <summary>Its variables are <c>v1</c>, <c>v2</c> and so on.</summary>
    public static ReleaseSheet Read(InputFile file, ReadOptions options)
    {
        var rows = Rows(file, options).ToList();
        string[] totals = rows[0].Fields[..^2];
        foreach (var row in rows)
        {
            for (int v = 0; v < totals.Length; v++)
            {
                row.Fields[v] = Fault(row, totals.Length + 2) is { } fault ? throw file.Error(row.Line, fault)
                    : row.Fields[v] == totals[v] ? "Total" : row.Fields[v];
            }
        }

        string[] header = [.. totals.Select((_, v) => $"v{v + 1}"), "value", "status"];
        return new ReleaseSheet(file, header, 0, totals.Length, rows) { HasStatuses = true };
    }

    /// <summary>The true value, which a hidden cell's line may leave out.</summary>
    public static decimal? Value(SheetRow row) => row.Fields is [.., "-", "13" or "14"] ? 0
        : row.Fields is [.., var value, _] ? AmountText.Loose(value, false) : null;

    /// <summary>Statuses 3 to 9 are primary suppressions, by one rule or another.</summary>
    public static bool IsHidden(SheetRow row) => row.Fields[^1] is not ("1" or "2" or "10" or "13" or "14");

    public static bool IsSecondary(SheetRow row) => row.Fields[^1] is "11" or "12";

    private static string? Fault(SheetRow row, int width) =>
        row.Fields.Length != width ? $"the row has {row.Fields.Length} fields and the first has {width}"
        : !int.TryParse(row.Fields[^1], NumberStyles.None, CultureInfo.InvariantCulture, out int status) || status is < 1 or > 14
            ? $"{Names.Quote(row.Fields[^1])} is not one of τ-Argus' statuses, 1 to 14"
        : Value(row) is null && !(IsHidden(row) && row.Fields[^2] is "x" or "X" or "-")
            ? AmountText.Parse(row.Fields[^2], '.', out _)
        : null;

    private static IEnumerable<SheetRow> Rows(InputFile file, ReadOptions options)
    {
        using var reader = RowReader.For(file, options)();
        while (reader.MoveNext())
        {
            if (reader.UsedFields() > 0)
            {
                yield return new SheetRow(reader.ToArray(), reader.Line);
            }
        }
    }
}
