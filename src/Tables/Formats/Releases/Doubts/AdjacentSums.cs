using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>Finds subtotals that stand right above or below their parts, in time about linear in the labels.</summary>
internal static class AdjacentSums
{
    /// <summary>Forests for subtotals above and below, each level by level.</summary>
    public static IEnumerable<Relation[]> Of(Siblings family, CancellationToken stop)
    {
        foreach (bool above in new[] { true, false })
        {
            List<Relation> found = [];
            int[] roots = [.. Enumerable.Range(0, family.Count)];
            roots = above ? roots : [.. Enumerable.Reverse(roots)];
            for (int level = 0; level < MaxDepth && Segment(family, roots, [.. found.Select(relation => relation.Parent)])
                is [_, ..] more; level++)
            {
                stop.ThrowIfCancellationRequested();
                found.AddRange(more);
                roots = [.. roots.Except(more.SelectMany(relation => relation.Parts))];
                yield return [.. found];
                yield return [.. found.Where(relation => relation.Bits > Math.Log2(family.Count) + 2)];
            }
        }
    }

    // The best way to cut the labels into strays and runs that a subtotal leads, by dynamic programming from the end.
    private static List<Relation> Segment(Siblings family, int[] labels, HashSet<int> parents)
    {
        double[] best = new double[labels.Length + 1];
        var choice = new Relation?[labels.Length];
        var (sum, shown) = family.Sum([]);
        long spare = AdjacentSteps / family.LineCount, share = Math.Max(4 * MaxPartsOfHiddenTotal, spare / labels.Length);
        for (int first = labels.Length - 1; first >= 0; first--)
        {
            int parent = labels[first];
            best[first] = best[first + 1] - (parents.Contains(parent) ? 0 : StrayBits);
            var total = family.Figures[parent];
            long most = parents.Contains(parent) || !family.MayBeParent[parent] ? 0
                : total.Upper.AsSpan().ContainsAnyExcept(Problem.Unbounded) ? share + spare : MaxPartsOfHiddenTotal;
            Array.Clear(sum.Lower);
            Array.Clear(sum.Upper);
            Array.Clear(shown);
            for (int size = 1; size <= most && first + size < labels.Length; spare -= size++ > share ? 1 : 0)
            {
                family.Add(labels[first + size], sum, shown);
                if (Exceeds(sum, total))
                {
                    break;
                }

                if (family.Relate(parent, () => [], sum, shown, size) is { } relation
                    && relation.Bits - 0.5 - SubtotalForest.SizeCost(size) + best[first + size + 1] is var score
                    && score > best[first])
                {
                    (best[first], choice[first]) = (score, relation with { Parts = [size] });
                }
            }
        }

        List<Relation> chosen = [];
        for (int first = 0; first < labels.Length; first += 1 + (choice[first]?.Parts[0] ?? 0))
        {
            if (choice[first] is { Parts: [var size] } run)
            {
                chosen.Add(run with { Parts = labels[(first + 1)..(first + 1 + size)] });
            }
        }

        return chosen;
    }

    private static bool Exceeds(Intervals sum, Intervals total)
    {
        for (int line = 0; line < sum.Count; line++)
        {
            if (sum.Lower[line] > total.Upper[line])
            {
                return true;
            }
        }

        return false;
    }
}
