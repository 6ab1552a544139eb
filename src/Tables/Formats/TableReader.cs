using Shuttle.Tables.Formats.Details;
using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats;

/// <param name="ListedCells">The cells that the file lists, in its order.</param>
internal sealed record ObservedTable(TableShape Shape, SparseTable Counts, int[] ListedCells)
{
    public bool IsOfRecords { get; init; }

    /// <summary>The names of all columns of its file.</summary>
    public string[] Header { get; init; } = [];

    /// <summary>For amounts, what shows that the file knows who stands behind them; null if nothing does.</summary>
    public string? ContributorSign { get; init; }

    /// <summary>What the <see cref="ReadOptions.Details"/> say of its cells.</summary>
    public TableDetails? Details { get; init; }
}

/// <summary>Reads an observed table from counts, amounts, records or a grid.</summary>
internal static class TableReader
{
    /// <summary>The variable whose levels are the columns of <see cref="ReadOptions.Outcomes"/>.</summary>
    public const string OutcomeVariable = "response";

    public static ObservedTable Read(InputFile file, ReadOptions options, string[]? ignored = null) =>
        Read(file, new ProblemSource { Reading = options, Rules = new() { Ignored = ignored ?? [] } }).Table;

    /// <returns>The table in units of one over the scale, and the rules with the hierarchies that it took to read it.</returns>
    public static (ObservedTable Table, long Scale, ReleaseRules Rules) Read(InputFile file, ProblemSource source)
    {
        var (options, rules) = (source.Reading, source.Rules);
        using var rows = new HeadedRows(file, options);
        options = options.Details?.Sum is null ? options : options with { Variables = RecordSums.VariablesOf(rows, source) };
        var details = options.Details is null ? null : new DetailReader(rows, options);
        if (options.CountColumn is { } named && !options.Grid)
        {
            Names.Find(rows.Header, named, $"{file.Name}:{rows.HeaderLine}", "count column");
        }

        int countColumn = options.Records || options.Grid || options.Outcomes is not null ? -1
            : rules.Amounts ? rows.CountColumn()
            : CountEvidence.CountColumn(rows, options);
        int[] countColumns = options.Outcomes is { } outcomes
            ? Array.ConvertAll(outcomes, name => Names.Find(rows.Header, name, "--outcomes", "column"))
            : countColumn < 0 ? [] : [countColumn];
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

        ReleaseOptionCheck.CheckIgnored(source.Releases.Length == 0 ? rules.Ignored : [], rows.Header);
        rules = rules with { Hierarchies = [.. rules.Hierarchies, .. rows.Cube?.Hierarchies ?? []] };
        int[] ignored = [.. Enumerable.Range(0, rows.Header.Length).Except(countColumns).Where(c => rules.Ignores(rows.Header[c])
            || (rows.Cube is { } cube && c >= cube.FigureField)).Union(details?.Columns ?? [])];
        if (ignored.Length > 0 && options is { Grid: false, Variables: null })
        {
            string[] kept = [.. rows.VariableColumns(-1).Except(countColumns).Except(ignored).Select(c => rows.Header[c])];
            options = options with { Variables = kept };
        }

        bool hasFigures = options.Grid || countColumns.Length > 0 || details?.Named.Sum is not null;
        if (rules.Amounts && !hasFigures)
        {
            throw file.Error(
                rows.HeaderLine, $"no column is called count (there are {Names.List(rows.Header)}); name it with --count-column");
        }

        bool declaresSums = hasFigures && (rules.Amounts || rules.Hierarchies.Length + rules.Totals.Length > 0);
        var add = FigureAdder(rows, countColumns, options, rules.Amounts);
        long missingRows = 0;
        var tally = options.Grid ? TallyGrid(rows, declaresSums, add)
            : details?.Named.Sum is not null ? new RecordSums(rows, options, details).Tally(out missingRows)
            : hasFigures ? TallyCounts(rows, countColumns, options, declaresSums, add, details, ref missingRows)
            : TallyRecords(rows, options, details);
        if (tally.DistinctCells == 0)
        {
            throw file.Error(rows.HeaderLine, "there are no rows under the header");
        }

        var variables = Array.ConvertAll(tally.Variables, variable =>
            new Variable(variable.Name, [.. variable.Levels]) { Order = hasFigures ? LevelOrder.Listed : LevelOrder.ByChance });
        TalliedCell[] cells = [.. tally.Cells()];
        if (declaresSums)
        {
            (variables, cells, var hierarchies) =
                Subtotals.Remove(file, tally, source with { Reading = options, Rules = rules });
            rules = rules with { Hierarchies = hierarchies };
        }
        else if (hasFigures)
        {
            (variables, cells) = TotalRows.Remove(file, variables, cells, options);
        }

        foreach (string remark in tally.Variables.Select(variable => variable.TwinRemark()).OfType<string>())
        {
            options.Note($"{file.Name}: {remark}");
        }

        if (options.Variables is { } wanted && !declaresSums)
        {
            (variables, cells) = Project(variables, cells, options.Outcomes is null ? wanted : [.. wanted, OutcomeVariable]);
        }

        (variables, cells) = MissingValues.Apply(file, variables, cells, options, missing =>
            options.Grid ? missing.DistinctBy(cell => cell.Line).Count()
            : hasFigures ? missingRows
            : missing.Sum(cell => cell.Count));
        if (details?.Named.Sum is not null)
        {
            (variables, cells) = RecordSums.Sorted(variables, cells);
        }

        (variables, cells) = GivenLevels.Apply(variables, cells, rows.Header, options);
        string? sign = details?.Named.KnowsContributors == true ? $"{file.Name} gives their contributors"
            : rules.Amounts ? ContributorSigns.Find(rows, [.. countColumns, .. details?.Columns ?? []], tally, options, rules)
            : null;
        var table = Assemble(file, variables, cells) with
        {
            Header = rows.Header,
            ContributorSign = sign,
            IsOfRecords = !hasFigures,
            Details = details is null ? null : new TableDetails(details, tally, variables, cells, rules),
        };
        return (table, tally.Scale, rules);
    }

    private static bool IsOfTrials(string column) => TotalRows.MayBeTotal(column) || column.ToLowerInvariant() is "trials";

    private static CellTally TallyGrid(HeadedRows rows, bool mayHaveParents, Action<CellTally, int> add)
    {
        int last = Enumerable.Range(1, mayHaveParents ? Math.Max(0, rows.Header.Length - 2) : 0)
            .TakeWhile(rows.HoldsWords).Count();
        GridLayout.CheckLabels(rows.File, rows.HeaderLine, rows.Header[(last + 1)..]);
        var tally = new CellTally(rows.File, [.. rows.Header[..last], .. GridLayout.VariableNames(rows.Header[last])]);
        while (rows.MoveNext())
        {
            for (int column = last + 1; column < rows.Header.Length; column++)
            {
                // The corner where the totals meet is often left empty.
                if (!(rows[column].IsEmpty && HeadedRows.IsTotal(rows[0]) && HeadedRows.IsTotal(rows.Header[column])))
                {
                    for (int v = 0; v <= last; v++)
                    {
                        tally.Label(v, rows[v]);
                    }

                    tally.Label(last + 1, rows.Header[column]);
                    add(tally, column);
                }
            }
        }

        return tally;
    }

    // A column that is summed over still shows which rows are totals, so it is tallied as "a total" or "not a total".
    private static CellTally TallyCounts(
        HeadedRows rows, int[] countColumns, ReadOptions options, bool allowsBlanks, Action<CellTally, int> add,
        DetailReader? details, ref long missingRows)
    {
        int[] all = [.. rows.VariableColumns(countColumns[0]).Except(countColumns).Except(details?.Columns ?? [])];
        int[] kept = Kept(rows, all, options);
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
                if (label.IsEmpty && keeps[v] && !allowsBlanks)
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

                add(tally, column);
                details?.TakeSummed(tally, column);
            }
        }

        rowNames.Conclude(tally, options);
        return tally;
    }

    private static CellTally TallyRecords(HeadedRows rows, ReadOptions options, DetailReader? details)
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
            details?.Take(tally);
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

        // Counts under another name show as rows that never repeat.
        bool unrepeated = records == tally.DistinctCells;
        if (!options.Records && unrepeated && !options.TotalIsLevel && tally.Cells().FirstOrDefault(
            cell => cell.Levels.Zip(tally.Variables)
                .Any(pair => HeadedRows.IsTotal(pair.Second.Levels[pair.First]))) is { } total)
        {
            throw rows.File.Error(
                total.Line,
                "this looks like a total, but no column is called count; name it with --count-column, or use --records");
        }

        if (!options.Records && CountEvidence.Overlooked(rows, options, options.Variables is null ? [] : columns) is { } suspect)
        {
            options.Note($"{rows.File.Name}: each of its {records:N0} rows was read as one person; if "
                + $"{Names.Quote(suspect)} holds counts, name it with --count-column");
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

    // Adds the figure in one column of the current row to a tally.
    private static Action<CellTally, int> FigureAdder(HeadedRows rows, int[] countColumns, ReadOptions options, bool amounts)
    {
        InputException Refusal(int column, string fault) => rows.File.Error(rows.Line,
            new FigureText(new ReleaseRules(), false).Read(rows[column].ToString(), out var figure) is null
            && figure.Lower < figure.Upper ? $"{fault}; if it is hidden, give the file as a --release" : fault);
        if (!amounts)
        {
            return (tally, column) => tally.Add(
                CountText.Parse(rows[column], rows.DecimalComma, out long count) is { } fault
                    ? throw Refusal(column, fault) : count,
                rows.Line);
        }

        var texts = RowReader.All(RowReader.For(rows.File, options with { Note = _ => { } }))
            .Where(row => row.Line > rows.HeaderLine)
            .SelectMany(row => options.Grid ? row.Fields.Skip(1) : countColumns.Select(c => rows.FieldOf(row.Fields, c)));
        char? point = AmountText.PointOf(texts) ?? (rows.DecimalComma ? null : '.');
        return (tally, column) => tally.AddAmount(
            AmountText.Parse(rows[column].ToString(), point, out decimal amount) is { } fault
                ? throw Refusal(column, fault) : amount,
            rows.Line);
    }

    private static (Variable[], TalliedCell[]) Project(Variable[] variables, TalliedCell[] cells, string[] wanted)
    {
        string[] names = Array.ConvertAll(variables, variable => variable.Name);
        int[] kept = [.. wanted.Select(name => Names.Find(names, name, "--variables", "variable")).Distinct()];
        return (
            Array.ConvertAll(kept, v => variables[v]),
            Array.ConvertAll(cells, cell => cell with { Levels = Array.ConvertAll(kept, v => cell.Levels[v]) }));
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
        int[] occupied = [.. Enumerable.Range(0, data.Length).Where(i => data[i].Count > 0)];
        var counts = SparseTable.Sum(Array.ConvertAll(occupied, i => cells[i]), Array.ConvertAll(occupied, i => data[i].Count));
        return new ObservedTable(shape, counts, [.. cells.Distinct()]);
    }
}
