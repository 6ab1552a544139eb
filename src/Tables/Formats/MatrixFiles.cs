namespace Shuttle.Tables.Formats;

/// <summary>The files of 4ti2: each is its numbers of rows and columns, and then its entries.</summary>
internal static class MatrixFiles
{
    /// <summary>Reads PREFIX.mat and .rhs, and .rel, .lb and .ub where they exist.</summary>
    /// <param name="needsTotals">False where only the matrix matters, so that .rhs may be missing.</param>
    public static LoadedProblem Read(string prefix, ReadOptions options, long maxCount, bool needsTotals)
    {
        prefix = prefix.EndsWith(".mat", StringComparison.Ordinal) && options.Files.Exists(prefix)
            ? prefix[..^4]
            : prefix;
        var (matrix, columns) = ReadRows(options.Files.Open($"{prefix}.mat"), options, null);
        Dictionary<string, int[]> lines = [];
        T[]? Vector<T>(string extension, int length, Func<Words, T> read, bool required = false) =>
            required || options.Files.Exists($"{prefix}.{extension}")
                ? ReadVector(options.Files.Open($"{prefix}.{extension}"), options, lines[extension] = new int[length], read)
                : null;
        static long? Limit(Words words) =>
            words.Word("a bound") is var word && word == "*" ? null : words.Whole(word, "a bound", 0, Limits.Count);

        long[] totals = Vector("rhs", matrix.Count, words => words.Whole("a total", -Limits.Count, Limits.Count), needsTotals)
            ?? new long[matrix.Count];
        string[]? relations = Vector("rel", matrix.Count, Relation);
        long[]? lower = Vector("lb", columns, words => Limit(words) ?? throw words.Error(
                "'*' leaves a column free below, but cells are nonnegative here; write 0, or shift the "
                    + "column by its least value")),
            upper = Vector("ub", columns, words => Limit(words) ?? Problem.Unbounded);
        Vector(
            "sign",
            columns,
            words => words.Word("a sign") == "1" ? 1 : throw words.Error("cells are nonnegative here, so every sign must be 1"));

        var rows = matrix.Select((row, i) => row with
        {
            Lower = relations?[i] == "<" ? -Problem.Unbounded : totals[i],
            Upper = relations?[i] == ">" ? Problem.Unbounded : totals[i],
        });
        int[] limited = [.. Enumerable.Range(0, columns).Where(j => lower?[j] > 0 || upper?[j] < Problem.Unbounded)];
        Figure[] figures = [
            .. limited.Select(j => new Figure(new SuperCell([[j]]), lower?[j] ?? 0, upper?[j] ?? Problem.Unbounded))];
        var shape = new TableShape([new Variable("column", [.. Enumerable.Range(1, columns).Select(j => $"{j}")])]);
        (string, int, string) Origin(string extension, int place, string what) =>
            ($"{prefix}.{extension}", lines.GetValueOrDefault(extension)?[place] ?? 0, $"{what} {place + 1}");
        return new LoadedProblem(new Problem(shape, [], figures, [.. rows], null) { MaxCount = maxCount })
        {
            Origins = [
                .. limited.Select(j => Origin(lower?[j] > 0 ? "lb" : "ub", j, "column")),
                .. matrix.Select((_, i) => Origin("rhs", i, "row"))],
        };
    }

    /// <summary>Reads a matrix as sparse rows.</summary>
    /// <param name="width">The number of columns that it must have, if that is known.</param>
    public static (List<LinearRow> Rows, int Columns) ReadRows(InputFile file, ReadOptions options, int? width)
    {
        using var words = new Words(file, options);
        long height = words.Whole("the number of rows", 0, Limits.Cells),
            columns = words.Whole("the number of columns", 1, Limits.Cells);
        if (height * columns > Limits.Coefficients || columns != (width ?? columns))
        {
            throw words.Error(width is not null && columns != width
                ? $"has {columns} columns and the problem has {width} cells"
                : $"{height:N0} rows of {columns:N0} entries pass the limit of {Limits.Coefficients:N0}");
        }

        List<LinearRow> rows = [];
        while (rows.Count < height)
        {
            List<int> cells = [], coefficients = [];
            for (int j = 0; j < columns; j++)
            {
                if (words.Whole("an entry", -1_000_000_000, 1_000_000_000) is not 0 and var entry)
                {
                    cells.Add(j);
                    coefficients.Add((int)entry);
                }
            }

            rows.Add(new LinearRow([.. cells], coefficients.TrueForAll(a => a == 1) ? null : [.. coefficients], 0, 0));
        }

        words.ExpectEnd("the last row");
        return (rows, (int)columns);
    }

    private static string Relation(Words words) => words.Word("a relation") switch
    {
        "<" or "<=" or "-1" => "<",
        "=" or "==" or "0" => "=",
        ">" or ">=" or "1" => ">",
        var word => throw words.Error($"{Names.Quote(word)} is not a relation; write <, = or >, or -1, 0 or 1"),
    };

    /// <param name="lines">Takes the line of each entry.</param>
    public static T[] ReadVector<T>(InputFile file, ReadOptions options, int[] lines, Func<Words, T> read)
    {
        int length = lines.Length;
        using var words = new Words(file, options);
        long rows = words.Whole("the number of rows", 0, Limits.Cells),
            columns = words.Whole("the number of columns", 0, Limits.Cells);
        if (rows * columns != length || Math.Min(rows, columns) > 1)
        {
            throw words.Error($"is {rows} by {columns}, and the matrix needs 1 by {length}");
        }

        var values = new T[length];
        for (int i = 0; i < length; i++)
        {
            values[i] = read(words);
            lines[i] = words.Line;
        }

        words.ExpectEnd("the last entry");
        return values;
    }
}
