using System.Text.RegularExpressions;

namespace Shuttle.Tables.Formats;

/// <summary>
/// A suppressed table as τ-Argus and sdcTable write it: cells with their true values, then the relations among them.
/// </summary>
internal static class JjFile
{
    private const int MaxDecimals = 6;
    public const decimal NoBound = 1e20m;

    /// <summary>A line of 0, a line with the number of cells, and a cell's nine words, or eight without its status.</summary>
    public static bool Is(InputFile file, ReadOptions options) =>
        IsNamedSo(file) || (!file.IsWorkbook && file.Bytes is [(byte)'0', ..]
        && file.Lines(options).Take(3).Select(line => line.Text.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
            .ToArray() is [["0"], [_], { Length: 8 or 9 }]);

    public static bool IsNamedSo(InputFile file) => file.Name.EndsWith(".jj", StringComparison.OrdinalIgnoreCase);

    public static LoadedProblem Read(InputFile file, ReadOptions options, bool areAmounts = false) =>
        Read(file, options, areAmounts, mayHideMore: false).Loaded;

    /// <summary>The same text with other statuses for some cells, which are counted from 0.</summary>
    public static string Marked(InputFile file, ReadOptions options, IEnumerable<(int Cell, string Status)> changes)
    {
        const int Opening = 2, WordsInCell = 9, Status = 3;
        using var reader = file.Text(options)();
        var marks = changes.ToDictionary(change => Opening + ((long)change.Cell * WordsInCell) + Status, change => change.Status);
        long word = 0;
        return Regex.Replace(reader.ReadToEnd(), @"[^\s():]+", match => marks.GetValueOrDefault(word++, match.Value));
    }

    /// <param name="areAmounts">Whether the values are amounts even if all are whole.</param>
    /// <param name="mayHideMore">Whether cells that are published keep their bounds, since they may yet be hidden.</param>
    public static (LoadedProblem Loaded, List<Cell> Cells) Read(
        InputFile file, ReadOptions options, bool areAmounts, bool mayHideMore)
    {
        using var words = new Words(file, options);
        words.Whole("the 0 that starts a JJ file", 0, 0);
        long count = words.Whole("the number of cells", 1, Limits.Cells);
        List<Cell> cells = [];
        int firstIndex = 0;
        while (cells.Count < count)
        {
            firstIndex = (int)words.Whole(
                "the next cell's index",
                cells.Count + firstIndex,
                cells.Count + (cells.Count == 0 ? 1 : firstIndex)) - cells.Count;
            cells.Add(ReadCell(words));
        }

        int[] outside = [.. cells.Where(cell => cell.Hidden && (cell.Value < cell.Lower || cell.Value > cell.Upper))
            .Select(cell => cell.Line)];
        if (outside.Length > 0)
        {
            options.Note($"{file.Name}:{outside[0]}: a hidden value lies outside its own bounds, so no outsider can know them; "
                + $"each bound that a value breaks was dropped ({outside.Length:N0} such cells)");
        }

        // Cells need a floor, so a negative one without any gets one that is far below every value.
        decimal magnitude = cells.Sum(cell => Math.Abs(cell.Value));
        cells = cells.ConvertAll(cell => cell.Hidden || (mayHideMore && cell.Status == 's')
            ? cell with
            {
                Lower = cell.Value >= cell.Lower ? cell.Lower : cell.Value >= 0 ? 0 : -magnitude,
                Upper = cell.Value <= cell.Upper ? cell.Upper : NoBound,
            }
            : cell with { Lower = cell.Value, Upper = cell.Value });
        var amounts = Units(file, cells, areAmounts);
        long Whole(int cell, decimal amount) =>
            (long)Math.Clamp((amount * amounts.Scale) - amounts.Offsets[cell], 0, Limits.Count);
        long[] values = [.. cells.Select((cell, j) => Whole(j, cell.Value))];
        var rows = ReadRelations(words, cells, firstIndex, values, options, file.Name);

        // Bounds are rounded inwards, so that every witness keeps them. Only those of counts lose anything by it.
        Figure[] figures = [.. cells.Select((cell, j) => new Figure(
            new SuperCell([[j]]), Whole(j, Math.Ceiling(cell.Lower * amounts.Scale) / amounts.Scale),
            Whole(j, Math.Floor(cell.Upper * amounts.Scale) / amounts.Scale)))];
        var shape = new TableShape([new Variable("index", [.. cells.Select((_, j) => $"{j + firstIndex}")])]);
        bool counts = !areAmounts && amounts.Scale == 1 && !amounts.Offsets.ContainsAnyExcept(0);
        var loaded = new LoadedProblem(
            new Problem(shape, [], figures, rows, SparseTable.FromDense(values)) { Amounts = counts ? null : amounts })
        {
            Hidden = cells.Index().Where(item => item.Item.Hidden).ToDictionary(
                item => item.Index, item => item.Item.Status == 'u' ? item.Item.Levels(values[item.Index], amounts.Scale) : null),
        };
        return (loaded, cells);
    }

    private static Cell ReadCell(Words words)
    {
        decimal value = words.Number("the cell's value"), cost = words.Number("the cell's cost");
        string status = words.Word("the cell's status").ToLowerInvariant();
        return status is "s" or "z" or "u" or "m" or "x" or "w"
            ? new Cell(
                value,
                cost,
                status[0],
                words.Number("the lower bound"),
                words.Number("the upper bound"),
                Level(),
                Level(),
                Level(),
                words.Line)
            : throw words.Error(decimal.TryParse(status, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
                ? "the cells have no status, so nothing says which are hidden; in sdcTable, export the protected table with "
                    + "writeJJFormat(createJJFormat(x)) from a version that writes it, or add s, u or x after each cost"
                : $"unknown status {Names.Quote(status)}; use s, z, u, m, x or w");
        decimal Level() => Math.Max(0, words.Number("a protection level"));
    }

    private static Amounts Units(InputFile file, List<Cell> cells, bool areAmounts)
    {
        long scale = 1;
        foreach (var cell in cells)
        {
            while (!decimal.IsInteger(cell.Value * scale))
            {
                scale = scale < Math.Pow(10, MaxDecimals)
                    ? scale * 10
                    : throw file.Error(cell.Line, $"the value {cell.Value} has over {MaxDecimals} decimals; round it");
            }
        }

        // Amounts are real numbers, so the grid is made fine enough for their bounds too.
        Cell? TooLarge(long units) => cells.Find(cell => Math.Max(Math.Abs(cell.Value), -cell.Lower) * units > Limits.Count / 2);
        bool real = areAmounts || scale > 1 || cells.Exists(cell => cell.Lower < 0);
        bool CutsBound(Cell cell) => cell.Upper * scale is > Limits.Count / 20 and <= Limits.Count;
        while (real && scale < Math.Pow(10, MaxDecimals) && TooLarge(10 * scale) is null && !cells.Exists(CutsBound)
            && cells.Exists(cell => !decimal.IsInteger(cell.Lower * scale) || !decimal.IsInteger(cell.Upper * scale)))
        {
            scale *= 10;
        }

        return TooLarge(scale) is { } huge
            ? throw file.Error(huge.Line, "the value or lower bound has over 14 digits; use a larger unit, or a nearer bound")
            : new Amounts(scale, [.. cells.Select(cell => (long)Math.Min(0, Math.Floor(cell.Lower * scale)))]);
    }

    // Totals that were rounded apart are often a little off. Each relation is therefore read as holding for the true values.
    private static LinearRow[] ReadRelations(
        Words words, List<Cell> cells, int firstIndex, long[] values, ReadOptions options, string name)
    {
        List<LinearRow> rows = [];
        List<int> offLines = [];
        for (long left = words.Whole("the number of constraints", 0, Limits.Coefficients); left > 0; left--)
        {
            decimal excess = -words.Number("a constraint's right-hand side"), largest = 0;
            SortedDictionary<int, int> terms = [];
            for (long term = words.Whole("the number of terms", 0, cells.Count); term > 0; term--)
            {
                int cell = (int)words.Whole("a cell's index", firstIndex, firstIndex + cells.Count - 1) - firstIndex,
                    coefficient = (int)words.Whole("a coefficient", -1000, 1000);
                terms[cell] = terms.GetValueOrDefault(cell) + coefficient;
                (excess, largest) = (excess + (coefficient * cells[cell].Value), Math.Max(largest, Math.Abs(cells[cell].Value)));
            }

            if (Math.Abs(excess) > Math.Max(Math.Max(1, terms.Count / 2m), largest / 1000))
            {
                throw words.Error($"the cells of this constraint miss their total by {Math.Abs(excess)}, which is more than "
                    + $"rounding explains; correct their values");
            }

            offLines.AddRange(excess == 0 ? [] : [words.Line]);
            var row = new LinearRow([.. terms.Keys.Where(cell => terms[cell] != 0)], [.. terms.Values.Where(a => a != 0)], 0, 0);
            long total = Int128.Abs(row.Evaluate(values)) < Problem.Unbounded / 4
                ? (long)row.Evaluate(values)
                : throw words.Error("the constraint's terms add up to over 2^61");
            rows.Add(row with { Lower = total, Upper = total });
        }

        words.ExpectEnd("the last constraint");
        if (offLines.Count > 0)
        {
            options.Note($"{name}:{offLines[0]}: the cells miss their total slightly, and the difference was taken as known "
                + $"({offLines.Count:N0} such constraints)");
        }

        return [.. rows];
    }

    public sealed record Cell(
        decimal Value, decimal Cost, char Status, decimal Lower, decimal Upper, decimal Below, decimal Above, decimal Sliding,
        int Line)
    {
        public bool Hidden => Status is not ('s' or 'z');

        /// <param name="value">In units of one over the scale, as the result is.</param>
        public Protection Levels(long value, long scale)
        {
            long Units(decimal level) => (long)Math.Min(Limits.Count, Math.Ceiling(level * scale));
            return new Protection(Units(Sliding), value - Units(Below), value + Units(Above));
        }
    }
}
