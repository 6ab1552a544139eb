using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>Looks for levels that are sums of others, by their figures and by their codes.</summary>
internal sealed class UndeclaredSums
{
    private readonly LinkedRelease release;
    private readonly List<Siblings> families;
    private readonly CancellationToken stop;

    /// <param name="truth">The true table, if it was given.</param>
    public UndeclaredSums(LinkedRelease release, SparseTable? truth, CancellationToken stop = default)
    {
        (this.release, this.stop) = (release, stop);
        families = [.. Enumerable.Range(0, release.Shape.Rank)
            .SelectMany(v => Siblings.Of(release, v, new(() => Tightened(v, truth))))];
    }

    /// <summary>The links of the subtotals that one variable's figures are evidence of.</summary>
    public List<(string? Parent, string Child)> Evident(int variable) => [.. families.Where(family => family.Variable == variable)
        .SelectMany(family => Links(family, Likeliest(Forests(family))?.Relations ?? []))];

    public IEnumerable<Doubt> Doubts()
    {
        foreach (var family in families)
        {
            var forests = Forests(family);
            var best = Likeliest(forests);
            if (Coded(family) is { } coded)
            {
                yield return coded;
            }

            if ((best is not null && IsBeyondChance(family, best) ? Summed(family, best, forests) : Layered(family)) is { } doubt)
            {
                yield return doubt;
            }
        }
    }

    // A plain total goes before a forest that adds little to it. What lies under it is looked for once it is declared.
    private static SubtotalForest? Likeliest(List<SubtotalForest> forests) => forests.Where(forest => forest.IsEvident)
        .MaxBy(forest => forest.Score + (forest.IsTotal ? 8 : forest.Strays.Length == 0 ? 5 : 0));

    private static IEnumerable<(string?, string)> Links(Siblings family, IEnumerable<Relation> relations) =>
        relations.SelectMany(relation =>
        relation.Parts.Select(part => ((string?)family.Labels[relation.Parent], family.Labels[part]))
            .Prepend((null, family.Labels[relation.Parent])));

    private static string Sentence(Siblings family, Relation relation) =>
        $"{Names.Quote(family.Labels[relation.Parent])} "
            + $"{(relation.Signs > 1 && !family.IsLikelyTotal(relation.Parent) ? "is" : "could be")} "
        + (relation.Parts.Length == family.Count - 1 && family.Count > 3 ? "the sum of all the others"
            : string.Join(" + ", relation.Parts.Order().Take(4).Select(part => Names.Quote(family.Labels[part])))
                + (relation.Parts.Length > 4 ? $" + {relation.Parts.Length - 4:N0} more" : ""));

    // A large hierarchy has many sets of siblings, and each is one more chance for an accident.
    private bool IsBeyondChance(Siblings family, SubtotalForest best) =>
        (family.Holder is null || families.Count < MinFamiliesToCorrect
            || (best.Signs > 1 && best.Margin >= Math.Log2(families.Count)))
        && BeatsShuffles(family, best);

    // A permutation test. In a long, sparse list the scores overstate the evidence, because a label that is large in one line
    // is large in all. Shuffling the labels keeps their sizes and marks, and parts any true subtotal from its neighbours.
    private bool BeatsShuffles(Siblings family, SubtotalForest best)
    {
        if (family.Count < MinLabelsToShuffle || best.Margin >= SureBits || best.IsTotal || !best.IsAdjacent)
        {
            return true;
        }

        double needed = best.Margin - ShuffleBits - Math.Log2(families.Count);
        var random = new Kernels.RandomStream(family.Count);
        return Enumerable.Range(0, Shuffles).Select(_ => family.Shuffled(random)).All(shuffled => AdjacentSums.Of(shuffled, stop)
            .All(sums => sums.Length == 0 || new SubtotalForest(shuffled, sums).Margin < needed));
    }

    // Best first. Each is also tried with one of its roots as the total of the others.
    private List<SubtotalForest> Forests(Siblings family)
    {
        IEnumerable<SubtotalForest> WithTotals(Relation[] relations)
        {
            stop.ThrowIfCancellationRequested();
            var forest = new SubtotalForest(family, relations);
            int[] free = forest.Roots.Length < 3 || family.Total is not null && !forest.Strays.Any(family.IsLikelyTotal) ? []
                : forest.Strays;
            var tops = free.OrderByDescending(label => family.Figures[label].Lower[0]).Take(2).Concat(free.Take(1))
                .Concat(free.TakeLast(1))
                .Concat(free.Where(family.IsLikelyTotal).Take(4)).Distinct();
            return tops.Select(top => family.Relate(top, Array.FindAll(forest.Roots, root => root != top))).OfType<Relation>()
                .Select(top => new SubtotalForest(family, [.. relations, top])).Concat(relations.Length > 0 ? [forest] : []);
        }

        List<SubtotalForest> forests = family.Count < 3 ? []
            : [.. AdjacentSums.Of(family, stop).Where(sums => sums.Length > 0).Append([]).SelectMany(WithTotals)];

        // In a long list, a layout that accounts for every label leaves nothing to search for.
        if (family.Count > 2 && !(family.Count > 24 && forests.Exists(forest => forest is { IsEvident: true, Strays: [] })))
        {
            var scattered = new ScatteredSums(family, new(ScatteredSteps / Math.Max(1, families.Count / 4), stop)).Forests();
            forests.AddRange(scattered.Where(sums => sums.Length > 0).Take(family.Count > 500 ? 2 : int.MaxValue)
                .SelectMany(WithTotals));
        }

        return [.. forests.Where(forest => double.IsFinite(forest.Score)).OrderByDescending(forest => forest.Score)
            .DistinctBy(forest => forest.Key)];
    }

    private Doubt Summed(Siblings family, SubtotalForest best, List<SubtotalForest> forests)
    {
        string name = release.Shape.Variables[family.Variable].Name;
        Reading Of(SubtotalForest forest)
        {
            int? top = forest.Roots is [var only] && family is { Holder: null, Total: null } ? only : null;
            var inner = forest.Relations.Where(relation => relation.Parent != top).ToList();
            string[] totals = top is null ? [] : [$"{name}={family.Labels[top.Value]}"];
            HierarchySource[] trees = inner.Count == 0 ? []
                : [new(name, HierarchySource.Sums) { Tree = new([.. Links(family, inner)]) }];
            var rules = release.Rules;
            return new Reading(
                rules with { Totals = [.. rules.Totals, .. totals], Hierarchies = [.. rules.Hierarchies, .. trees] },
                inner.Count == 0 ? $"--total {Names.Argument(totals[0])}"
                    : $"{Reading.HierarchyOption(name, "FILE")} (or {Names.Argument($"{name}=sums")}, to take the sums as "
                        + "found)");
        }

        // A forest within the best tells an outsider less, and matters only if a chance sum keeps the best from fitting.
        HashSet<string> bestSums = [.. best.Key.Split(';')];
        var others = forests.Where(forest => forest != best && !best.IsTotal)
            .ToLookup(forest => bestSums.IsSupersetOf(forest.Key.Split(';')));
        bool IsClose(SubtotalForest forest) =>
            forest.Score >= best.Score - ((forest is { IsEvident: true, Strays: [] } ? 3 : 1) * RivalBits);
        List<SubtotalForest> rivals = [best, .. others[false].Where(IsClose)];
        var within = others[true].Where(forest => forest.IsEvident && IsClose(forest) && forest.Strays.Length == 0).Take(2);
        var shown = best.Relations.OrderBy(relation => (relation.Signs == 0, relation.Parts.Length == 1, relation.Parent))
            .ToList();
        return new Doubt(
            $"in '{name}', {string.Join(", and ", shown.Take(2).Select(relation => Sentence(family, relation)))}, wherever the "
                + "figures are shown"
                + (shown.Count > 2 ? $" ({shown.Count:N0} such sums in all)" : ""),
            [.. rivals.Take(MaxRivals).Concat(within).Select(Of)])
        {
            IsFirm = true,
            IsOpen = rivals.Count > MaxRivals || (best.Strays.Length > 0 && family.Total is null
                && best.Strays.Any(label => !family.Figures[label].Lower.AsSpan().SequenceEqual(family.Figures[label].Upper))),
        };
    }

    private Doubt? Layered(Siblings family) => release.Shape.Variables[family.Variable].Name is var name
        && Layers.Evidence(family) is { } evidence
        ? new Doubt($"the levels of '{name}' {evidence}, so some are subtotals", [])
        {
            IsFirm = true,
            IsOpen = true,
            Option = Reading.HierarchyOption(name, "FILE"),
        }
        : null;

    // Codes that start others, unless they only count on (1, 2, ..., 10, 11) or are words that happen to (Guinea, Guinea-Bissau).
    private Doubt? Coded(Siblings family)
    {
        var places = family.Labels.Index().DistinctBy(label => label.Item)
            .ToDictionary(label => label.Item, label => label.Index);
        bool CountsOn(string parent, string part) => char.IsAsciiDigit(parent[^1]) && part.Length > parent.Length
            && parent.TrimEnd("0123456789".ToCharArray()) is var stem && part.StartsWith(stem, StringComparison.Ordinal)
            && part[stem.Length..].All(char.IsAsciiDigit) && places.ContainsKey($"{stem}9") && places.ContainsKey($"{stem}10");
        string name = release.Shape.Variables[family.Variable].Name;
        foreach (bool padded in family.Labels.Any(label => label.EndsWith("00", StringComparison.Ordinal)) ? new[] { false, true }
            : [false])
        {
            var sums = Hierarchy.OfPrefixes(family.Labels, padded).Links.Where(link => link.Parent is not null)
                .GroupBy(link => link.Parent!, link => link.Child).ToList();
            var relations = sums.Select(sum => family.Relate(places[sum.Key], [.. sum.Select(part => places[part])]))
                .OfType<Relation>().ToList();
            bool IsCode(Relation relation) => family.Labels[relation.Parent] is var parent && !padded
                && !relation.Parts.Any(part => CountsOn(parent, family.Labels[part]))
                && (relation.Parts.Length > 1 || family.Labels[relation.Parts[0]].Split(' ')[0].Any(char.IsAsciiDigit));
            bool holds = relations.Count == sums.Count ? relations.Exists(IsCode) || relations.Sum(relation => relation.Bits) >= 5
                : 2 * relations.Count(relation => relation.Signs > 0) >= sums.Count
                    && relations.Sum(relation => relation.Bits) >= 10;
            if (holds && relations.Count > 0)
            {
                var tree = new HierarchySource(name, HierarchySource.Prefix) { Tree = new([.. Links(family, relations)]) };
                string option = $"--hierarchy "
                    + $"{Names.Argument($"{name}={(padded || relations.Count < sums.Count ? "FILE" : "prefix")}")}";
                return new Doubt(
                    $"in '{name}', some codes start others, and {Sentence(family, relations.MaxBy(relation => relation.Bits)!)}",
                    [new Reading(release.Rules with { Hierarchies = [.. release.Rules.Hierarchies, tree] }, option)])
                {
                    IsFirm = true,
                };
            }
        }

        return null;
    }

    // The figures, narrowed by the sums along the other variables where those hold; or by the true table, where it has the label.
    private Intervals Tightened(int variable, SparseTable? truth)
    {
        var (lines, values) = (release.Lines, release.Values.Copy());
        for (int node = 0; truth is not null && node < values.Count; node++)
        {
            var block = lines.Blocks[node];
            if (!values.IsExact(node) && !block.Levels.Zip(release.Trees).Any(on => on.First?[^1] >= on.Second.ObservedLevels))
            {
                long sum = truth.Sum(block.Cells(release.Shape));
                values.Tighten(node, sum, sum);
            }
        }

        var sums = lines.Sums.Where(sum => sum.Variable != variable).GroupBy(sum => sum.Variable)
            .Where(along => !along.Any(sum => FigureLines.Fails(sum, values))).SelectMany(along => along).ToList();
        foreach (var sum in sums.Concat(sums).Where(sum => !FigureLines.Fails(sum, values)))
        {
            var (lower, upper) = FigureLines.Reach(sum, values);
            values.Tighten(sum.Total, lower, upper);
            int open = sum.Parts.Count(part => !values.IsExact(part));
            foreach (int part in open == 0 || lower == Problem.Unbounded ? [] : sum.Parts)
            {
                long others = lower - values.Lower[part];
                values.Tighten(
                    part,
                    open == 1 && sum.IsWhole && !values.IsExact(part) ? values.Lower[sum.Total] - others : 0,
                    values.Upper[sum.Total] == Problem.Unbounded ? Problem.Unbounded : values.Upper[sum.Total] - others);
            }
        }

        return values;
    }
}
