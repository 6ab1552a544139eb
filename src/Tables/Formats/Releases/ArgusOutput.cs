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

        var rows = RowReader.All(RowReader.For(file, options with { Note = _ => { } })).Take(SampleRows).ToList();
        return rows is [{ Fields: [_, _, _, ..] first }, _, ..] && first[..^2].All(code => code.Any(char.IsLetter))
            && (HeadedRows.IsTotal(first[0]) || (rows.TrueForAll(row => Value(row) is not { } value || value <= Value(rows[0]))
                && rows.Exists(row => row.Fields[^1] is "11" or "14") && file.Bytes[0] == '"' && first[^1] == "1"))
            && rows.TrueForAll(row => Fault(row, first.Length) is null);
    }

    /// <summary>Its variables are <c>v1</c>, <c>v2</c> and so on.</summary>
    public static ReleaseSheet Read(InputFile file, ReadOptions options)
    {
        var rows = RowReader.All(RowReader.For(file, options)).ToList();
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

    /// <summary>The true table behind τ-Argus' output, which lists hidden values too; null if it leaves one out.</summary>
    public static SparseTable? TrueTable(LinkedRelease release)
    {
        var shape = release.Shape;
        if (release.Files is not [{ Sheet.HasStatuses: true } file] || !shape.IsGrid || release.UnlistedCells > 0
            || file.Rows.Exists(row => Value(row.Source) is null))
        {
            return null;
        }

        long[] table = new long[shape.CellCount];
        var figures = release.Of(file).Figures;
        long Units(PublishedFigure item) => release.Units(Value(item.Row!.Source)!.Value, item.Place);
        figures.FindAll(item => item.Figure.Block.CellCount(shape) == 1)
            .ForEach(item => table[item.Figure.Block.Cells(shape)[0]] = Units(item));
        foreach (var (place, item) in figures.Index())
        {
            int[] cells = item.Figure.Block.Cells(shape);
            long sum = cells.Select(cell => table[cell]).Aggregate(0L, FigureLines.Add);
            if (sum > Limits.Count)
            {
                throw file.File.Error("the figures add up to over the limit of 15 digits");
            }

            if (Math.Abs(sum - Units(item)) > (cells.Length + 1) / 2)
            {
                throw file.File.Error(item.Line,
                    $"{string.Join(", ", item.Row!.Source.Fields[..^2])} is {item.Row.Source.Fields[^2]}, but its "
                    + $"cells add up to {(decimal)sum / release.Scale}; give each variable's .hrc file, as in --hierarchy "
                    + "v1=FILE");
            }

            // As in a JJ file, a total that was rounded apart is taken to be known as the sum that it is.
            release.Figures[place] = item.IsWithheld ? item
                : item with { Figure = item.Figure with { Lower = sum, Upper = sum } };
        }

        return SparseTable.FromDense(table);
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
}
