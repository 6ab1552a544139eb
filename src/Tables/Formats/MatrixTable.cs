namespace Shuttle.Tables.Formats;

/// <summary>
/// An observed table under the constraints of 4ti2 files. The matrix's columns are the table's cells in the order of its file.
/// Without a file of totals, the table's own are fixed.
/// </summary>
internal static class MatrixTable
{
    public static LoadedProblem Load(InputFile file, ProblemSource source)
    {
        var matrix = MatrixFiles.Read(source.Matrix!, source.Reading, source.MaxCount, needsTotals: false);
        var columns = matrix.Problem.Shape;
        var table = IsVector(file, source.Reading) ? ReadVector(file, source.Reading, columns) : ReadTable(file, source, columns);
        int[] cellOf = table.ListedCells;
        long[] counts = table.Counts.ToDense(table.Shape.CellCount);
        List<LinearRow> rows = [];
        foreach (var (given, (origin, line, label)) in matrix.Problem.ExplicitRows.Zip(matrix.Origins))
        {
            int[] cells = Array.ConvertAll(given.Cells, column => cellOf[column]);
            int[]? coefficients = given.Coefficients?.ToArray();
            Array.Sort(cells, coefficients);
            var row = given with { Cells = cells, Coefficients = coefficients };

            // A row is on no line where there is no file of totals.
            rows.Add(line == 0 ? row.FixedAt(counts) : row);
            if (!rows[^1].Holds(counts))
            {
                throw new InputException($"{origin}:{line}: the table has {row.Evaluate(counts)} for {label}, which this rules "
                    + "out; the matrix's columns must be the table's cells, in the order of its file");
            }
        }

        var problem = new Problem(table.Shape, [], [], [.. rows], table.Counts)
        {
            MaxCount = source.MaxCount,
            ExistingCells = cellOf.Length < table.Shape.CellCount ? [.. cellOf.Order()] : null,
        };
        return ProblemLoader.Checked(new LoadedProblem(problem) { FileOrder = cellOf });
    }

    // A vector of 4ti2 starts with its size: 1 by n, or n by 1.
    private static bool IsVector(InputFile file, ReadOptions options) =>
        !file.IsWorkbook && !options.NoHeader
        && file.Lines(options).Select(line => line.Text.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
            .FirstOrDefault(words => words.Length > 0) is [var height, var width]
        && (height == "1" || width == "1") && $"{height}{width}".All(char.IsAsciiDigit);

    private static ObservedTable ReadVector(InputFile file, ReadOptions options, TableShape columns)
    {
        long[] counts = MatrixFiles.ReadVector(
            file, options, new int[columns.CellCount], words => words.Whole("a count", 0, Limits.Count));
        return counts.Sum(count => (double)count) <= Limits.Count
            ? new ObservedTable(columns, SparseTable.FromDense(counts), [.. Enumerable.Range(0, counts.Length)])
            : throw file.Error("the counts add up to over the limit of 10^15");
    }

    private static ObservedTable ReadTable(InputFile file, ProblemSource source, TableShape columns)
    {
        var table = TableReader.Read(file, source.Reading, source.Rules.Ignored);
        if (!table.Shape.IsGrid)
        {
            throw table.Shape.TooLarge();
        }

        // Results name the columns by their numbers, and a table that does so too may list them in any order.
        if (table.Shape.Variables is [{ Name: "column" } numbered] && numbered.Levels.ToHashSet()
            .SetEquals(columns.Variables[0].Levels))
        {
            return table with
            {
                ListedCells = [.. table.ListedCells.OrderBy(
                cell => int.Parse(numbered.Levels[cell], CultureInfo.InvariantCulture))]
            };
        }

        if (table.IsOfRecords || table.ListedCells.Length != columns.CellCount)
        {
            throw file.Error($"must list one count for each of the matrix's {columns.CellCount:N0} columns, in their order, and "
                + (table.IsOfRecords ? "it has records" : $"it lists {table.ListedCells.Length:N0} cells"));
        }

        source.Reading.Note($"{file.Name}: the matrix's columns were taken to be its cells, in the order of its rows");
        return table;
    }
}
