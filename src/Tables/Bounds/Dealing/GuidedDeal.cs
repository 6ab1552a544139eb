using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Bounds.Dealing;

/// <summary>
/// Rounds a real table, the <i>guide</i>, one variable at a time. First the guide's margin on a few variables is rounded. Then
/// the people of each group are dealt the levels of one more variable, in about the guide's proportions. A step has only the
/// sums that hold its variable, and thousands of groups to meet them with. A variable's rarest level is dealt first.
/// </summary>
/// <param name="guide">The people to deal, by column.</param>
/// <param name="placed">People whose cell is given. They are not in the guide.</param>
internal sealed class GuidedDeal(CellGrid grid, double[] guide, Group placed, RandomStream random, CancellationToken stop)
{
    // A cell of the guide with less than this is taken for empty.
    private const double Negligible = 1e-9;

    // How often a step is rounded before the deal is given up.
    private const int Tries = 4;

    // The guide's columns. Each group has a stretch of them, with all that agree with it in the known variables.
    private readonly int[] columns = [.. Enumerable.Range(0, grid.CellCount).Where(j => guide[j] > Negligible)];
    private readonly bool[] known = new bool[grid.Shape.Rank];

    // The guide's people at each level of each variable.
    private readonly double[][] masses = [.. Enumerable.Range(0, grid.Shape.Rank).Select(v => Masses(grid, guide, v))];

    /// <summary>The whole table, which has yet to be checked. Null if some step failed.</summary>
    /// <param name="together">The variables of the first step. One whose own step fails is added to them.</param>
    /// <param name="maxGroups">The first step takes only as many of them as make this many groups.</param>
    public Difference? Run(List<int> together, int maxGroups)
    {
        Array.Clear(known);
        var groups = DealTogether(together, maxGroups);

        // Lopsided variables go first, while they have few sums to meet.
        var lopsidedFirst = Enumerable.Range(0, known.Length).OrderByDescending(v => masses[v].Max());
        int[] later = [.. together.Union(lopsidedFirst).Where(v => !known[v])];
        for (int i = 0; i < later.Length && groups is not null; i++)
        {
            groups = Deal(groups, later[i]);
            if (groups is null && !together.Contains(later[i]))
            {
                together.Add(later[i]);
            }
        }

        if (groups is null)
        {
            return null;
        }

        int[] cells = [placed.Column, .. groups.Select(group => columns[group.From])];
        return Difference.Of(SparseTable.Sum(cells, [placed.Count, .. groups.Select(group => group.Count)]));
    }

    private List<Stretch>? DealTogether(List<int> variables, int maxGroups)
    {
        List<Stretch> groups = columns.Length == 0 ? [] : [new Stretch(0, columns.Length, 0)];
        foreach (int variable in variables)
        {
            List<Stretch> finer = [];
            foreach (var group in groups)
            {
                for (var rest = group; rest.From < rest.To; rest = rest with { From = finer[^1].To })
                {
                    finer.Add(rest with { To = Partition(rest, variable, grid.Levels[variable][columns[rest.From]]).Middle });
                }
            }

            if (finer.Count > maxGroups)
            {
                break;
            }

            groups = finer;
            known[variable] = true;
        }

        // With room for everyone twice over, a group's binomial is nearly Poisson.
        long room = 1 + (2 * (long)guide.Sum());
        var choices = groups.ConvertAll(group =>
            new Choice(new Group(columns[group.From], room), 0, room, columns[group.From..group.To].Sum(j => guide[j])));
        long[]? counts = new DealingStep(grid, known, choices, [placed], null).Solve(Tries, random, stop);
        return counts?.Select((count, i) => groups[i] with { Count = count }).Take(groups.Count).Where(group => group.Count > 0)
            .ToList();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<Stretch>? Deal(List<Stretch> waiting, int variable)
    {
        int[] levels = [.. masses[variable].Index().Where(level => level.Item > 0).OrderBy(level => level.Item)
            .Select(level => level.Index)];
        List<Stretch> dealt = [];
        for (int next = 0; next + 1 < levels.Length; next++)
        {
            List<Choice> choices = new(waiting.Count);
            List<int> middles = new(waiting.Count);
            foreach (var group in waiting)
            {
                var (middle, share) = Partition(group, variable, levels[next]);
                long min = middle == group.To ? group.Count : 0, max = middle == group.From ? 0 : group.Count;
                choices.Add(new Choice(new Group(columns[group.From], group.Count), min, max, share * group.Count));
                middles.Add(middle);
            }

            List<Group> settled = [placed, .. dealt.Select(group => new Group(columns[group.From], group.Count))];
            var split = new Split(variable, levels[next], levels[(next + 1)..]);
            if (new DealingStep(grid, known, choices, settled, split).Solve(Tries, random, stop) is not { } chosen)
            {
                return null;
            }

            for (int i = 0; i < waiting.Count; i++)
            {
                if (chosen[i] > 0)
                {
                    dealt.Add(new Stretch(waiting[i].From, middles[i], chosen[i]));
                }

                waiting[i] = new Stretch(middles[i], waiting[i].To, waiting[i].Count - chosen[i]);
            }

            waiting.RemoveAll(group => group.Count == 0);
        }

        known[variable] = true;
        return [.. dealt, .. waiting];
    }

    // Moves a stretch's columns that have a level to its front. Gives where they end, and their share of the guide.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Middle, double Share) Partition(Stretch group, int variable, int level)
    {
        int[] levels = grid.Levels[variable];
        int middle = group.From;
        double with = 0, all = 0;
        for (int i = group.From; i < group.To; i++)
        {
            int column = columns[i], has = levels[column] == level ? 1 : 0;
            (columns[i], columns[middle]) = (columns[middle], column);
            middle += has;
            with += has * guide[column];
            all += guide[column];
        }

        return (middle, with / all);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Masses(CellGrid grid, double[] guide, int variable)
    {
        double[] sums = new double[grid.Shape.LevelCount(variable)];
        int[] levels = grid.Levels[variable];
        for (int j = 0; j < levels.Length; j++)
        {
            sums[levels[j]] += guide[j] > Negligible ? guide[j] : 0;
        }

        return sums;
    }

    private readonly record struct Stretch(int From, int To, long Count);
}
