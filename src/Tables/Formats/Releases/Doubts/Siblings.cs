using static Shuttle.Tables.Formats.Releases.Doubts.SearchThresholds;

namespace Shuttle.Tables.Formats.Releases.Doubts;

/// <summary>One label as the sum of others, by their places among their siblings.</summary>
/// <param name="Bits">How unlikely its figures are to agree so well by chance, as a logarithm to base 2.</param>
/// <param name="Signs">In how many lines they agree closely.</param>
internal sealed record Relation(int Parent, int[] Parts, double Bits, int Signs);

/// <summary>
/// Labels of one variable that were read as lying side by side under one total, in their published order, with their figures in
/// the lines where most are shown.
/// </summary>
internal sealed class Siblings
{
    private readonly bool[] likely;

    private Siblings(int variable, string? holder, string[] labels, Intervals[] figures, Intervals? total)
    {
        (Variable, Holder, Labels, Figures, Total) = (variable, holder, labels, figures, total);
        MayBeParent = Array.ConvertAll(labels, _ => true);
        likely = [.. labels.Select((label, i) => TotalLabels.IsLikely(label) && figures[i].Lower.AsSpan().ContainsAnyExcept(0))];
    }

    public int Variable { get; }

    /// <summary>The subtotal that they are the parts of; null at the top.</summary>
    public string? Holder { get; }

    public string[] Labels { get; }

    /// <summary>Each label's figure in each line. Line 0 has the most that are exact.</summary>
    public Intervals[] Figures { get; }

    /// <summary>Their total in each line, if any is published.</summary>
    public Intervals? Total { get; }

    /// <summary>False for a label that their total cannot do without.</summary>
    public bool[] MayBeParent { get; }

    public int Count => Labels.Length;

    public int LineCount => Figures[0].Count;

    /// <summary>The sets of siblings in which the totals leave room for a subtotal that was not declared.</summary>
    public static List<Siblings> Of(LinkedRelease release, int variable, Lazy<Intervals> tightened)
    {
        var (lines, axis) = (release.Lines, release.Shape.Variables[variable]);
        var (lineOf, lineCount) = lines.Lines(variable);
        var nodesOf = new List<int>?[lines.SetCount(variable)];
        int[] sets = [.. Enumerable.Range(0, lineOf.Length).Select(node => lines.SetOf(node, variable)).Distinct()];
        for (int node = 0; node < lineOf.Length; node++)
        {
            int set = lines.SetOf(node, variable);
            (nodesOf[set] ??= []).Add(node);
        }

        // A label's holder is the smallest published subtotal that has all of its levels.
        string? Label(int set) => set < axis.Levels.Length ? axis.Levels[set] : lines.Blocks[nodesOf[set]![0]].Names?[variable];
        int all = axis.Levels.Length;
        int[] owner = [.. axis.Levels.Select(_ => all)], holderOf = new int[nodesOf.Length];
        foreach (int set in sets.Where(set => Label(set) is not null).OrderByDescending(set => lines.Set(variable, set)!.Length))
        {
            int[] levels = lines.Set(variable, set)!;
            holderOf[set] = Array.TrueForAll(levels, level => owner[level] == owner[levels[0]]) ? owner[levels[0]] : -1;
            Array.ForEach(holderOf[set] < 0 ? [] : levels, level => owner[level] = set);
        }

        List<Siblings> families = [];
        foreach (var family in sets.Where(set => Label(set) is not null && holderOf[set] >= 0).GroupBy(set => holderOf[set])
            .Where(family => family.Count() > 1))
        {
            List<int>[] members = [.. family.Select(set => nodesOf[set]!)];
            bool tiles = family.Sum(set => lines.Set(variable, set)!.Length) == (lines.Set(variable, family.Key)?.Length ?? all);
            var totals = tiles ? nodesOf[family.Key] ?? [] : [];
            if (Unneeded(members, totals, release.Values, lineOf).Contains(true)
                && Unneeded(members, totals, tightened.Value, lineOf) is var free
                && free.Contains(true) && Tabulate(members, totals, tightened.Value, lineOf, lineCount) is var (figures, total))
            {
                families.Add(new Siblings(variable, family.Key == all ? null : Label(family.Key),
                    [.. family.Select(set => Label(set)!)], figures, total));
                free.CopyTo(families[^1].MayBeParent, 0);
            }
        }

        return families;
    }

    /// <summary>
    /// Weighs the figures of a total against what its parts add up to; null if some line rules the sum out. A sum that meets a
    /// total p by chance does so about once in p times. Lines tend to be in proportion, so those after the best count only as far
    /// as Poisson noise would part them.
    /// </summary>
    /// <param name="shown">For each line, how many of the parts are known to be positive.</param>
    /// <param name="isCopy">
    /// Whether there is one part, so that even the best line may agree just by being of the same size.
    /// </param>
    /// <param name="ranks">Whether it is any sign that the total is larger than each part.</param>
    public static (double Bits, int Signs)? Weigh(Intervals total, Intervals parts, int[] shown, bool isCopy, bool ranks = true)
    {
        for (int line = 0; line < total.Count; line++)
        {
            if (parts.Lower[line] > total.Upper[line] || parts.Upper[line] < total.Lower[line])
            {
                return null;
            }
        }

        var (bits, extra, signs) = (0.0, 0.0, 0);
        for (int line = 0; line < total.Count; line++)
        {
            double p = total.Lower[line], slack = (double)total.Upper[line] - p, rest = p + slack - parts.Lower[line];
            double width = slack + parts.Upper[line] - parts.Lower[line], noise = Math.Min(p + 1, 3.5 * Math.Sqrt(p) + 1);

            // Hidden figures are mostly small, so a small remainder is a sign too; and so is being the largest in the line.
            double miss = Math.Min(width + 1, rest > 0 && shown[line] > 0 ? 3 * (rest + 1) : double.MaxValue);
            double rank = total.Upper[line] == Problem.Unbounded || isCopy || !ranks ? 0 : Math.Log2(1 + shown[line]);
            double later = Math.Max(rank / 2, Math.Log2(noise / miss)),
                first = Math.Max(rank, Math.Log2((isCopy ? noise : p + 1) / miss));
            (bits, extra) = (bits + later, Math.Max(extra, first - later));
            signs += (width == 0 && p > 0) || first >= 2 ? 1 : 0;
        }

        return (bits + extra, signs);
    }

    /// <summary>Null if some line rules it out.</summary>
    public Relation? Relate(int parent, int[] parts)
    {
        var (sum, shown) = Sum(parts);
        return Relate(parent, () => parts, sum, shown, parts.Length);
    }

    /// <summary>The same for parts whose sum is at hand.</summary>
    public Relation? Relate(int parent, Func<int[]> parts, Intervals sum, int[] shown, int count) =>
        MayBeParent[parent] && Weigh(Figures[parent], sum, shown, count == 1) is var (bits, signs)
            ? (likely[parent] && count > 1 ? new Relation(parent, parts(), bits + TotalWordBits, signs + 1)
                : new Relation(parent, parts(), bits, signs))
            : null;

    public (Intervals Sum, int[] Shown) Sum(IEnumerable<int> parts)
    {
        var (sum, shown) = (Intervals.Filled(LineCount, 0, 0), new int[LineCount]);
        foreach (int part in parts)
        {
            Add(part, sum, shown);
        }

        return (sum, shown);
    }

    public void Add(int label, Intervals sum, int[] shown)
    {
        var (lower, upper) = Figures[label];
        for (int line = 0; line < lower.Length; line++)
        {
            (sum.Lower[line], sum.Upper[line]) = (FigureLines.Add(sum.Lower[line], lower[line]),
                FigureLines.Add(sum.Upper[line], upper[line]));
            shown[line] += lower[line] > 0 ? 1 : 0;
        }
    }

    /// <summary>The same labels and figures in a random order.</summary>
    public Siblings Shuffled(Kernels.RandomStream random)
    {
        int[] order = [.. Enumerable.Range(0, Count).OrderBy(_ => random.Next(int.MaxValue))];
        var shuffled =
            new Siblings(Variable, Holder, [.. order.Select(i => Labels[i])], [.. order.Select(i => Figures[i])], Total);
        Array.ConvertAll(order, i => MayBeParent[i]).CopyTo(shuffled.MayBeParent, 0);
        return shuffled;
    }

    public bool IsLikelyTotal(int label) => likely[label];

    // For each member, whether the others could reach the total without it in every line.
    private static bool[] Unneeded(List<int>[] members, List<int> totals, Intervals values, int[] lineOf)
    {
        var lines = totals.ToDictionary(node => lineOf[node], node => (Spare: -(double)values.Lower[node], Open: members.Length));
        foreach (int node in members.SelectMany(nodes => nodes).Where(node => values.Upper[node] < Problem.Unbounded))
        {
            if (lines.TryGetValue(lineOf[node], out var line))
            {
                lines[lineOf[node]] = (line.Spare + values.Upper[node], line.Open - 1);
            }
        }

        bool IsNeeded(int node) => lines.TryGetValue(lineOf[node], out var line) && line.Open == 0
            && line.Spare < values.Upper[node];
        return Array.ConvertAll(members, nodes => !nodes.Exists(IsNeeded));
    }

    private static (Intervals[] Figures, Intervals? Total)? Tabulate(List<int>[] members, List<int> totals, Intervals values,
        int[] lineOf, int lineCount)
    {
        Dictionary<int, (int Listed, int Exact, double Size)> worth = [];
        foreach (int node in members.SelectMany(nodes => nodes))
        {
            var (listed, exact, size) = worth.GetValueOrDefault(lineOf[node]);
            worth[lineOf[node]] = (listed + 1, exact + (values.IsExact(node) && values.Lower[node] > 0 ? 1 : 0),
                size + values.Lower[node]);
        }

        var places = worth.Where(line => line.Value.Listed > 1)
            .OrderByDescending(line => (line.Value.Exact, line.Value.Size, -line.Key))
            .Take(Math.Clamp(MaxEntries / members.Length, 8, Math.Max(8, Math.Min(MaxLines, lineCount)))).Index()
            .ToDictionary(line => line.Item.Key, line => line.Index);
        Intervals Row(List<int> nodes)
        {
            var row = Intervals.Filled(places.Count, 0, Problem.Unbounded);
            foreach (int node in nodes.Where(node => places.ContainsKey(lineOf[node])))
            {
                row.Tighten(places[lineOf[node]], values.Lower[node], values.Upper[node]);
            }

            return row;
        }

        return places.Count == 0 ? null : (Array.ConvertAll(members, Row), totals.Count == 0 ? null : Row(totals));
    }
}
