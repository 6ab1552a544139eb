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
    private const int LargestValue = 1_000_000_000;

    /// <param name="table">Over the covariates, then the response.</param>
    /// <returns>The problem, and for the term under test its statistic and what its coefficient compares.</returns>
    public static (Problem Problem, LinearRow? Term, string? Contrast) Build(
        LogisticSpec spec, TableShape table, SparseTable counts, long maxCount)
    {
        int response = table.Find(spec.Response, "--response");
        if (response != table.Rank - 1 || table.Rank != spec.Covariates.Length + 1)
        {
            throw new InputException("--covariates: name each covariate once, and not the response");
        }

        var (name, levels) = table.Variables[response];
        int outcome = Names.Find(levels, spec.Outcome, "--response", $"level of '{name}':");
        var shape = new TableShape([
            .. table.Variables[..^1],
            new Variable(name, [levels[outcome], levels.Length == 2 ? levels[1 - outcome] : $"not {levels[outcome]}"])]);
        var observed = SparseTable.Sum(
            Array.ConvertAll(counts.Cells, cell => (2 * (cell / levels.Length)) + (cell % levels.Length == outcome ? 0 : 1)),
            [.. counts.Counts]);
        long[] dense = observed.ToDense(shape.CellCount);
        int[] outcomes = [.. observed.Cells.Select(cell => cell & ~1).Distinct()];
        LinearRow Statistic(Func<int, int> valueAt)
        {
            int[] cells = [.. outcomes.Where(cell => valueAt(cell) != 0)];
            var row = new LinearRow(cells, Array.ConvertAll(cells, cell => valueAt(cell)), 0, 0);
            long sum = Int128.Abs(row.Evaluate(dense)) <= Limits.Count
                ? (long)row.Evaluate(dense)
                : throw new InputException("a covariate's sum is over the limit of 10^15; rescale it");
            return row with { Lower = sum, Upper = sum };
        }

        int tested = spec.Term is null
            ? -1
            : Names.Find([.. table.Variables[..^1].Select(variable => variable.Name)], spec.Term, "--term", "covariate");
        int[] categorical = [.. spec.Categorical.Select(covariate => table.Find(covariate, "--categorical"))];
        List<Margin> margins = [new([.. Enumerable.Range(0, response)]), new([response])];
        List<LinearRow> rows = [];
        (LinearRow? term, string? contrast) = (null, null);
        for (int v = 0; v < response; v++)
        {
            int[]? values = categorical.Contains(v) ? null : Values(shape.Variables[v]);
            if (v == tested)
            {
                var (covariate, categories) = shape.Variables[v];
                int[] coding = values ?? Indicator(shape.Variables[v]);
                term = Statistic(cell => coding[shape.LevelOf(cell, v)]);
                contrast = values is null
                    ? $"{name}={levels[outcome]} at {covariate}={categories[1 - coding[0]]} with those at {categories[coding[0]]}"
                    : $"{name}={levels[outcome]} at {covariate} + 1 with those at {covariate}";
            }
            else if (values is null)
            {
                margins.Add(new Margin([v, response]));
            }
            else
            {
                // The number of outcomes is fixed, so counting from the least value changes nothing and keeps the sums small.
                int least = values.Min();
                rows.Add(Statistic(cell => values[shape.LevelOf(cell, v)] - least));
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

    // The level that sorts first is the reference, as in R, so that the order of the rows does not set the sign.
    private static int[] Indicator(Variable covariate) => covariate.Levels is [var first, var second]
        ? (Number(first) is { } one && Number(second) is { } other
            ? one < other
            : string.Compare(first, second, StringComparison.OrdinalIgnoreCase) <= 0) ? [0, 1] : [1, 0]
        : throw new InputException($"--term: '{covariate.Name}' has {covariate.Levels.Length} categories and so not one "
            + "coefficient; test an integer or two-level covariate");

    private static decimal? Number(string level) =>
        decimal.TryParse(level, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value) ? value : null;

    // The levels as integers, or null if they are categories.
    private static int[]? Values(Variable covariate)
    {
        decimal?[] numbers = Array.ConvertAll(covariate.Levels, Number);
        int odd = Array.FindIndex(
            numbers, number => number is not { } value || !decimal.IsInteger(value) || Math.Abs(value) > LargestValue);
        return odd < 0 ? Array.ConvertAll(numbers, number => (int)number!.Value)
            : numbers.Length <= 2 || 2 * numbers.Count(number => number is not null) <= numbers.Length ? null
            : throw new InputException($"--covariates: '{covariate.Name}' is mostly numbers but has the "
                + $"level {Names.Quote(covariate.Levels[odd])}; "
                + "make its values whole numbers up to 10^9, or list it under --categorical");
    }
}
