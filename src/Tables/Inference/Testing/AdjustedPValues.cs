namespace Shuttle.Tables.Inference.Testing;

/// <summary>
/// Adjustments for the number of tests. A p-value that is NaN stays so, and counts as 1 for the others, so that a run which
/// was stopped early never makes them smaller than the whole run would.
/// </summary>
internal static class AdjustedPValues
{
    /// <summary>Holm (1979), which bounds the chance of any false rejection.</summary>
    public static double[] Holm(double[] pValues)
    {
        double[] adjusted = [.. pValues];
        double largest = 0;
        foreach (var (rank, test) in Ascending(pValues).Index())
        {
            largest = Math.Max(largest, (pValues.Length - rank) * pValues[test]);
            adjusted[test] = Math.Min(1, largest);
        }

        return adjusted;
    }

    /// <summary>Benjamini and Hochberg (1995), which bounds the expected share of rejections that are false.</summary>
    public static double[] BenjaminiHochberg(double[] pValues)
    {
        double[] adjusted = [.. pValues];
        double least = 1;
        foreach (var (rank, test) in Ascending(pValues).Index().Reverse())
        {
            least = Math.Min(least, pValues[test] * pValues.Length / (rank + 1));
            adjusted[test] = least;
        }

        return adjusted;
    }

    private static IEnumerable<int> Ascending(double[] pValues) =>
        Enumerable.Range(0, pValues.Length).Where(test => !double.IsNaN(pValues[test])).OrderBy(test => pValues[test]);
}
