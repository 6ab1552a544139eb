namespace Shuttle.Tables.Formats;

/// <summary>
/// Turns an observed table into the problem of a genotype, logistic or square model, with any releases as further rows.
/// </summary>
internal static class ModelLoader
{
    private const int MaxCrossedForTerm = 1 << 16;

    /// <summary>Reads the columns that the model and its groups use.</summary>
    public static ObservedTable Read(InputFile file, ProblemSource source)
    {
        var options = source.Reading;
        if (source.Logistic is { } spec)
        {
            using var rows = new HeadedRows(file, options with { Note = _ => { } });
            string[] columns = spec.Columns(rows.Header);
            options = options with { Variables = options.Outcomes is null ? [.. columns, spec.Response] : columns };
        }

        return TableReader.Read(
            file,
            options.Variables is null ? options : options with { Variables = [.. source.By, .. options.Variables] },
            source.Releases.Length == 0 ? source.Rules.Ignored : null);
    }

    public static LoadedProblem Load(ProblemSource source, ObservedTable table)
    {
        if (source.Square is { } square)
        {
            return Square(source, square, table);
        }

        if (source.Logistic is { } spec)
        {
            // A test of one term names no cell, so it need not pay for the patterns that no one has.
            bool crossed = source.Releases.Length > 0
                || (table.Shape.IsGrid && source.By is []
                    && (spec.Term is null || table.Shape.CellCount <= MaxCrossedForTerm));
            var model = LogisticModel.Build(spec, table.Shape, table.Counts, source.MaxCount, crossed);
            var problem = model.Problem;
            if (table.Shape.Variables[^1] is { Levels.Length: > 2 } response)
            {
                source.Reading.Note($"{source.Table}: the response has {response.Levels.Length} levels, and all but "
                    + $"{Names.Quote(spec.Outcome)} count as failures");
            }

            LinearRow[] rows = [.. problem.Rows, .. ReleaseRows(source, problem.Shape, problem.Observed!, cell => cell)];
            var whole = new Problem(problem.Shape, problem.Margins, [], rows, problem.Observed)
            {
                Kind = problem.Kind,
                ExistingCells = problem.ExistingCells,
                MaxCount = problem.MaxCount,
            };
            return ProblemLoader.Checked(new LoadedProblem(whole)
            {
                Term = model.Term,
                Contrast = model.Contrast,
                Added = model.Added is null ? null : (model.Added, $"one with {spec.Term}"),
            });
        }

        table = table.Shape.Rank == 1 ? GenotypeColumn.Split(table, source.Table!, source.Reading) : table;
        if (table.Shape.Rank != 2 || table.Shape.Variables.Any(GenotypeColumn.Holds))
        {
            string names = Names.List([.. table.Shape.Variables.Select(variable => Names.Quote(variable.Name))]);
            throw new InputException($"{source.Table}: give one column of genotypes or two of alleles, and not "
                + $"{names}; choose with --variables");
        }

        var (first, second) = (table.Shape.Variables[0], table.Shape.Variables[1]);
        string[] alleles = [.. first.Levels.Union(second.Levels)];
        var shape = new TableShape([first with { Levels = alleles }, second with { Levels = alleles }]);
        int[] seconds = Array.ConvertAll(second.Levels, allele => Array.IndexOf(alleles, allele));
        int Genotype(int cell) =>
            Genotypes.CellOf(alleles.Length, table.Shape.LevelOf(cell, 0), seconds[table.Shape.LevelOf(cell, 1)]);
        var observed = SparseTable.Sum(Array.ConvertAll(table.Counts.Cells, Genotype), [.. table.Counts.Counts]);
        var genotypes = Genotypes.Problem(
            shape, observed, ReleaseRows(source, shape, observed, cell => Genotypes.Fold(shape, cell)), source.MaxCount);
        return ProblemLoader.Checked(
            new LoadedProblem(genotypes) { FileOrder = [.. table.ListedCells.Select(Genotype).Distinct()] });
    }

    // Both variables get all the levels, in one order. Records may well lack some level of one of them.
    private static LoadedProblem Square(ProblemSource source, SquareModel model, ObservedTable table)
    {
        if (table.Shape.Variables is not [var first, var second])
        {
            string names = Names.List([.. table.Shape.Variables.Select(variable => Names.Quote(variable.Name))]);
            throw new InputException(
                $"--model {model.Name()} is for two variables, and not {names}; choose with --variables or --by");
        }

        string[] levels = [.. first.Levels.Union(second.Levels)], lone =
            [.. levels.Except(first.Levels.Intersect(second.Levels))];
        if (lone.Length == levels.Length)
        {
            throw new InputException($"--model {model.Name()} needs the same levels on both sides, but '{first.Name}' has "
                + $"{Names.List(first.Levels)} and '{second.Name}' has {Names.List(second.Levels)}");
        }

        if (lone.Length > 0)
        {
            source.Reading.Note(
                $"{source.Table}: only one of the two variables has {Names.List(lone)}; in the other, each is empty");
        }

        var shape = new TableShape([Widened(first), Widened(second)]);
        int[] seconds = Array.ConvertAll(second.Levels, level => Array.IndexOf(levels, level));
        int Moved(int cell) => (table.Shape.LevelOf(cell, 0) * levels.Length) + seconds[table.Shape.LevelOf(cell, 1)];
        var observed = SparseTable.Sum(Array.ConvertAll(table.Counts.Cells, Moved), [.. table.Counts.Counts]);
        long[] counts = observed.ToDense(shape.CellCount);
        LinearRow[] rows =
            [.. model.Rows(levels.Length)
                .Select(row => row.FixedAt(counts)), .. ReleaseRows(source, shape, observed, cell => cell)];
        var problem = new Problem(shape, model.Margins(), [], rows, observed) { MaxCount = source.MaxCount };
        return ProblemLoader.Checked(
            new LoadedProblem(problem) { Square = model, FileOrder = Array.ConvertAll(table.ListedCells, Moved) });

        Variable Widened(Variable variable)
        {
            int[] places = Array.ConvertAll(levels, level => Array.IndexOf(variable.Levels, level));
            if (variable.GivenScores is not null && places.Contains(-1))
            {
                throw new InputException($"--scores: '{variable.Name}' lacks some levels of the square; list them with --levels");
            }

            var scores =
                variable.GivenScores is { } given ? given with { Values = Array.ConvertAll(places, l => given.Values[l]) } : null;
            return variable with { Levels = levels, Order = first.Order, GivenScores = scores };
        }
    }

    private static List<LinearRow> ReleaseRows(ProblemSource source, TableShape shape, SparseTable observed, Func<int, int> fold)
    {
        if (source.Releases.Length == 0)
        {
            return [];
        }

        var loaded = ProblemLoader.WithReleases(source, new ObservedTable(shape, observed, []));
        if (loaded.Problem.CellCount != shape.CellCount)
        {
            throw new InputException("--release: with --model, a release can name only levels that the table has");
        }

        long[] counts = observed.ToDense(shape.CellCount);
        return [.. loaded.Published.Select(published =>
        {
            var row = new LinearRow(
                [.. published.Figure.Block.Cells(shape).Select(fold).Distinct().Order()],
                null,
                published.Figure.Lower,
                published.Figure.Upper);
            return row.Holds(counts) ? row : throw published.RulesOut((long)row.Evaluate(counts), shape);
        })];
    }
}
