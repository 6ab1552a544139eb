namespace Shuttle.Tables.Formats;

/// <summary>What a table's rows say of a column that may hold its counts, or may be a variable of records.</summary>
/// <param name="Figures">The share of the column's fields that are numbers.</param>
/// <param name="AreCounts">Whether all of them are whole numbers from 0 up.</param>
/// <param name="IsFactor">Whether it has few values, each of them several times, as a treatment has.</param>
/// <param name="RepeatLine">The first line whose other columns repeat an earlier line's, as in records; or 0.</param>
/// <param name="Identifier">One of several other columns that is different on nearly every line, as in records.</param>
internal sealed record CountEvidence(double Figures, bool AreCounts, bool IsFactor, int RepeatLine, string? Identifier)
{
    private const int MaxRows = 1_000_000; // Rows that are looked at.
    private const int MaxFactorValues = 10;
    private const int MinRowsForIdentifier = 8;

    /// <summary>
    /// The column of counts, or −1 for records. <c>count</c>, <c>freq</c> and <c>frequency</c> are taken at their word. R's
    /// <c>n</c> and pandas' <c>size</c> are also common names of variables, so the rows must bear them out.
    /// </summary>
    /// <exception cref="InputException">The evidence is mixed.</exception>
    public static int CountColumn(HeadedRows rows, ReadOptions options)
    {
        int column = rows.CountColumn();
        bool isN = column >= 0 && rows.Header[column] is "n" or "N" && options.CountColumn is null;
        bool isSize = column < 0 && rows.Header is [_, .., "size"];
        if (!isN && !isSize)
        {
            return column;
        }

        column = isSize ? rows.Header.Length - 1 : column;
        if (options.Variables?.Contains(rows.Header[column], StringComparer.OrdinalIgnoreCase) == true)
        {
            return -1;
        }

        var evidence = Of(rows.File, options, column);
        if (evidence.Figures < 0.5 || (isSize && (!evidence.AreCounts || evidence.RepeatLine > 0)))
        {
            return -1;
        }

        string name = Names.Quote(rows.Header[column]);
        if (evidence.Doubt(isLast: column == rows.Header.Length - 1) is { } doubt)
        {
            throw rows.File.Error(rows.HeaderLine, $"{name} may hold the counts or be a variable, since {doubt}; say "
                + $"--count-column {rows.Header[column]}, or --records if each row is one person");
        }

        if (evidence.RepeatLine > 0)
        {
            options.Note($"{rows.File.Name}: {name} was read as the counts, although line {evidence.RepeatLine} repeats an "
                + "earlier line's levels; if each row is one person, say --records");
        }

        return column;
    }

    /// <summary>Of a file that was read as records: a column that could have been its counts, or null.</summary>
    /// <param name="variables">The columns that the user named as variables.</param>
    public static string? Overlooked(HeadedRows rows, ReadOptions options, int[] variables)
    {
        string[] hints = ["count", "freq", "num", "total", "weight", "cases", "people", "persons", "pop", "value", "n_"];
        bool IsHinted(int column) => hints.Any(hint => rows.Header[column].Contains(hint, StringComparison.OrdinalIgnoreCase));
        return rows.VariableColumns(-1).Except(variables)
            .Where(column => (column == rows.Header.Length - 1 || IsHinted(column)) && rows.MayHoldCounts(column))
            .Where(column => Of(rows.File, options, column) is { AreCounts: true, RepeatLine: 0, Identifier: null })
            .Select(column => rows.Header[column]).LastOrDefault();
    }

    // Labels are compared by their hashes, since a collision can only raise a doubt.
    private static CountEvidence Of(InputFile file, ReadOptions options, int column)
    {
        using var rows = new HeadedRows(file, options with { Note = _ => { } });
        int[] others = rows.VariableColumns(column);
        var labels = Array.ConvertAll(others, _ => new HashSet<ulong>());
        HashSet<ulong> cells = [], values = [];
        int count = 0, figures = 0, counts = 0, repeatLine = 0;
        for (; count < MaxRows && rows.MoveNext(); count++)
        {
            ulong cell = 0;
            for (int v = 0; v < others.Length; v++)
            {
                cell = Hash(cell + 1, rows[others[v]]);
                labels[v].Add(Hash(0, rows[others[v]]));
            }

            if (!cells.Add(cell) && repeatLine == 0)
            {
                repeatLine = rows.Line;
            }

            values.Add(Hash(0, rows[column]));
            bool isCount = CountText.Parse(rows[column], rows.DecimalComma, out _) is null;
            counts += isCount ? 1 : 0;
            figures += isCount || !rows[column].ToString().Any(char.IsLetter) ? 1 : 0;
        }

        int identifier = others.Length > 1 && count >= MinRowsForIdentifier
            ? Array.FindIndex(labels, seen => seen.Count >= 0.8 * count)
            : -1;
        return new CountEvidence(
            count == 0 ? 1 : (double)figures / count,
            counts == count,
            values.Count is > 1 and <= MaxFactorValues && count >= 2 * values.Count,
            repeatLine,
            identifier < 0 ? null : rows.Header[others[identifier]]);
    }

    // FNV-1a.
    private static ulong Hash(ulong start, ReadOnlySpan<char> text)
    {
        ulong hash = (start * 0x9E3779B97F4A7C15) ^ 0xCBF29CE484222325;
        foreach (char letter in text)
        {
            hash = (hash ^ letter) * 0x100000001B3;
        }

        return hash;
    }

    // Programs write the counts last, after labels that never repeat.
    private string? Doubt(bool isLast)
    {
        if (RepeatLine > 0 && (IsFactor || !isLast))
        {
            return $"line {RepeatLine} repeats an earlier line's other columns";
        }

        if (Identifier is not null && (IsFactor || !isLast))
        {
            return $"{Names.Quote(Identifier)} tells nearly every row apart, as in records";
        }

        return IsFactor && !isLast ? "it has few values and is not the last column" : null;
    }
}
