using Shuttle.Tables.Bounds;

namespace Shuttle.Client.Reports;

/// <summary>A result's bounds in the units that the user gave, and what an analyst wants to know of them first.</summary>
internal sealed class BoundsDigest(Problem problem, BoundsResult result)
{
    private const int MaxBins = 10;
    private const int SmallCount = 2;

    private readonly long[]? counts = problem.Observed is null
        ? null
        : result.Selection.ValuesIn(problem.Observed, problem.Shape);

    public bool HasCounts => counts is not null;

    public IEnumerable<int> Items => Enumerable.Range(0, result.Selection.Count);

    /// <summary>The true count, if the table is known.</summary>
    public double? Count(int item) => counts is null ? null : Shown(item, counts[item]);

    public double Lower(int item) => Shown(item, result.Lower(item));

    public double Upper(int item) => Shown(item, result.Upper(item));

    public double? LowerReached(int item) => result.Reached.IsEmpty(item) ? null : Shown(item, result.Reached.Lower[item]);

    public double? UpperReached(int item) =>
        result.Reached.IsEmpty(item) || result.Proven.Upper[item] == Problem.Unbounded
            ? null
            : Shown(item, result.Reached.Upper[item]);

    public double Width(int item) => Upper(item) - Lower(item);

    /// <summary>How much of the proven intervals no witness reaches, and their width, summed over the bounded items.</summary>
    public (double Gap, double Width) Gap()
    {
        int[] bounded = [.. Items.Where(item => UpperReached(item) is not null)];
        double width = bounded.Sum(Width);
        return (width - bounded.Sum(item => UpperReached(item) - LowerReached(item) ?? 0), width);
    }

    /// <summary>A count is determined when one whole number is left for it.</summary>
    public bool IsDetermined(int item) =>
        problem.Amounts is null ? result.Proven.Lower[item] == result.Proven.Upper[item] : Width(item) == 0;

    /// <summary>
    /// The items that hold, or with no table may hold, one or two people: narrowest first, and then those known not to be
    /// empty.
    /// </summary>
    public List<int> Small()
    {
        List<int> small = [.. Items.Where(
            item => Count(item) is { } count ? count is > 0 and <= SmallCount : Upper(item) >= 1 && Lower(item) <= SmallCount)];
        small.Sort((a, b) => Width(a) != Width(b) ? Width(a).CompareTo(Width(b))
            : (Lower(a) > 0) != (Lower(b) > 0) ? Lower(b).CompareTo(Lower(a)) : a - b);
        return small;
    }

    /// <summary>The undetermined items by width: each width on its own if there are few, else in doubling ranges.</summary>
    public List<(string Label, int Count)> Widths()
    {
        List<int> open = [.. Items.Where(item => !IsDetermined(item))];
        double[] byItem = new double[result.Selection.Count], widths = new double[open.Count];
        open.ForEach(item => byItem[item] = Math.Max(1, Math.Floor(Width(item) + 1e-6)));

        // Sorting the items uses precompiled code; sorting the doubles would not.
        open.Sort((a, b) => byItem[a].CompareTo(byItem[b]));
        int distinct = 0;
        for (int i = 0; i < widths.Length; i++)
        {
            widths[i] = byItem[open[i]];
            distinct += i == 0 || widths[i] != widths[i - 1] ? 1 : 0;
        }

        bool few = distinct <= MaxBins;
        List<(string Label, int Count)> bins = [];
        for (int start = 0, end = 0; start < widths.Length; start = end)
        {
            double from = few || double.IsInfinity(widths[start]) ? widths[start] : Math.ScaleB(1, Math.ILogB(widths[start])),
                to = few ? from : (2 * from) - 1;
            while (end < widths.Length && widths[end] <= to)
            {
                end++;
            }

            bins.Add((double.IsInfinity(from) ? "unbounded" : from == to ? $"{from:0}" : $"{from:0}-{to:0}", end - start));
        }

        return bins;
    }

    /// <summary>A value of an item in the user's units.</summary>
    public double Shown(int item, double value) =>
        (value + result.Selection.OffsetOf(item, problem)) / (problem.Amounts?.Scale ?? 1);
}
