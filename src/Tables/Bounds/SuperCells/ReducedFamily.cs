using Shuttle.Kernels;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>
/// About three sets a level instead of 2^levels: the single levels, their complements, the total, and each named group with
/// its complement. Sums are tied to their levels through halves, quarters and so on, which loses nothing against an n-ary sum.
/// </summary>
internal sealed class ReducedFamily : AxisFamily
{
    private readonly List<(int[] Levels, bool Complement)> sets = [];
    private readonly Dictionary<int[], int> positions = new(SequenceComparer<int>.Instance);
    private readonly HashSet<Relation> relations = [];
    private readonly int total;

    public ReducedFamily(int levelCount, IEnumerable<int[]> groups)
    {
        int[] all = [.. Enumerable.Range(0, levelCount)];
        Array.ForEach(all, level => Add([level]));
        total = Add(all);
        for (int level = 0; level < levelCount && levelCount > 2; level++)
        {
            // Stored as "all but this level": written out, the complements would take levels² integers.
            sets.Add(([level], true));
            relations.Add(new Relation(level, sets.Count - 1, total));
        }

        int[][] named = [
            .. groups.Where(group => group.Length > 1 && group.Length < levelCount).Distinct(SequenceComparer<int>.Instance)];
        foreach (int[] group in named)
        {
            Relate(Add(group), Add([.. all.Except(group)]), total);
        }

        int Size(int position) => sets[position].Complement ? levelCount - 1 : sets[position].Levels.Length;
        Axis = new RelationAxis(sets.Count, [.. relations.OrderByDescending(r => Size(r.Sum)).ThenBy(r => (r.Sum, r.A, r.B))]);
    }

    public override RelationAxis Axis { get; }

    public override int Position(int[]? levels) => levels is null ? total : positions[levels];

    public override int Position(int level) => level;

    public override bool Contains(int position, int level) =>
        (Array.BinarySearch(sets[position].Levels, level) >= 0) != sets[position].Complement;

    private int Add(int[] levels)
    {
        if (!positions.TryGetValue(levels, out int position))
        {
            position = positions[levels] = sets.Count;
            sets.Add((levels, false));
            if (levels.Length > 1)
            {
                Relate(Add(levels[..(levels.Length / 2)]), Add(levels[(levels.Length / 2)..]), position);
            }
        }

        return position;
    }

    private void Relate(int a, int b, int sum) => relations.Add(new Relation(Math.Min(a, b), Math.Max(a, b), sum));
}
