namespace Shuttle.Tables.Formats.Releases;

/// <summary>
/// One variable's labels in all files, and which are parts of which. The labels that have no parts become its levels, in the
/// order in which they were met, so the observed table's levels keep their numbers.
/// </summary>
internal sealed class LevelTree(string name, ReleaseRules rules, ReadOptions options)
{
    private readonly LevelIndex labels = new(name);
    private readonly Dictionary<int, List<int>> parts = [];
    private readonly Dictionary<int, RangeLabel> ranges = [];
    private readonly HashSet<int> placed = [];
    private readonly List<string[]> labelsByFile = [];
    private readonly Dictionary<string, int> aliases = [];
    private int[]?[] members = [];
    private int observed, listed;

    public string Name => labels.Name;

    /// <summary>How many of its levels, which come first, the true table has.</summary>
    public int ObservedLevels => observed;

    /// <summary>The labels that the table and the files have.</summary>
    public IReadOnlyList<string> Listed { get; private set; } = [];

    /// <summary>The codes of its hierarchies that no file lists, though one lists their parent.</summary>
    public List<string> Unlisted { get; } = [];

    /// <summary>The levels that only overlapping ranges imply.</summary>
    public List<string> Implied { get; } = [];

    /// <summary>Whether some labels were read as ranges that overlap.</summary>
    public bool HasOverlaps { get; private set; }

    /// <summary>
    /// Whether it has labels such as 1+ and 2+, which were kept apart: they are as often grades as running totals.
    /// </summary>
    public bool MayBeCumulative { get; private set; }

    /// <summary>The listed labels that its hierarchies do not have.</summary>
    public IEnumerable<string> Strays => labels.Levels.Take(placed.Count == 0 ? 0 : listed).Where((_, i) => !placed.Contains(i));

    /// <summary>The listed labels that neither the table nor a hierarchy has, and which may therefore be totals.</summary>
    public IEnumerable<string> Free => labels.Levels.Take(listed).Where((_, i) => i >= observed && !placed.Contains(i));

    /// <summary>The codes of its hierarchies that are no label of the table or of a file.</summary>
    public IEnumerable<string> Unmatched => placed.Where(node => node >= listed).Order().Select(node => labels.Levels[node]);

    public string? TwinRemark() => labels.TwinRemark();

    public void AddObserved(string[] levels)
    {
        Array.ForEach(levels, level => labels.Add(level));
        labelsByFile.Add(levels);
        (observed, listed, Listed) = (labels.Levels.Count, labels.Levels.Count, [.. labels.Levels]);
    }

    /// <summary>
    /// Takes the labels of a file's column. One that differs from an earlier file's only in letter case is that one.
    /// </summary>
    public void Add(ReleaseFile file, int column)
    {
        var earlier = labels.Levels.ToLookup(level => level, StringComparer.OrdinalIgnoreCase);
        string[] fileLabels = [.. file.Labels(column).SelectMany(Split).Distinct()];
        int LineOf(string label) => file.Rows.First(row => Split(row.Labels[column]).Contains(label)).Line;
        foreach (string label in fileLabels.Where(label => Find(label) < 0))
        {
            string? twin = OtherName(label);
            if (twin is null && earlier[label].ToArray() is [var other])
            {
                twin = other;
                options.Note($"{file.File.Name}:{LineOf(label)}: {Names.Quote(label)} was taken as the "
                    + $"level {Names.Quote(twin)} of an earlier file");
            }

            aliases[label] = twin is not null ? Find(twin)
                : label.Length > 0 ? labels.Add(label)
                : throw file.File.Error(LineOf(label), "a group of levels has an empty member; write a|b");
        }

        labelsByFile.Add(fileLabels);
        (listed, Listed) = (labels.Levels.Count, [.. labels.Levels]);
    }

    /// <summary>How many of a hierarchy's codes are listed.</summary>
    public int Matches(Hierarchy tree) =>
        tree.Links.Select(link => link.Child).Distinct().Count(code => Find(code) is >= 0 and var i && i < listed);

    /// <summary>
    /// A code that no label spells exactly is one that differs only in case or in leading zeros, if there is just one.
    /// </summary>
    public void Nest(Hierarchy tree)
    {
        static string Loose(string label) => Spelling.Likeness(label).TrimStart('0');
        HashSet<int> exact = [.. tree.Links.SelectMany(link => new[] { link.Parent ?? link.Child, link.Child }).Select(Find)];
        var loose = Enumerable.Range(0, listed).Where(i => !exact.Contains(i)).ToLookup(i => Loose(labels.Levels[i]));
        int Node(string code) => Find(code) is >= 0 and var node ? node
            : OtherName(code) is { } other ? Find(other)
            : aliases[code] = loose.Count > 0 && loose[Loose(code)].ToArray() is [var only] && exact.Add(only) ? only
            : labels.Add(code);

        // A first row whose codes are nowhere else names the columns.
        bool isHeaded = tree.Heading.All(name => Find(name) < 0)
            && tree.Links.Count(link => tree.Heading.Contains(link.Parent)) < tree.Heading.Length;
        foreach (var (parent, child) in tree.Links.Where(link => !isHeaded || !tree.Heading.Contains(link.Child)))
        {
            int[] nodes = parent is null ? [Node(child)] : [Node(parent), Node(child)];
            placed.UnionWith(nodes);
            if (nodes is [var above, var below] && above != below)
            {
                Link(above, below);
            }
        }
    }

    /// <summary>Cuts ranges that overlap into the pieces that they share. A piece with no label of its own is implied.</summary>
    /// <param name="isDeclared">Whether the user said that the labels are ranges.</param>
    public void CutRanges(bool isDeclared)
    {
        foreach (string[] fileLabels in labelsByFile.Where(fileLabels => fileLabels.Any(MayBeRange)))
        {
            var parsed = RangeLabel.ParseAll(fileLabels);
            var sides = fileLabels.Zip(parsed).Where(pair => pair.Second is { IsSingle: false } range
                && (range.To == Problem.Unbounded || (range.From == 0 && !pair.First.Contains('-'))))
                .CountBy(pair => (pair.Second!.Unit, pair.Second.To == Problem.Unbounded));
            MayBeCumulative = !isDeclared && sides.Any(side => side.Value > 1)
                && !parsed.Any(range => range is { IsSingle: false, From: > 0, To: < Problem.Unbounded });
            if (MayBeCumulative || (!isDeclared && RangeLabel.AreCodes(fileLabels)))
            {
                ranges.Clear();
                return;
            }

            Array.ForEach([.. fileLabels.Zip(parsed).Where(pair => pair.Second is not null)],
                pair => ranges.TryAdd(Find(pair.First), pair.Second!));
        }

        foreach (string label in ranges.Count == 0 ? [] : labelsByFile.SelectMany(fileLabels => fileLabels))
        {
            if (RangeLabel.Parse(label) is { } single)
            {
                ranges.TryAdd(Find(label), single);
            }
        }

        foreach (var unit in ranges.Where(range => !parts.ContainsKey(range.Key)).OrderBy(range => range.Key)
            .GroupBy(range => range.Value.Unit))
        {
            Cut([.. unit]);
        }
    }

    /// <param name="keepsUnlisted">Whether a code that no file lists is a level of unknown size, or is left out.</param>
    public Variable Build(bool keepsUnlisted, bool hasTotal)
    {
        int count = labels.Levels.Count;
        bool?[] reaches = new bool?[count];
        HashSet<int> open = [];
        bool IsUsed(int node) => reaches[node] ??= !open.Add(node)
            ? throw new InputException($"--hierarchy: {Names.Quote(labels.Levels[node])} of '{Name}' is a part of itself")
            : Parts(node).ConvertAll(IsUsed).Contains(true) || node < listed || ranges.ContainsKey(node);
        bool IsParent(int node) => Parts(node).Any(IsUsed);

        HashSet<int> inner = [.. parts.Values.SelectMany(children => children)];
        int[] nodes = [.. Enumerable.Range(0, count)], tops = Array.FindAll(nodes, node => !inner.Contains(node));
        HashSet<int> covered = [.. hasTotal ? tops : [], .. nodes.Where(node => node < listed)], unlisted = [];
        for (Queue<int> queue = new(covered); queue.TryDequeue(out int node);)
        {
            if (!IsUsed(node))
            {
                unlisted.Add(node);
            }
            else if (IsParent(node))
            {
                int[] fresh = [.. Parts(node).Where(part => !covered.Contains(part))];
                covered.UnionWith(fresh);
                Array.ForEach(fresh, queue.Enqueue);
            }
        }

        Unlisted.AddRange(unlisted.Order().Select(node => labels.Levels[node]));
        int[] leaves = Array.FindAll(nodes, node => IsUsed(node) ? !IsParent(node) : keepsUnlisted && unlisted.Contains(node));
        if (Array.Find([.. nodes[..observed].Select(node => (int?)node)], node => IsParent(node!.Value)) is { } coarse)
        {
            throw new InputException($"the table's level {Names.Quote(labels.Levels[coarse])} of '{Name}' has parts, such as "
                + $"{Names.Quote(labels.Levels[Parts(coarse).First(IsUsed)])}; give the table at the finest levels, or use "
                + "--flat");
        }

        members = new int[count][];
        foreach (var (level, node) in leaves.Index())
        {
            members[node] = [level];
        }

        List<LevelGroup> groups = [];
        int[] Gather(int node)
        {
            if (members[node] is null && IsUsed(node))
            {
                members[node] = [.. Parts(node).SelectMany(Gather).Distinct().Order()];
                groups.Add(new LevelGroup(labels.Levels[node], members[node]!));
            }

            return members[node] ?? [];
        }

        Array.ForEach([.. Enumerable.Reverse(nodes)], node => Gather(node));
        groups.Reverse();
        return new Variable(Name,
            Array.ConvertAll(leaves, node => labels.Levels[node]))
        { Groups = groups.Count == 0 ? null : [.. groups] };
    }

    /// <summary>After <see cref="Build"/>, the levels that a label covers, and its own name if it is a group's.</summary>
    public (int[] Levels, string? Group) Resolve(string label) => Split(label) is { Length: > 1 } many
        ? ([.. many.SelectMany(part => members[Find(part)]!).Distinct().Order()], null)
        : Find(Split(label)[0]) is var node && Parts(node).Any(part => members[part] is not null)
            ? (members[node]!, labels.Levels[node])
            : (members[node]!, null);

    // A cheap test, so that labels such as l1 and 2021 never start the parser.
    private static bool MayBeRange(string label) =>
        label.AsSpan().ContainsAnyInRange('0', '9') && !label.All(char.IsAsciiLetterOrDigit);

    private int Find(string label) => aliases.TryGetValue(label, out int node) ? node : labels.Find(label);

    // A label met so far that --same joins to this one.
    private string? OtherName(string label) => rules.Same.SelectMany(pair => new[] { pair.First, pair.Second })
        .FirstOrDefault(other => rules.Joins(label, other) && Find(other) >= 0);

    private string[] Split(string label) =>
        !label.Contains('|') || Find(label) >= 0 ? [label] : label.Split('|', StringSplitOptions.TrimEntries);

    private List<int> Parts(int node) => parts.GetValueOrDefault(node) ?? [];

    private void Link(int parent, int part) => (parts.GetValueOrDefault(parent) ?? (parts[parent] = [])).Add(part);

    private void Cut(KeyValuePair<int, RangeLabel>[] all)
    {
        static long End(RangeLabel range) => FigureLines.Add(range.To, 1);
        long[] cuts = [.. all.SelectMany(range => new[] { range.Value.From, End(range.Value) }).Distinct().Order()];
        (int First, int End) Span(RangeLabel range) =>
            (Array.BinarySearch(cuts, range.From), Array.BinarySearch(cuts, End(range)));
        if (all.Sum(range => (long)Span(range.Value).End - Span(range.Value).First) > Limits.Cells)
        {
            throw new InputException($"the ranges of '{Name}' overlap in too many ways; use --flat if they are only labels");
        }

        // The table's own levels are apart whatever they are called.
        var spans = all.Where(range => range.Key < observed).Select(range => Span(range.Value)).Order().ToList();
        if (spans.Zip(spans.Skip(1)).Any(pair => pair.Second.First < pair.First.End))
        {
            return;
        }

        int?[] pieces = new int?[cuts.Length];
        foreach (var (node, range) in all.OrderBy(range => Span(range.Value) is var (first, end) && end > first + 1))
        {
            var (first, end) = Span(range);

            // 01 is not 1.
            if (end == first + 1 && (pieces[first] ??= node) is var twin
                && (twin == node || (range.IsSingle && ranges[twin].IsSingle)))
            {
                continue;
            }

            for (int piece = first; piece < end; piece++)
            {
                if (pieces[piece] is null)
                {
                    var implied = new RangeLabel(cuts[piece], cuts[piece + 1] - (cuts[piece + 1] == Problem.Unbounded ? 0 : 1),
                        range.Unit);
                    string label = implied.From == implied.To ? $"{implied.From}-{implied.Name}" : implied.Name;
                    while (Find(label) >= 0)
                    {
                        label += "'";
                    }

                    ranges[(pieces[piece] = labels.Add(label)).Value] = implied;
                    Implied.Add(label);
                }

                Link(node, pieces[piece]!.Value);
            }

            HasOverlaps = true;
        }
    }
}
