using System.Runtime.InteropServices;

namespace Shuttle.Tables.Model;

/// <summary>One figure as the sum of others that differ from it in one variable. All are named by their nodes.</summary>
/// <param name="IsWhole">False if the parts leave some of its levels out, so that they add up to no more than it.</param>
internal sealed record FigureSum(int Variable, int Total, int[] Parts, bool IsWhole);

/// <summary>
/// Super-cells as a reader of the printed table sees them: in lines, along which subtotals add up their parts. Equal super-cells
/// are one <i>node</i>. Nodes are told apart by a 64-bit hash, so this guides readings and explanations but proves nothing.
/// </summary>
internal sealed class FigureLines
{
    private const int MaxCrossing = 200; // Overlapping groups in one line that get sums of their own.

    private readonly TableShape shape;
    private readonly Dictionary<ulong, int> nodes;
    private readonly List<ulong> keys;

    // For each variable, its sets of levels: each level alone, then all of them, then the groups met. And each node's set.
    private readonly List<int[]?>[] sets;
    private readonly List<int>[] setOf;
    private readonly Dictionary<int[], int>[] groups;

    public FigureLines(TableShape shape, IReadOnlyList<SuperCell> blocks)
    {
        (this.shape, nodes, keys, NodeOf) = (shape, new(blocks.Count), new(blocks.Count), new int[blocks.Count]);
        sets = Array.ConvertAll(shape.Variables,
            variable => (List<int[]?>)[.. variable.Levels.Select((_, l) => new[] { l }), null]);
        setOf = Array.ConvertAll(shape.Variables, _ => new List<int>(blocks.Count));
        groups = Array.ConvertAll(shape.Variables, _ => new Dictionary<int[], int>(SequenceComparer<int>.Instance));
        int[] blockSets = new int[shape.Rank];
        for (int i = 0; i < blocks.Count; i++)
        {
            ulong key = 0;
            for (int v = 0; v < blockSets.Length; v++)
            {
                int[]? levels = blocks[i].Levels[v];
                if (levels is { Length: not 1 } && groups[v].TryAdd(levels, sets[v].Count))
                {
                    sets[v].Add(levels);
                }

                key += Hash(v, blockSets[v] = SetOf(v, levels));
            }

            ref int node = ref CollectionsMarshal.GetValueRefOrAddDefault(nodes, key, out bool known);
            if (!known)
            {
                node = Blocks.Count;
                Blocks.Add(blocks[i]);
                keys.Add(key);
                for (int v = 0; v < blockSets.Length; v++)
                {
                    setOf[v].Add(blockSets[v]);
                }
            }

            NodeOf[i] = node;
        }
    }

    /// <summary>Each node's super-cell.</summary>
    public List<SuperCell> Blocks { get; } = [];

    /// <summary>The node of each super-cell that was given.</summary>
    public int[] NodeOf { get; }

    /// <summary>Every sum along every variable.</summary>
    public List<FigureSum> Sums => field ??= [.. Enumerable.Range(0, shape.Rank).SelectMany(SumsAlong)];

    /// <summary>A super-cell's node, if it has one.</summary>
    public int? Find(SuperCell block) =>
        nodes.TryGetValue(block.Levels.Select((levels, v) => Hash(v, SetOf(v, levels))).Aggregate((a, b) => a + b), out int node)
            ? node : null;

    public int SetCount(int variable) => sets[variable].Count;

    /// <summary>The number of a node's set of levels. A single level keeps its own, and the next number is for all.</summary>
    public int SetOf(int node, int variable) => setOf[variable][node];

    public int[]? Set(int variable, int set) => sets[variable][set];

    /// <summary>Each node's line along a variable, and the number of lines.</summary>
    public (int[] LineOf, int Count) Lines(int variable)
    {
        Dictionary<ulong, int> lines = [];
        int[] lineOf = new int[Blocks.Count];
        for (int node = 0; node < lineOf.Length; node++)
        {
            ulong key = keys[node] - Hash(variable, setOf[variable][node]);
            ref int line = ref CollectionsMarshal.GetValueRefOrAddDefault(lines, key, out bool known);
            lineOf[node] = line = known ? line : lines.Count - 1;
        }

        return (lineOf, lines.Count);
    }

    /// <summary>What some figures, in the order given, say of each node.</summary>
    public Intervals Values(IReadOnlyList<Figure> figures)
    {
        var values = Intervals.Filled(Blocks.Count, 0, Problem.Unbounded);
        for (int i = 0; i < figures.Count; i++)
        {
            values.Tighten(NodeOf[i], figures[i].Lower, figures[i].Upper);
        }

        return values;
    }

    /// <summary>What the parts of a sum can add up to.</summary>
    public static (long Lower, long Upper) Reach(FigureSum sum, Intervals values)
    {
        long lower = 0, upper = sum.IsWhole ? 0 : Problem.Unbounded;
        foreach (int part in sum.Parts)
        {
            (lower, upper) = (Add(lower, values.Lower[part]), Add(upper, values.Upper[part]));
        }

        return (lower, upper);
    }

    /// <summary>The sum of two numbers from 0 up, which stops at <see cref="Problem.Unbounded"/>.</summary>
    public static long Add(long a, long b) => a + Math.Min(b, Problem.Unbounded - a);

    /// <summary>Whether the parts of a sum cannot make its total.</summary>
    public static bool Fails(FigureSum sum, Intervals values) =>
        Reach(sum, values) is var (lower, upper) && (lower > values.Upper[sum.Total] || upper < values.Lower[sum.Total]);

    private static ulong Hash(int variable, int set)
    {
        ulong value = (((ulong)(variable + 1) << 32) + (ulong)set) * 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    private int SetOf(int variable, int[]? levels) =>
        levels is null ? shape.LevelCount(variable) : levels.Length == 1 ? levels[0]
            : groups[variable].GetValueOrDefault(levels, -1);

    private List<FigureSum> SumsAlong(int variable)
    {
        var (lineOf, count) = Lines(variable);
        var lines = new List<int>[count];
        for (int node = 0; node < lineOf.Length; node++)
        {
            (lines[lineOf[node]] ??= []).Add(node);
        }

        // Most lines have the same labels, and so the same sums.
        Dictionary<int[], List<FigureSum>> patterns = new(SequenceComparer<int>.Instance);
        List<FigureSum> sums = [];
        foreach (var line in lines.Where(line => line.Count > 1))
        {
            int[] labels = [.. line.ConvertAll(node => setOf[variable][node])];
            foreach (var sum in patterns.GetValueOrDefault(labels) ?? (patterns[labels] = Nest(variable, labels)))
            {
                sums.Add(sum with { Total = line[sum.Total], Parts = Array.ConvertAll(sum.Parts, place => line[place]) });
            }
        }

        return sums;
    }

    // Larger sets come first, and each is a part of the smallest that holds it. One that crosses another gets parts of its own.
    private List<FigureSum> Nest(int variable, int[] labels)
    {
        int levelCount = shape.LevelCount(variable);
        if (!labels.AsSpan().ContainsAnyExceptInRange(0, levelCount - 1))
        {
            return [];
        }

        int[][] members = Array.ConvertAll(labels, set => sets[variable][set] ?? [.. Enumerable.Range(0, levelCount)]);
        int[] order = [.. Enumerable.Range(0, labels.Length)], owner = new int[levelCount];
        Array.Sort(Array.ConvertAll(order, i => ((long)-members[i].Length << 32) + (labels[i] == levelCount ? 0 : i + 1)), order);
        Array.Fill(owner, -1);
        var parts = new List<int>?[labels.Length];
        List<int> crossing = [];
        foreach (int i in order)
        {
            int holder = owner[members[i][0]];
            if (members[i].Length > 1 && Array.Exists(members[i], level => owner[level] != holder))
            {
                crossing.Add(i);
                continue;
            }

            if (holder >= 0)
            {
                (parts[holder] ??= []).Add(i);
            }

            Array.ForEach(members[i], level => owner[level] = i);
        }

        foreach (int i in crossing.Take(MaxCrossing))
        {
            HashSet<int> left = [.. members[i]];
            foreach (int j in order
                .Where(j => members[j].Length < members[i].Length && Array.TrueForAll(members[j], left.Contains)))
            {
                (parts[i] ??= []).Add(j);
                left.ExceptWith(members[j]);
            }
        }

        return [.. order.Where(i => parts[i] is not null).Select(i =>
            new FigureSum(variable, i, [.. parts[i]!.Order()], parts[i]!.Sum(j => members[j].Length) == members[i].Length))];
    }
}
