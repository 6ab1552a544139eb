using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <param name="ListedCells">The cells that the file lists, in its order.</param>
internal sealed record ObservedTable(TableShape Shape, SparseTable Counts, int[] ListedCells);

/// <summary>Reads an observed table from counts, records or a grid.</summary>
internal static class TableReader
{
    /// <summary>The variable whose levels are the columns of <see cref="ReadOptions.Outcomes"/>.</summary>
    public const string OutcomeVariable = "response";

    public static ObservedTable Read(InputFile file, ReadOptions options)
    {
        using var rows = new HeadedRows(file, options);
        if (options.CountColumn is { } named && !options.Grid)
        {
            Names.Find(rows.Header, named, $"{file.Name}:{rows.HeaderLine}", "count column");
        }

        int[] countColumns = options.Outcomes is { } outcomes
            ? Array.ConvertAll(outcomes, name => Names.Find(rows.Header, name, "--outcomes", "column"))
            : options.Records || options.Grid || rows.CountColumn() < 0 ? [] : [rows.CountColumn()];
        if (options.Outcomes is not null && Array.Find(options.Outcomes, IsOfTrials) is { } trials)
        {
            throw file.Error(
                rows.HeaderLine, $"--outcomes takes successes and failures, and {Names.Quote(trials)} looks like the "
                + "number of trials; add a column of failures, or rename this one");
        }

        if (options.Outcomes is [not ("y" or "Y"), "n" or "N"])
        {
            options.Note($"{file.Name}: '{options.Outcomes[1]}' was read as the failures, and not as the number of trials");
        }

        long missingRows = 0;
        var tally = options.Grid ? TallyGrid(rows)
            : countColumns.Length > 0 ? TallyCounts(rows, countColumns, options, ref missingRows) : TallyRecords(rows, options);
        if (tally.DistinctCells == 0)
        {
            throw file.Error(rows.HeaderLine, "there are no rows under the header");
        }

        var totals = new TotalRows(file, tally, options, mayHaveTotals: options.Grid || countColumns.Length > 0);
        foreach (string remark in tally.Variables.Select(variable => variable.TwinRemark()).OfType<string>())
        {
            options.Note($"{file.Name}: {remark}");
        }

        string[]? wanted = options is { Variables: { } some, Outcomes: not null }
            ? [.. some, OutcomeVariable]
            : options.Variables;
        var (variables, cells) = Project(totals, wanted);
        (variables, cells) = MissingValues.Apply(file, variables, cells, options, missing =>
            options.Grid ? missing.DistinctBy(cell => cell.Line).Count()
            : countColumns.Length > 0 ? missingRows
            : missing.Sum(cell => cell.Count));
        return Assemble(file, variables, cells);
    }

    private static bool IsOfTrials(string column) => TotalRows.MayBeTotal(column) || column.ToLowerInvariant() is "trials";

    private static CellTally TallyGrid(HeadedRows rows)
    {
        var tally = new CellTally(rows.File, GridLayout.VariableNames(rows));
        while (rows.MoveNext())
        {
            for (int column = 1; column < rows.Header.Length; column++)
            {
                // The corner where the totals meet is often left empty.
                if (!(rows[column].IsEmpty && HeadedRows.IsTotal(rows[0]) && HeadedRows.IsTotal(rows.Header[column])))
                {
                    tally.Label(0, rows[0]);
                    tally.Label(1, rows.Header[column]);
                    tally.Add(Count(rows, column), rows.Line);
                }
            }
        }

        return tally;
    }

    // A column that is summed over still shows which rows are totals, so it is tallied as "a total" or "not a total".
    private static CellTally TallyCounts(HeadedRows rows, int[] countColumns, ReadOptions options, ref long missingRows)
    {
        int[] all = [.. rows.VariableColumns(countColumns[0]).Except(countColumns)], kept = Kept(rows, all, options);
        string[] names = [.. all.Select(column => rows.Header[column])];
        var tally = options.Outcomes is null ? new CellTally(rows.File, names)
            : !names.Contains(OutcomeVariable) ? new CellTally(rows.File, [.. names, OutcomeVariable])
            : throw rows.File.Error(
                rows.HeaderLine, $"--outcomes makes a variable '{OutcomeVariable}'; rename the column of that name");
        var rowNames = new RowNames(rows, options.Variables is not null);
        bool[] keeps = [.. all.Select(kept.Contains)];
        while (rows.MoveNext())
        {
            rowNames.Take();
            bool missing = false;
            bool total = !options.TotalIsLevel && rows.HasRowNumbers && HeadedRows.IsTotal(rows[0]);
            for (int v = 0; v < all.Length && !options.TotalIsLevel; v++)
            {
                total |= HeadedRows.IsTotal(rows[all[v]]);
            }

            for (int v = 0; v < all.Length; v++)
            {
                ReadOnlySpan<char> label = total && rows[all[v]].IsEmpty ? "Total" : MissingValues.Label(rows[all[v]], options);
                missing |= keeps[v] && MissingValues.IsMark(label);
                if (label.IsEmpty && keeps[v])
                {
                    throw rows.File.Error(
                        rows.Line,
                        $"'{rows.Header[all[v]]}' is empty; write its level on every row, or if it is missing, say "
                            + "--missing drop or --missing level");
                }

                tally.Label(v, keeps[v] || TotalRows.MayBeTotal(label) ? label : "");
            }

            missingRows += missing && !total ? 1 : 0;
            foreach (int column in countColumns)
            {
                if (options.Outcomes is not null)
                {
                    tally.Label(all.Length, rows.Header[column]);
                }

                tally.Add(Count(rows, column), rows.Line);
            }
        }

        rowNames.Conclude(tally, options);
        return tally;
    }

    private static CellTally TallyRecords(HeadedRows rows, ReadOptions options)
    {
        int[] columns = Kept(rows, rows.VariableColumns(-1), options);
        var tally = new CellTally(rows.File, [.. columns.Select(column => rows.Header[column])]);
        var rowNames = new RowNames(rows, options.Variables is not null || options.Records);
        int records = 0, totalLine = 0, totalRows = 0;
        while (rows.MoveNext())
        {
            rowNames.Take();
            for (int v = 0; v < columns.Length; v++)
            {
                tally.Label(v, MissingValues.Label(rows[columns[v]], options));
            }

            tally.Add(1, rows.Line);
            records++;
            totalLine = HeadedRows.IsTotal(rows[0]) ? rows.Line : 0;
            totalRows += totalLine > 0 ? 1 : 0;
        }

        rowNames.Conclude(tally, options);
        if (!options.Records && !options.NoHeader && options.Variables is null && LooksLikeCounts(tally, records))
        {
            throw rows.File.Error(
                rows.HeaderLine, $"no column is called count, but {Names.Quote(tally.Variables[^1].Name)} looks like counts; "
                + "name it with --count-column, use --grid for a two-way grid, or --records if each row is one person");
        }

        if (totalLine > 0 && totalRows == 1 && !options.TotalIsLevel)
        {
            throw rows.File.Error(totalLine, "the last row looks like a total, not a record; remove it, or use --total-is-level");
        }

        // Counts under another name show as rows that never repeat, or as numbers in a column that is left out.
        bool unrepeated = records == tally.DistinctCells;
        if (!options.Records && unrepeated && !options.TotalIsLevel && tally.Cells().FirstOrDefault(
            cell => cell.Levels.Zip(tally.Variables)
                .Any(pair => HeadedRows.IsTotal(pair.Second.Levels[pair.First]))) is { } total)
        {
            throw rows.File.Error(
                total.Line,
                "this looks like a total, but no column is called count; name it with --count-column, or use --records");
        }

        int[] suspects = [.. rows.VariableColumns(-1)
            .Where(column => (unrepeated || !columns.Contains(column)) && rows.MayHoldCounts(column))];
        if (!options.Records && suspects.Length > 0)
        {
            options.Note($"{rows.File.Name}: each of its {records:N0} rows was read as one person; if "
                + $"{Names.Quote(rows.Header[suspects[^1]])} holds counts, name it with --count-column");
        }

        return tally;
    }

    // Varied whole numbers in the last column, beside labels that never repeat.
    private static bool LooksLikeCounts(CellTally tally, int records) =>
        tally.Variables is [_, .., var last] && records == tally.DistinctCells
        && last.Levels.All(level => CountText.Parse(level, false, out _) is null)
        && last.Levels.Any(level => level is not ("0" or "1" or "2"))
        && tally.Cells().Select(cell => cell.Levels[..^1]).Distinct(SequenceComparer<int>.Instance).Count() == records;

    private static int[] Kept(HeadedRows rows, int[] columns, ReadOptions options)
    {
        string[] names = [.. columns.Select(column => rows.Header[column])];
        return options.Variables is { } wanted
            ? [.. wanted.Select(name => columns[Names.Find(names, name, "--variables", "variable")]).Distinct()]
            : columns;
    }

    private static long Count(HeadedRows rows, int column) =>
        CountText.Parse(rows[column], rows.DecimalComma, out long count) is { } fault
            ? throw rows.File.Error(
                rows.Line, IsWithheld(rows[column]) ? $"{fault}; if it is hidden, give the file as a --release" : fault)
            : count;

    private static bool IsWithheld(ReadOnlySpan<char> text) =>
        FigureText.Parse(text.ToString(), false, new ReleaseRules(), out var range) is null && range.Lower < range.Upper;

    private static (Variable[], TalliedCell[]) Project(TotalRows data, string[]? wanted)
    {
        if (wanted is null)
        {
            return (data.Variables, data.Cells);
        }

        string[] names = Array.ConvertAll(data.Variables, variable => variable.Name);
        int[] kept = [.. wanted.Select(name => Names.Find(names, name, "--variables", "variable")).Distinct()];
        return (
            Array.ConvertAll(kept, v => data.Variables[v]),
            Array.ConvertAll(data.Cells, cell => cell with { Levels = Array.ConvertAll(kept, v => cell.Levels[v]) }));
    }

    private static ObservedTable Assemble(InputFile file, Variable[] variables, TalliedCell[] data)
    {
        long total = 0;
        foreach (var cell in data)
        {
            if ((total += cell.Count) > Limits.Count)
            {
                throw file.Error(cell.Line, "the counts add up to over the limit of 10^15");
            }
        }

        int[][] levels = Array.ConvertAll(data, cell => cell.Levels);
        var shape = TableShape.For(variables, levels);
        int[] cells = Array.ConvertAll(levels, cell => shape.NumberOf(cell));
        Dictionary<int, long> counts = [];
        for (int i = 0; i < cells.Length; i++)
        {
            counts[cells[i]] = counts.GetValueOrDefault(cells[i]) + data[i].Count;
        }

        int[] listed = [.. counts.Keys], occupied = Array.FindAll(listed, cell => counts[cell] > 0);
        Array.Sort(occupied);
        return new ObservedTable(shape, new SparseTable(occupied, Array.ConvertAll(occupied, cell => counts[cell])), listed);
    }
}
