using System.Numerics;
using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>
/// Finds subtotals wherever their parts stand. That is the subset-sum problem, so sums of few parts are tried first, within a
/// budget of steps; then a beam search puts together those that share no part.
/// </summary>
internal sealed class ScatteredSums
{
    private readonly Siblings family;
    private readonly List<Relation>[] found;
    private readonly int[] order;
    private readonly long[] highestFrom;
    private readonly WorkBudget budget;

    public ScatteredSums(Siblings family, WorkBudget budget)
    {
        (this.family, this.budget, found) = (family, budget, [.. family.Labels.Select(_ => new List<Relation>())]);
        order = [.. Enumerable.Range(0, family.Count).OrderByDescending(label => family.Figures[label].Lower[0])];
        highestFrom = new long[order.Length + 1];
        for (int place = order.Length - 1; place >= 0; place--)
        {
            highestFrom[place] = Math.Max(highestFrom[place + 1], family.Figures[order[place]].Upper[0]);
        }

        int[] parents = Array.FindAll(order, label => family.MayBeParent[label] && family.Figures[label].Upper.AsSpan()
            .ContainsAnyExcept(Problem.Unbounded));
        for (int size = 1; size < family.Count && parents.Length > 0 && budget.Left > 0; size++)
        {
            budget.Stop.ThrowIfCancellationRequested();
            parents = Array.FindAll(parents, parent => Search(parent, size));
        }
    }

    /// <summary>The best forests of the sums that were found.</summary>
    public IEnumerable<Relation[]> Forests()
    {
        List<(Relation[] Relations, HashSet<int> Parts, double Gain)> beam = [([], [], 0)];
        foreach (var sums in found.Where(sums => sums.Count > 0).Select(Best).OrderByDescending(sums => Gain(sums[0]))
            .Take(MaxParents))
        {
            budget.Stop.ThrowIfCancellationRequested();
            var longer = from state in beam
                         from relation in sums
                         where !Array.Exists(relation.Parts, state.Parts.Contains)
                             && !Holds(state.Relations, relation.Parts, relation.Parent)
                         select (state, relation, Gain: state.Gain + Gain(relation, family.Count - state.Parts.Count));
            beam = [.. beam.Concat(longer.OrderByDescending(next => next.Gain).Take(BeamWidth).Select(next =>
                    (Relations: (Relation[])[.. next.state.Relations, next.relation],
                        Parts: (HashSet<int>)[.. next.state.Parts, .. next.relation.Parts], next.Gain)))
                .OrderByDescending(state => state.Gain).Take(BeamWidth)];
        }

        return beam.Select(state => state.Relations).Concat(Covers())
            .Concat(found.SelectMany(sums => sums).OrderByDescending(sums => sums.Bits).Take(4).Select(sums => new[] { sums }));
    }

    // Ways to part all labels into subtotals and their parts, by exact cover. The beam may pass them over for closer sums.
    private IEnumerable<Relation[]> Covers()
    {
        var groups = found.SelectMany(sums => family.Count < 64 ? sums : []).Where(relation => relation.Parts.Length > 1)
            .OrderByDescending(relation => relation.Bits)
            .Select(relation =>
                (relation, Mask: relation.Parts.Aggregate(1UL << relation.Parent, (mask, part) => mask | (1UL << part))))
            .ToLookup(group => BitOperations.TrailingZeroCount(group.Mask));
        var (covers, steps) = (new List<Relation[]>(), 200_000);
        void Cover(ulong taken, Relation[] chosen)
        {
            int first = BitOperations.TrailingZeroCount(~taken);
            if (first == family.Count)
            {
                covers.Add(chosen);
            }

            foreach (var (relation, mask) in groups[first].TakeWhile(_ => steps-- > 0).Where(group => (group.Mask & taken) == 0))
            {
                Cover(taken | mask, [.. chosen, relation]);
            }
        }

        Cover(0, []);
        return covers.OrderByDescending(cover => cover.Sum(relation => relation.Bits - 3)).Take(BeamWidth / 4);
    }

    // Whether a label is already somewhere under some others.
    private static bool Holds(Relation[] relations, int[] labels, int label) => labels.Contains(label)
        || Array.Exists(relations, relation => labels.Contains(relation.Parent) && Holds(relations, relation.Parts, label));

    // About what a relation adds to a forest's score. Each part that it places makes the rest cheaper to describe.
    private double Gain(Relation relation, int? free = null) => relation.Bits - SubtotalForest.SizeCost(relation.Parts.Length)
        - (SubtotalForest.Choices((free ?? family.Count) - 1, relation.Parts.Length) / (family.Count <= 16 ? 2 : 1))
            + (0.7 * relation.Parts.Length) - 1;

    private List<Relation> Best(List<Relation> relations) =>
        [.. relations.OrderByDescending(relation => Gain(relation)).Take(MaxSumsPerParent)];

    // False if not even that many parts fit under the parent, so that more will not either.
    private bool Search(int parent, int size)
    {
        var (least, most) = family.Figures[parent];
        long[][] room = [[.. most], .. Enumerable.Range(0, size).Select(_ => new long[most.Length])];
        int[] parts = new int[size];
        bool fitted = false;
        void Extend(int depth, int from, double missing)
        {
            int last = order.Length - (size - depth);
            for (int place = FirstWithin(room[depth][0], from); place <= last && budget.TrySpend(1); place++)
            {
                if ((double)highestFrom[place] * (size - depth) < missing)
                {
                    fitted = true;
                    return;
                }

                var (lower, upper) = family.Figures[parts[depth] = order[place]];
                int line = 0;
                while (line < most.Length && (room[depth + 1][line] = room[depth][line] - lower[line]) >= 0)
                {
                    line++;
                }

                budget.TrySpend(line / 8);
                if (line == most.Length && parts[depth] != parent && depth + 1 < size)
                {
                    Extend(depth + 1, place + 1, missing - upper[0]);
                }
                else if (line == most.Length && parts[depth] != parent)
                {
                    fitted = true;
                    Keep(parent, parts, least);
                }
            }
        }

        Extend(0, 0, least[0]);
        return fitted;
    }

    private void Keep(int parent, int[] parts, long[] least)
    {
        for (int line = 0; line < least.Length; line++)
        {
            budget.TrySpend(1);
            long reach = 0;
            foreach (int part in parts)
            {
                reach = FigureLines.Add(reach, family.Figures[part].Upper[line]);
            }

            if (reach < least[line])
            {
                return;
            }
        }

        budget.TrySpend(40 + (10 * least.Length));
        if (family.Relate(parent, [.. parts.Order()]) is { } relation)
        {
            found[parent].Add(relation);
            found[parent] = found[parent].Count < 4 * MaxSumsPerParent ? found[parent] : Best(found[parent]);
        }
    }

    // The first place from some other whose figure in line 0 is no more than a limit.
    private int FirstWithin(long limit, int low)
    {
        for (int high = order.Length; low < high;)
        {
            int middle = (low + high) >>> 1;
            (low, high) = family.Figures[order[middle]].Lower[0] > limit ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
