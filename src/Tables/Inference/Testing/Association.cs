namespace Shuttle.Tables.Inference.Testing;

/// <summary>Those of a linear statistic under the null hypothesis.</summary>
/// <param name="Mean">Less the observed value.</param>
internal sealed record NullMoments(double Mean, double Variance);

/// <summary>The two variables whose association a problem's margins leave free, and the sums that measure it.</summary>
internal sealed record Association(Problem Problem, int First, int Second)
{
    public bool IsTwoByTwo => Problem.Shape.LevelCount(First) == 2 && Problem.Shape.LevelCount(Second) == 2;

    /// <summary>Whether the model is that they are independent given all the others, and nothing more is known.</summary>
    public bool IsStratified => Decomposition.Of(Problem) is not null
        && new[] { First, Second }.All(left => Problem.Margins.Any(margin => Others(left).All(margin.Variables.Contains)));

    private string Strata =>
        Others(First).Except([Second]).Select(v => Problem.Shape.Variables[v].Name).ToArray() is [_, ..] names
        ? $", within each {string.Join(" and ", names)}"
        : "";

    /// <summary>Null unless just one pair of variables shares no margin, and each of the two is in some margin.</summary>
    public static Association? Of(Problem problem)
    {
        var shape = problem.Shape;
        bool Share(int a, int b) => problem.Margins.Any(margin => margin.Variables.Contains(a) && margin.Variables.Contains(b));
        int[] varying = [.. Enumerable.Range(0, shape.Rank).Where(v => shape.LevelCount(v) > 1)];
        var pairs = from a in varying from b in varying where a < b && (shape.Rank == 2 || !Share(a, b)) select (a, b);
        return problem.Kind == TableKind.Counts && pairs.Take(2).ToArray() is [var (first, second)]
            && Share(first, first) && Share(second, second)
            ? new Association(problem, first, second)
            : null;
    }

    /// <summary>The count at both first levels, whose coefficient is the log odds ratio; and that in words.</summary>
    public (LinearRow Term, string Contrast) OddsRatio()
    {
        var (rows, columns) = (Problem.Shape.Variables[First], Problem.Shape.Variables[Second]);
        return (
            Products([1, 0], [1, 0]),
            $"{columns.Name}={columns.Levels[0]} at {rows.Name}={rows.Levels[0]} with those at {rows.Levels[1]}{Strata}");
    }

    /// <summary>
    /// The sum of the products of the scores (Agresti, Mehta and Patel 1990), what its coefficient compares, and the
    /// scores in words.
    /// </summary>
    public (LinearRow Term, string Contrast, string Scoring) LinearByLinear()
    {
        var (rows, columns) = (Problem.Shape.Variables[First], Problem.Shape.Variables[Second]);
        var (one, other) = (ScoresOf(rows), ScoresOf(columns));
        return (
            Products(one.Scores.Values, other.Scores.Values) with { Scale = one.Scores.Scale * other.Scores.Scale },
            $"a score of {columns.Name} one higher at {rows.Name} + 1 with those at {rows.Name}{Strata}",
            $"{one.Words}; {other.Words}");
    }

    /// <summary>Of a sum of products, in closed form (Mantel 1963). Null unless it <see cref="IsStratified"/>.</summary>
    public NullMoments? Moments(LinearRow term)
    {
        if (!IsStratified)
        {
            return null;
        }

        var shape = Problem.Shape;
        double Score(int cell) => Array.BinarySearch(term.Cells, cell) is >= 0 and var place ? term.Coefficient(place) : 0;
        int Part(int cell, int variable) => shape.LevelOf(cell, variable) * shape.Stride(variable);
        double mean = 0, variance = 0;
        foreach (var stratum in Problem.Observed!.Cells.Zip(
            Problem.Observed.Counts, (cell, count) => (Cell: cell, Count: (double)count))
            .GroupBy(entry => entry.Cell - Part(entry.Cell, First) - Part(entry.Cell, Second)))
        {
            (int Part, double Count)[] Totals(int variable) =>
                [.. stratum.GroupBy(
                    entry => Part(entry.Cell, variable), (part, entries) => (part, entries.Sum(entry => entry.Count)))];
            var (rows, columns, people) = (Totals(First), Totals(Second), stratum.Sum(entry => entry.Count));
            double[] rowMeans =
                [.. rows.Select(row => columns.Sum(c => c.Count * Score(stratum.Key + row.Part + c.Part)) / people)];
            double[] columnMeans =
                [.. columns.Select(c => rows.Sum(row => row.Count * Score(stratum.Key + row.Part + c.Part)) / people)];
            double grand = rows.Zip(rowMeans, (row, rowMean) => row.Count * rowMean).Sum() / people;
            mean += stratum.Sum(entry => entry.Count * (grand - Score(entry.Cell)));
            variance += people < 2 ? 0 : rows.Select((row, i) => columns.Select((column, j) => row.Count * column.Count
                * Math.Pow(Score(stratum.Key + row.Part + column.Part) - rowMeans[i] - columnMeans[j] + grand, 2)).Sum()).Sum()
                / (people - 1);
        }

        return new NullMoments(mean, variance);
    }

    private static (Scores Scores, string Words) ScoresOf(Variable variable)
    {
        var (name, levels) = variable;
        var (scores, areLabels) = Scores.ForTrend(variable);
        if (areLabels)
        {
            return (scores, $"{name} by its own numbers");
        }

        if (variable.GivenScores is not null)
        {
            string[] pairs = [.. levels.Zip(scores.Values, (level, value) => $"{level} = {(decimal)value / scores.Scale}")];
            return (scores, $"{name} by {Names.List(pairs)}");
        }

        if (variable.Order != LevelOrder.Given && Scores.Numbers(levels).All(number => number is not null))
        {
            throw new InputException($"--statistic linear: the levels of '{name}' need over nine digits; round them");
        }

        if (levels.Contains("NA") || levels.Contains(""))
        {
            throw new InputException($"--statistic linear: a missing value of '{name}' has no score; use --missing drop");
        }

        string order = variable.Order == LevelOrder.Given ? "the order given" : "the file's order";
        return (scores, $"{name} 1 to {levels.Length} in {order} ({Names.List(levels)})");
    }

    private IEnumerable<int> Others(int variable) =>
        Enumerable.Range(0, Problem.Shape.Rank).Where(v => v != variable && Problem.Shape.LevelCount(v) > 1);

    private LinearRow Products(int[] first, int[] second)
    {
        var shape = Problem.Shape;
        long Product(int cell) => (long)first[shape.LevelOf(cell, First)] * second[shape.LevelOf(cell, Second)];
        int[] cells = Array.FindAll(Problem.Cells, cell => Product(cell) != 0);
        double largest = cells.Select(cell => (double)Math.Abs(Product(cell))).DefaultIfEmpty().Max();
        return largest <= int.MaxValue && largest * Problem.Observed!.Counts.Sum() <= Limits.Count
            ? new LinearRow(cells, Array.ConvertAll(cells, cell => (int)Product(cell)), 0, 0)
            : throw new InputException(
                "--statistic linear: the products of the scores are too large; rescale or round the levels");
    }
}
