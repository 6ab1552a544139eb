namespace Shuttle.Tables.Model;

/// <summary>A logistic regression as the user names it.</summary>
/// <param name="Outcome">The level of the response that is modelled.</param>
/// <param name="Categorical">Covariates whose levels are categories even though they are numbers.</param>
/// <param name="Term">The covariate under test, whose sufficient statistic is left free; null for goodness of fit.</param>
internal sealed record LogisticSpec(
    string Response, string Outcome, string[] Covariates, string[] Categorical, string? Term = null);

/// <summary>
/// The tables with a logistic regression's sufficient statistics (Chen, Dinwoodie, Dobra and Huber 2005, section 3).
/// </summary>
internal static class LogisticModel
{
    /// <param name="table">Over the covariates, then the response.</param>
    /// <param name="crossed">
    /// Whether the problem keeps the covariates as its variables. Otherwise one variable lists the patterns that occur.
    /// </param>
    /// <returns>The problem, and for the term under test its statistic and what its coefficient compares.</returns>
    public static (Problem Problem, LinearRow? Term, string? Contrast) Build(
        LogisticSpec spec, TableShape table, SparseTable counts, long maxCount, bool crossed = true)
    {
        int last = table.Find(spec.Response, "--response");
        if (last != table.Rank - 1 || table.Rank != spec.Covariates.Length + 1)
        {
            throw new InputException("--covariates: name each covariate once, and not the response");
        }

        var (name, levels) = table.Variables[last];
        int outcome = Names.Find(levels, spec.Outcome, "--response", $"level of '{name}':");
        var response = new Variable(name, [levels[outcome], levels.Length == 2 ? levels[1 - outcome] : $"not {levels[outcome]}"]);
        Variable[] covariates = table.Variables[..^1];
        int[][] patterns = [.. counts.Cells.Select(cell => table.LevelsOf(cell)[..^1]).Distinct(SequenceComparer<int>.Instance)];
        var shape = new TableShape([.. crossed ? covariates : [Listed(table, patterns)], response]);
        int[] outcomes = [.. patterns.Select((pattern, place) => crossed ? shape.NumberOf([.. pattern, 0]) : 2 * place)];
        var cellOf = patterns.Zip(outcomes).ToDictionary(SequenceComparer<int>.Instance);
        var observed = SparseTable.Sum(
            [.. counts.Cells.Select(table.LevelsOf).Select(cell => cellOf[cell[..^1]] + (cell[^1] == outcome ? 0 : 1))],
            [.. counts.Counts]);
        long[] dense = observed.ToDense(shape.CellCount);
        LinearRow Statistic(int covariate, Func<int, int> valueOf)
        {
            var terms = outcomes.Zip(patterns, (cell, pattern) => (Cell: cell, Value: valueOf(pattern[covariate])))
                .Where(term => term.Value != 0).ToArray();
            var row = new LinearRow([.. terms.Select(term => term.Cell)], [.. terms.Select(term => term.Value)], 0, 0);
            long sum = Int128.Abs(row.Evaluate(dense)) <= Limits.Count
                ? (long)row.Evaluate(dense)
                : throw new InputException("a covariate's sum is over the limit of 10^15; rescale it");
            return row with { Lower = sum, Upper = sum };
        }

        int tested = spec.Term is null
            ? -1
            : Names.Find([.. covariates.Select(variable => variable.Name)], spec.Term, "--term", "covariate");
        int[] categorical = [.. spec.Categorical.Select(covariate => table.Find(covariate, "--categorical"))];
        List<Margin> margins = [new([.. Enumerable.Range(0, shape.Rank - 1)]), new([shape.Rank - 1])];
        List<LinearRow> rows = [];
        (LinearRow? term, string? contrast) = (null, null);
        foreach (var (v, covariate) in covariates.Index())
        {
            var scores = categorical.Contains(v) ? null : AsNumbers(covariate);
            if (v == tested)
            {
                int[] coding = scores?.Values ?? Indicator(covariate);
                term = Statistic(v, level => coding[level]) with { Scale = scores?.Scale ?? 1 };
                contrast = $"{name}={levels[outcome]} at {covariate.Name}" + (scores is null
                    ? $"={covariate.Levels[1 - coding[0]]} with those at {covariate.Levels[coding[0]]}"
                    : $" + 1 with those at {covariate.Name}");
            }
            else if (scores is not null)
            {
                // The number of outcomes is fixed, so counting from the least value changes nothing and keeps the sums small.
                int least = scores.Values.Min();
                rows.Add(Statistic(v, level => scores.Values[level] - least));
            }
            else if (crossed)
            {
                margins.Add(new Margin([v, last]));
            }
            else
            {
                rows.AddRange(patterns.Select(pattern => pattern[v]).Distinct()
                    .Select(category => Statistic(v, level => level == category ? 1 : 0)));
            }
        }

        int[] existing = [.. outcomes.SelectMany(cell => new[] { cell, cell + 1 })];
        return (
            new Problem(shape, [.. margins], [], [.. rows], observed)
            {
                Kind = TableKind.Logistic,
                ExistingCells = existing,
                MaxCount = maxCount,
            },
            term,
            contrast);
    }

    private static Variable Listed(TableShape table, int[][] patterns) => new(
        string.Join('/', table.Variables[..^1].Select(variable => variable.Name)),
        Array.ConvertAll(patterns, pattern => string.Join('/', table.Labels(pattern))));

    // The level that sorts first is the reference, as in R, so that the order of the rows does not set the sign.
    private static int[] Indicator(Variable covariate) => covariate.Levels is [var first, var second]
        ? (Scores.Numbers(covariate.Levels) is [{ } one, { } other]
            ? one < other
            : string.Compare(first, second, StringComparison.OrdinalIgnoreCase) <= 0) ? [0, 1] : [1, 0]
        : throw new InputException($"--term: '{covariate.Name}' has {covariate.Levels.Length} categories and so not one "
            + "coefficient; test a numeric or two-level covariate");

    // Null for categories. Two decimals are two categories, which the coefficient compares.
    private static Scores? AsNumbers(Variable covariate)
    {
        var (name, levels) = covariate;
        var scores = Scores.Of(levels);
        decimal?[] numbers = Scores.Numbers(levels);
        return levels.Length <= 2 ? (scores?.Scale == 1 ? scores : null)
            : scores is not null || 2 * numbers.Count(number => number is not null) <= levels.Length ? scores
            : Array.IndexOf(numbers, null) is >= 0 and var odd
                ? throw new InputException($"--covariates: '{name}' is mostly numbers but has the level "
                    + $"{Names.Quote(levels[odd])}; correct it, use --missing drop if it marks a missing value, or list "
                    + "the covariate under --categorical")
            : throw new InputException($"--covariates: the values of '{name}', such as "
                + $"{Names.Quote(levels.MaxBy(level => level.Length)!)}, need over nine digits; round or rescale them, or list "
                + "the covariate under --categorical");
    }
}
