namespace Shuttle.Tables.Model;

/// <summary>The design matrix of a logistic regression: each term's columns, as sums over the cells of the outcome.</summary>
/// <param name="scores">For each covariate, its values; null if it has categories.</param>
/// <param name="patterns">The levels of the covariates in each pattern that occurs.</param>
/// <param name="outcomes">The cell of the outcome in each pattern.</param>
internal sealed class Design(Variable[] covariates, Scores?[] scores, int[][] patterns, int[] outcomes)
{
    /// <summary>For each combination of a term's categories, the sum of the product of its numbers.</summary>
    public IEnumerable<LinearRow> Statistics(int[] term)
    {
        // The model has the term's parts too, so counting from the least values changes nothing and keeps the sums small.
        var numbers = term.Where(v => scores[v] is not null).Select(v => (v, FromLeast(scores[v]!.Values))).ToArray();
        int[] categorical = Array.FindAll(term, v => scores[v] is null);
        return Enumerable.Range(0, patterns.Length)
            .GroupBy(pattern => Array.ConvertAll(categorical, v => patterns[pattern][v]), SequenceComparer<int>.Instance)
            .Select(group => Products(group, numbers));
    }

    /// <summary>For a term of numbers and pairs of categories, its one statistic, and what its coefficient compares.</summary>
    public (LinearRow Statistic, string Contrast) Coefficient(int[] term)
    {
        (int, int[]) Coding(int v) => (v, scores[v]?.Values ?? (Reference(v) == 0 ? [0, 1] : [1, 0]));
        var statistic = Products(Enumerable.Range(0, patterns.Length), Array.ConvertAll(term, Coding));
        double scale = term.Aggregate(1.0, (product, v) => product * (scores[v]?.Scale ?? 1));
        statistic = statistic with { Scale = scale < 1e18 ? (long)scale : throw TooLarge() };
        if (term is [var only] && scores[only] is null)
        {
            return (statistic, $"{Compared(only)} with those at {covariates[only].Levels[Reference(only)]}");
        }

        string product = string.Join(" × ", term.Select(v => scores[v] is null ? $"({Compared(v)})" : covariates[v].Name));
        return (statistic, $"{product} + 1 with those at {product}");
    }

    private static int[] FromLeast(int[] values)
    {
        int least = values.Min();
        return Array.ConvertAll(values, value => value - least);
    }

    private static InputException TooLarge() =>
        new("the products in an interaction need over nine digits; round or rescale them");

    private string Compared(int v) => $"{covariates[v].Name}={covariates[v].Levels[1 - Reference(v)]}";

    // Unless the user orders them, the level that sorts first, as in R, so that the order of the rows does not set the sign.
    private int Reference(int v)
    {
        string[] levels = covariates[v].Levels;
        bool isInOrder = Scores.Numbers(levels) is [{ } one, { } other]
            ? one < other
            : string.Compare(levels[0], levels[1], StringComparison.OrdinalIgnoreCase) <= 0;
        return isInOrder || covariates[v].Order == LevelOrder.Given ? 0 : 1;
    }

    private LinearRow Products(IEnumerable<int> chosen, (int Covariate, int[] Values)[] factors)
    {
        int Product(int pattern)
        {
            double product =
                factors.Aggregate(1.0, (sofar, factor) => sofar * factor.Values[patterns[pattern][factor.Covariate]]);
            return Math.Abs(product) <= int.MaxValue ? (int)product : throw TooLarge();
        }

        int[] terms = [.. chosen.Where(pattern => Product(pattern) != 0)];
        return new LinearRow(Array.ConvertAll(terms, pattern => outcomes[pattern]), Array.ConvertAll(terms, Product), 0, 0);
    }
}
