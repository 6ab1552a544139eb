namespace Shuttle.Tables.Formats;

/// <summary>
/// Turns an observed table into the problem of a genotype or logistic model, with any releases as further rows.
/// </summary>
internal static class ModelLoader
{
    private const int MaxCrossedForTerm = 1 << 16;

    /// <summary>Reads the columns that the model uses.</summary>
    public static ObservedTable Read(InputFile file, ProblemSource source) => TableReader.Read(file, source switch
    {
        { Logistic: null } => source.Reading,
        { Logistic: var spec, Reading.Outcomes: null } => source.Reading with { Variables = [.. spec.Covariates, spec.Response] },
        { Logistic: var spec } => source.Reading with { Variables = spec.Covariates },
    });

    public static LoadedProblem Load(ProblemSource source, ObservedTable table)
    {
        if (source.Logistic is { } spec)
        {
            // A test of one term names no cell, so it need not pay for the patterns that no one has.
            bool crossed = source.Releases.Length > 0
                || (table.Shape.IsGrid && (spec.Term is null || table.Shape.CellCount <= MaxCrossedForTerm));
            var (problem, term, contrast) = LogisticModel.Build(spec, table.Shape, table.Counts, source.MaxCount, crossed);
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
            return ProblemLoader.Checked(new LoadedProblem(whole) { Term = term, Contrast = contrast });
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
