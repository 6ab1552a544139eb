namespace Shuttle.Tables.Model;

/// <summary>A logistic regression as the user names it.</summary>
/// <param name="Outcome">The level of the response that is modelled.</param>
/// <param name="Covariates">Each is a column, or an interaction such as <c>age:sex</c>, which brings its parts with it.</param>
/// <param name="Categorical">Covariates whose levels are categories even though they are numbers.</param>
/// <param name="Term">What is under test, whose sufficient statistics are left free; null for goodness of fit.</param>
internal sealed record LogisticSpec(
    string Response, string Outcome, string[] Covariates, string[] Categorical, string? Term = null)
{
    /// <summary>The columns that the covariates use, given the names that a file has.</summary>
    public string[] Columns(string[] names) =>
        [.. Covariates.SelectMany(text => Terms(text, names)).SelectMany(term => term)
            .Distinct(StringComparer.OrdinalIgnoreCase)];

    /// <summary>The columns of each term in a list such as <c>race,age:sex</c>. A column's own name is never split.</summary>
    public static string[][] Terms(string text, string[] names)
    {
        string[] Split(string whole, params char[] marks) =>
            Names.IndexOf(names, whole) >= 0 ? [whole] : whole.Split(marks, StringSplitOptions.TrimEntries);
        return Array.ConvertAll(Split(text, ','), term => Split(term, ':', '*'));
    }
}

/// <summary>A logistic regression's fiber, and what is under test.</summary>
/// <param name="Term">The sufficient statistic of a single coefficient under test.</param>
/// <param name="Contrast">What that coefficient compares, in words.</param>
internal sealed record LogisticProblem(Problem Problem, LinearRow? Term, string? Contrast)
{
    /// <summary>The sufficient statistics where several coefficients are under test.</summary>
    public LinearRow[]? Added { get; init; }
}

/// <summary>
/// The tables with a logistic regression's sufficient statistics (Chen, Dinwoodie, Dobra and Huber 2005, section 3).
/// </summary>
internal static class LogisticModel
{
    private const int MaxOrder = 6; // Covariates in one interaction.

    /// <param name="table">Over the covariates, then the response.</param>
    /// <param name="crossed">
    /// Whether the problem keeps the covariates as its variables. Otherwise one variable lists the patterns that occur.
    /// </param>
    public static LogisticProblem Build(
        LogisticSpec spec, TableShape table, SparseTable counts, long maxCount, bool crossed = true)
    {
        int last = table.Find(spec.Response, "--response");
        string[] names = Array.ConvertAll(table.Variables, variable => variable.Name);
        if (last != table.Rank - 1 || table.Rank != spec.Columns(names).Length + 1)
        {
            throw new InputException("--covariates: name each covariate once, and not the response");
        }

        var (name, levels) = table.Variables[last];
        int outcome = Names.Find(levels, spec.Outcome, "--response", $"level of '{name}':");
        var response = new Variable(name, [levels[outcome], levels.Length == 2 ? levels[1 - outcome] : $"not {levels[outcome]}"]);
        Variable[] covariates = table.Variables[..^1];
        int[][] patterns = [.. counts.Cells.Select(cell => table.LevelsOf(cell)[..^1]).Distinct(SequenceComparer<int>.Instance)];
        if (patterns is [])
        {
            throw new InputException("--model logistic: the table has no people");
        }

        var shape = new TableShape([.. crossed ? covariates : [Listed(table, patterns)], response]);
        int[] outcomes = [.. patterns.Select((pattern, place) => crossed ? shape.NumberOf([.. pattern, 0]) : 2 * place)];
        var cellOf = patterns.Zip(outcomes).ToDictionary(SequenceComparer<int>.Instance);
        var observed = SparseTable.Sum(
            [.. counts.Cells.Select(table.LevelsOf).Select(cell => cellOf[cell[..^1]] + (cell[^1] == outcome ? 0 : 1))],
            [.. counts.Counts]);
        long[] dense = observed.ToDense(shape.CellCount);
        int[] categorical = [.. spec.Categorical.Select(covariate => table.Find(covariate, "--categorical"))];
        Scores?[] scores = [.. covariates.Select((covariate, v) => categorical.Contains(v) ? null : AsNumbers(covariate))];
        var design = new Design(covariates, scores, patterns, outcomes);
        var (kept, tested) = Terms(spec, names[..^1]);
        List<Margin> margins = [new([.. Enumerable.Range(0, shape.Rank - 1)]), new([shape.Rank - 1])];
        List<LinearRow> rows = [];
        foreach (int[] term in kept)
        {
            if (crossed && term.All(v => scores[v] is null))
            {
                margins.Add(new Margin([.. term, last]));
            }
            else
            {
                rows.AddRange(design.Statistics(term).Select(row => row.FixedAt(dense)));
            }
        }

        var problem = new Problem(shape, [.. margins], [], [.. rows], observed)
        {
            Kind = TableKind.Logistic,
            ExistingCells = [.. outcomes.SelectMany(cell => new[] { cell, cell + 1 })],
            MaxCount = maxCount,
        };
        if (tested is [var only] && only.All(v => scores[v] is not null || covariates[v].Levels.Length == 2))
        {
            var (statistic, contrast) = design.Coefficient(only);
            return new LogisticProblem(problem, statistic.FixedAt(dense), $"{name}={levels[outcome]} at {contrast}");
        }

        return new LogisticProblem(problem, null, null)
        {
            Added = tested is [] ? null : [.. tested.SelectMany(design.Statistics).Select(row => row.FixedAt(dense))],
        };
    }

    // Each term as its covariates. The model is hierarchical: it has every part of each of its interactions.
    private static (int[][] Kept, int[][] Tested) Terms(LogisticSpec spec, string[] names)
    {
        ulong[] Masks(string text, string option) => Array.ConvertAll(LogisticSpec.Terms(text, names), term =>
            term.Length <= MaxOrder
                ? Margin.Mask(term.Select(name => Names.Find(names, name, option, "covariate")))
                : throw new InputException($"{option}: an interaction may have at most {MaxOrder} covariates"));

        SortedSet<ulong> model = [];
        foreach (ulong term in spec.Covariates.SelectMany(text => Masks(text, "--covariates")))
        {
            for (ulong part = term; part != 0; part = (part - 1) & term)
            {
                model.Add(part);
            }
        }

        ulong[] tested = spec.Term is null ? [] : [.. Masks(spec.Term, "--term").Distinct()];
        model.ExceptWith(tested);
        if (model.FirstOrDefault(term => tested.Any(part => (part & ~term) == 0)) is not 0 and var interaction)
        {
            string name = string.Join(':', Margin.VariablesOf(interaction).Select(v => names[v]));
            throw new InputException($"--term: it is part of the interaction '{name}'; test that too, or leave it out");
        }

        return ([.. model.Select(Margin.VariablesOf)], Array.ConvertAll(tested, Margin.VariablesOf));
    }

    private static Variable Listed(TableShape table, int[][] patterns) => new(
        string.Join('/', table.Variables[..^1].Select(variable => variable.Name)),
        Array.ConvertAll(patterns, pattern => string.Join('/', table.Labels(pattern))));

    // Null for categories. Two decimals are two categories, which the coefficient compares.
    private static Scores? AsNumbers(Variable covariate)
    {
        if (covariate.GivenScores is not null)
        {
            return covariate.GivenScores;
        }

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
