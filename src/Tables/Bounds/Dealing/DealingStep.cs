using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Kernels;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Bounds.Dealing;

/// <summary>People who agree in the variables that are known so far. The cell of a column stands for their levels.</summary>
internal readonly record struct Group(int Column, long Count);

/// <summary>A group in which to choose from <paramref name="Min"/> to <paramref name="Max"/> people, near a mean.</summary>
/// <param name="Tilt">What is added to the log-odds that the mean gives.</param>
internal readonly record struct Choice(Group Group, long Min, long Max, double Mean, double Tilt = 0);

/// <summary>The chosen people get one level of a variable. The others are left with the rest of the levels.</summary>
internal sealed record Split(int Variable, int Level, int[] Rest);

/// <summary>
/// One small integer program: how many people to choose in each group, so that every published sum that the choice settles is
/// met. Sums over the variables that are not yet known are pooled. With a split there are only the sums that hold its
/// variable, which are far fewer than all.
/// </summary>
/// <param name="known">Whether the groups' levels of each variable are known, the split's variable aside.</param>
/// <param name="settled">People who are not chosen from. Their level of the split's variable is known too.</param>
/// <param name="split">Null if the choice is how many people each group has at all.</param>
internal sealed class DealingStep(CellGrid grid, bool[] known, List<Choice> choices, List<Group> settled, Split? split)
{
    /// <summary>A step with more rows is given up.</summary>
    public const int MaxRows = 1500;

    // A set of groups has a bit for each choice, and from the next word on a bit for each settled group.
    private readonly int choiceWords = (choices.Count + 63) / 64;
    private readonly int words = ((choices.Count + 63) / 64) + ((settled.Count + 63) / 64);
    private readonly Dictionary<Axis, ulong[][]> byAxis = new(ReferenceEqualityComparer.Instance);
    private readonly ulong[][]?[] byLevel = new ulong[known.Length][][];
    private readonly HashSet<ulong[]> seen = new(SequenceComparer<ulong>.Instance);
    private readonly List<(ulong[] Groups, long Lower, long Upper)> rows = [];

    private ulong[] Everyone => field ??= LevelSets(split?.Variable ?? 0).Aggregate(Union);

    /// <summary>The number chosen in each group. Null if none was found, which proves nothing.</summary>
    public long[]? Solve(int tries, RandomStream random, CancellationToken stop)
    {
        for (int t = 0; t < grid.Tabulations.Length && rows.Count <= MaxRows; t++)
        {
            AddRows(grid.Tabulations[t], grid.IsExact[t]);
        }

        if (rows.Count > MaxRows || rows.Exists(row => row.Lower > row.Upper))
        {
            return null;
        }

        var (matrix, box, odds) = Program();
        var rounder = new Rounder(matrix);
        for (int attempt = 0; attempt < tries; attempt++)
        {
            if (!rounder.Begin(box, odds, stop))
            {
                return null;
            }

            if (rounder.Round(random, stop) is { } chosen)
            {
                return chosen;
            }
        }

        return null;
    }

    private static double LogOdds(double height, double width) =>
        Math.Clamp(Math.Log(Math.Max(height, 1e-30) / Math.Max(width - height, 1e-30)), -14, 14);

    // A row that is an interval gets a column of its own, for what it lacks of its upper end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (BitMatrix Matrix, Intervals Box, double[] Odds) Program()
    {
        int count = choices.Count + rows.Count(row => row.Lower < row.Upper);
        var bits = new BitColumns(rows.Count, count);
        var box = Intervals.Filled(count, 0, 0);
        double[] odds = new double[count];
        for (int j = 0; j < choices.Count; j++)
        {
            var (_, min, max, mean, tilt) = choices[j];
            box[j] = (min, max);
            odds[j] = LogOdds(mean - min, max - min) + Math.Clamp(tilt, -30, 30);
        }

        for (int row = 0, slack = choices.Count; row < rows.Count; row++)
        {
            var (groups, lower, upper) = rows[row];
            bits.SetRow(row, groups.AsSpan(0, choiceWords));
            if (lower < upper)
            {
                bits.Set(row, slack);
                box.Upper[slack] = upper - lower;
                double lack = upper - ChoicesIn(groups).Sum(choice => choice.Mean);
                odds[slack++] = Math.Clamp(LogOdds(lack, upper - lower), -4, 4);
            }
        }

        return (new BitMatrix(bits, [.. rows.Select(row => row.Upper)], count), box, odds);
    }

    // An entry is settled once all the people who could still join it have been chosen from.
    private void AddRows(Tabulation tabulation, bool isExact)
    {
        if (split is null)
        {
            Visit(new Slice(tabulation, isExact, new int[tabulation.Axes.Length], false), 0, Everyone);
            return;
        }

        int place = Array.FindIndex(tabulation.Axes, axis => axis.Variable == split.Variable);
        if (place < 0)
        {
            return;
        }

        var axis = tabulation.Axes[place];
        int chosen = axis.Groups[split.Level], rest = axis.Groups[split.Rest[0]];
        void VisitGroup(int group, bool countsOthers)
        {
            var slice = new Slice(tabulation, isExact, new int[tabulation.Axes.Length], countsOthers);
            slice.Groups[place] = group;
            ulong[] groups = [.. SetsOf(axis)[group]];
            Everyone.AsSpan(0, choiceWords).CopyTo(groups);
            Visit(slice, 0, groups);
        }

        if (!Array.Exists(split.Rest, level => axis.Groups[level] == chosen))
        {
            VisitGroup(chosen, countsOthers: false);
            if (!isExact && Array.TrueForAll(split.Rest, level => axis.Groups[level] == rest))
            {
                VisitGroup(rest, countsOthers: true);
            }
        }
    }

    // In an exact tabulation, the total along an axis stands for its commonest group. Then tabulations that overlap have their
    // shared rows in common, and hardly any row follows from the others.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(Slice slice, int place, ulong[] groups)
    {
        if (!groups.AsSpan(0, choiceWords).ContainsAnyExcept(0UL) || rows.Count > MaxRows)
        {
            return;
        }

        if (place == slice.Groups.Length)
        {
            AddRow(slice, groups);
            return;
        }

        var axis = slice.Tabulation.Axes[place];
        if (axis.Variable == split?.Variable)
        {
            Visit(slice, place + 1, groups);
            return;
        }

        if (slice.IsExact || !known[axis.Variable])
        {
            slice.Groups[place] = Slice.All;
            Visit(slice, place + 1, groups);
        }

        ulong[][] sets = known[axis.Variable] ? SetsOf(axis) : [];
        for (int group = 0, skipped = slice.IsExact ? Commonest(sets) : -1; group < sets.Length; group++)
        {
            if (group != skipped)
            {
                slice.Groups[place] = group;
                ulong[] both = [.. groups], set = sets[group];
                for (int word = 0; word < both.Length; word++)
                {
                    both[word] &= set[word];
                }

                Visit(slice, place + 1, both);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRow(Slice slice, ulong[] groups)
    {
        if (slice.IsExact && !seen.Add(groups))
        {
            return;
        }

        long present = 0;
        var people = CollectionsMarshal.AsSpan(settled);
        for (int word = choiceWords; word < words; word++)
        {
            for (ulong left = groups[word]; left != 0; left &= left - 1)
            {
                present += people[((word - choiceWords) << 6) + BitOperations.TrailingZeroCount(left)].Count;
            }
        }

        var (lower, upper) = slice.Sum(grid.Entries, 0, 0);
        (lower, upper) = (lower - present, upper - present);
        if (!slice.IsExact)
        {
            long pool = ChoicesIn(groups).Aggregate(0L, (sum, choice) => Slice.Add(sum, choice.Group.Count));
            (lower, upper) = slice.CountsOthers ? (pool - upper, pool - lower) : (lower, upper);
            if (lower <= 0 && upper >= pool)
            {
                return;
            }

            (lower, upper) = (Math.Max(lower, 0), Math.Min(upper, pool));
        }

        rows.Add((groups, lower, upper));
    }

    private IEnumerable<Choice> ChoicesIn(ulong[] groups)
    {
        for (int word = 0; word < choiceWords; word++)
        {
            for (ulong left = groups[word]; left != 0; left &= left - 1)
            {
                yield return choices[(word << 6) + BitOperations.TrailingZeroCount(left)];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Commonest(ulong[][] sets)
    {
        int commonest = 0;
        for (int group = 0, most = 0; group < sets.Length; group++)
        {
            int count = 0;
            foreach (ulong word in sets[group].AsSpan(0, choiceWords))
            {
                count += BitOperations.PopCount(word);
            }

            commonest = count > most ? group : commonest;
            most = Math.Max(most, count);
        }

        return commonest;
    }

    private static ulong[] Union(ulong[] one, ulong[] other)
    {
        ulong[] union = new ulong[one.Length];
        TensorPrimitives.BitwiseOr<ulong>(one, other, union);
        return union;
    }

    // For each group of an axis's levels, the groups of people that have one of them.
    private ulong[][] SetsOf(Axis axis)
    {
        if (!byAxis.TryGetValue(axis, out ulong[][]? sets))
        {
            byAxis[axis] = sets = new ulong[axis.Extent][];
            foreach (var (level, set) in LevelSets(axis.Variable).Index())
            {
                sets[axis.Groups[level]] = sets[axis.Groups[level]] is { } others ? Union(others, set) : set;
            }
        }

        return sets;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong[][] LevelSets(int variable)
    {
        if (byLevel[variable] is { } made)
        {
            return made;
        }

        ulong[][] sets = byLevel[variable] = Array.ConvertAll(grid.Shape.Variables[variable].Levels, _ => new ulong[words]);
        int[] levels = grid.Levels[variable];
        var chosenFrom = CollectionsMarshal.AsSpan(choices);
        var people = CollectionsMarshal.AsSpan(settled);
        for (int i = 0; i < chosenFrom.Length; i++)
        {
            sets[levels[chosenFrom[i].Group.Column]][i >> 6] |= 1UL << i;
        }

        for (int i = 0; i < people.Length; i++)
        {
            sets[levels[people[i].Column]][choiceWords + (i >> 6)] |= 1UL << i;
        }

        return sets;
    }

    /// <summary>The entries of a tabulation that have one group, or any, on each axis.</summary>
    /// <param name="CountsOthers">Whether they hold the people who are not chosen.</param>
    private sealed record Slice(Tabulation Tabulation, bool IsExact, int[] Groups, bool CountsOthers)
    {
        public const int All = -1;

        // A sum stops at a number that is as good as no bound.
        public static long Add(long one, long other) => Math.Min(one + Math.Min(other, 1L << 61), 1L << 61);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public (long Lower, long Upper) Sum(Intervals entries, int place, int offset)
        {
            if (place == Groups.Length)
            {
                return entries[Tabulation.Start + offset];
            }

            int extent = Tabulation.Axes[place].Extent, end = Groups[place] == All ? extent : Groups[place] + 1;
            long lower = 0, upper = 0;
            for (int group = Math.Max(0, Groups[place]); group < end; group++)
            {
                var part = Sum(entries, place + 1, (offset * extent) + group);
                (lower, upper) = (Add(lower, part.Lower), Add(upper, part.Upper));
            }

            return (lower, upper);
        }
    }
}
