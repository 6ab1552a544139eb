using MathNet.Numerics;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>
/// Subtotals that might all be true together, scored by description length: the bits that their arithmetic explains, less the
/// bits that it takes to say which labels they join. So a chance equality, picked from many that could have been, scores below 0.
/// </summary>
internal sealed class SubtotalForest
{
    // Every label is in one of some runs, each led by a subtotal that is larger than its shown parts, and no total speaks against
    // it.
    private readonly bool isPlain;

    public SubtotalForest(Siblings family, IReadOnlyList<Relation> relations)
    {
        Relations = relations;
        HashSet<int> parts = [.. relations.SelectMany(relation => relation.Parts)],
            parents = [.. relations.Select(relation => relation.Parent)];
        Roots = [.. Enumerable.Range(0, family.Count).Where(label => !parts.Contains(label))];
        Strays = Array.FindAll(Roots, label => !parents.Contains(label));
        Signs = relations.Sum(relation => relation.Signs);
        Score = relations.Sum(relation => relation.Bits) - Math.Min(OrderedCost(),
            ShuffledCost(family.Count)) - (Strays.Length > 0 ? 2 : 0);
        isPlain = family.Total is null && Roots.Length == relations.Count && Strays.Length == 0 && IsAdjacent
            && relations.All(relation => relation is { Bits: >= 1, Parts.Length: > 1 })
            && relations.DistinctBy(relation => relation.Parent < relation.Parts[0]).Count() == 1;
        if (family.Total is { } total)
        {
            // The total speaks for whichever it fits better: the roots, or all labels.
            (double Bits, int Signs)? Fit(IEnumerable<int> labels) => family.Sum(labels) is var (sum, shown)
                ? Siblings.Weigh(total, sum, new int[shown.Length], false) : null;
            var (nested, flat) = (Fit(Roots), Fit(Enumerable.Range(0, family.Count)));
            Score += nested is null ? double.NegativeInfinity : nested.Value.Bits - (flat?.Bits ?? -6);
            Signs += flat is null ? nested?.Signs ?? 0 : 0;
        }
    }

    public IReadOnlyList<Relation> Relations { get; }

    /// <summary>The labels that are parts of none.</summary>
    public int[] Roots { get; }

    /// <summary>The roots that have no parts either.</summary>
    public int[] Strays { get; }

    public int Signs { get; }

    public double Score { get; }

    /// <summary>Whether it is one total of all the other labels.</summary>
    public bool IsTotal => Relations.Count == 1 && Strays.Length == 0;

    /// <summary>
    /// How far the score is above that which flat tables seldom reach by chance. That is lowest for the layouts that offices use
    /// most, where every label has a place. The thresholds come from simulation; one equality passes only as a total or in plain
    /// runs.
    /// </summary>
    public double Margin => Score - (IsTotal ? 0.5
        : Signs < 2 ? (isPlain ? -1.5 : double.PositiveInfinity)
        : Strays.Length > 0 ? (Relations.Count > 1 ? 2 : 4)
        : Relations.Any(relation => relation.Parts.Length == 1) ? -2
        : Roots.Length < Relations.Count ? -3.5
        : -8);

    /// <summary>Whether each subtotal stands right above or below all that it holds.</summary>
    public bool IsAdjacent => double.IsFinite(OrderedCost());

    public bool IsEvident => Margin >= 0;

    /// <summary>The same for forests with the same relations.</summary>
    public string Key => string.Join(';', Relations.OrderBy(relation => relation.Parent)
        .Select(relation => $"{relation.Parent}:{string.Join(',', relation.Parts.Order())}"));

    /// <summary>The bits that say how many parts a subtotal has. Two or three are the most likely.</summary>
    public static double SizeCost(int parts) => parts == 1 ? 3 : 1.5 * Math.Log2(parts) - 0.3;

    public static double Choices(int from, int chosen) => SpecialFunctions.BinomialLn(from, Math.Min(from, chosen)) / Math.Log(2);

    // Each subtotal is picked from the labels that are still free, and then its parts.
    private double ShuffledCost(int count)
    {
        double cost = -SpecialFunctions.FactorialLn(Relations.Count) / Math.Log(2);
        foreach (var (done, relation) in Relations.OrderBy(relation => relation.Parts.Length).Index())
        {
            int size = relation.Parts.Length;
            cost += Math.Log2(Math.Max(2, count - (Roots.Length > 1 ? done : 0))) + Choices(count - 1, size)
                + (size == count - 1 ? 1 : SizeCost(size));
            count -= size;
        }

        return Math.Max(cost, Relations.Count);
    }

    // Where each subtotal stands right above or below all that it holds, only the sizes and the places of strays need saying.
    private double OrderedCost()
    {
        var byParent = Relations.ToDictionary(relation => relation.Parent);
        bool adjacent = true;
        (int First, int Last, int Count) Span(int label)
        {
            var span = (First: label, Last: label, Count: 1);
            foreach (var (first, last, count) in (byParent.GetValueOrDefault(label)?.Parts ?? []).Select(Span))
            {
                span = (Math.Min(span.First, first), Math.Max(span.Last, last), span.Count + count);
            }

            adjacent &= span.Last - span.First + 1 == span.Count && (label == span.First || label == span.Last);
            return span;
        }

        Array.ForEach(Roots, root => Span(root));
        int above = Relations.Count(relation => relation.Parent < relation.Parts[0]), groups = Roots.Length - Strays.Length;
        return !adjacent ? double.PositiveInfinity
            : 1 + Choices(Relations.Count, above) + Choices(Roots.Length, groups)
                + (Strays.Length > 0 ? Math.Log2(groups + 1) : 0)
                + Relations.Sum(relation => Roots is [var top] && top == relation.Parent ? 1
                    : 0.5 + SizeCost(relation.Parts.Length));
    }
}
