using System.Runtime.CompilerServices;
using Shuttle.Tables.Bounds.Tactics;

namespace Shuttle.Tables.Bounds.Dealing;

/// <summary>
/// Deals two levels of one variable again among the people who have either, and leaves all else as it is. Only the sums that
/// hold that variable can break, and they are met exactly. Few people change, so the new table is near the old.
/// </summary>
/// <param name="restlessness">The chance that a lone person changes, before the fit.</param>
internal sealed class Redeal(TacticContext context, double restlessness = 0.03)
{
    // What the chance of taking part is multiplied by when a sample of the groups was enough, and when it was not.
    private const double Shrinking = 0.95, Growing = 2;

    private readonly CellGrid grid = context.Grid;

    // By column, and zero between calls.
    private readonly long[] counts = new long[context.Grid.CellCount];

    // A group takes part with this chance for each of its people.
    private double sampling = 1;

    /// <summary>A table in the form that <see cref="Run"/> takes.</summary>
    public static Difference Whole(Revision table)
    {
        var (columns, _, counts) = table.Since(null);
        return Difference.Of(SparseTable.Sum([.. columns], [.. counts]));
    }

    public static long CountIn(Difference table, int column) =>
        Array.BinarySearch(table.Numbered, column) is >= 0 and var place ? table.Amounts[place] : 0;

    /// <summary>The new table, which has yet to be checked, and in which a goal's column is at a value or beyond.</summary>
    /// <param name="table">A whole table, in increasing order of columns.</param>
    /// <param name="split">Its rest is one level.</param>
    /// <param name="liking">By column, what is added to the log-odds that a person goes there.</param>
    public Difference? Run(Difference table, Split split, Goal goal, long value, Func<int, double>? liking = null)
    {
        // A sample always has a table as good as the old one, so it would not show when it is too small.
        if (liking is not null)
        {
            return Try(table, split, goal, value, liking, 1);
        }

        if (Try(table, split, goal, value, null, sampling) is { } sampled)
        {
            sampling *= Shrinking;
            return sampled;
        }

        var result = sampling < 1 ? Try(table, split, goal, value, null, 1) : null;
        sampling = result is null ? sampling : Math.Min(1, Growing * sampling);
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Difference? Try(Difference table, Split split, Goal goal, long value, Func<int, double>? liking, double chance)
    {
        var box = context.Ledger.Proven;
        long Lower(int j) => j == goal.Column && goal.Upper ? value : box.Lower[j];
        long Upper(int j) => j == goal.Column && !goal.Upper ? value : box.Upper[j];
        var (columns, _, amounts) = table;
        int[] levels = grid.Levels[split.Variable];
        List<Choice> choices = [];
        List<Group> settled = new(columns.Length);
        for (int i = 0; i < columns.Length; i++)
        {
            counts[columns[i]] = amounts[i];
        }

        foreach (int column in columns)
        {
            int level = levels[column], otherLevel = level == split.Level ? split.Rest[0] : split.Level;
            int twin = level == split.Level || level == split.Rest[0] ? grid.Beside(column, split.Variable, otherLevel) : -1;
            if (twin < 0)
            {
                settled.Add(new Group(column, counts[column]));
            }
            else if (twin > column || counts[twin] == 0)
            {
                var (with, without) = level == split.Level ? (column, twin) : (twin, column);
                long now = counts[with], people = now + counts[without];
                long min = Math.Max(Lower(with), people - Upper(without)), max = Math.Min(Upper(with), people - Lower(without));
                if (now >= min && now <= max && context.Random.NextDouble() > chance * people)
                {
                    Settle(settled, with, now);
                    Settle(settled, without, people - now);
                    continue;
                }

                double margin = Math.Min(0.4 * (max - min), restlessness * Math.Sqrt(people));
                double mean = Math.Max(min + margin, Math.Min(now, max - margin));
                double tilt = liking is null ? 0 : liking(with) - liking(without);
                choices.Add(new Choice(new Group(with, people), min, max, mean, tilt));
            }
        }

        Array.ForEach(columns, column => counts[column] = 0);
        var step = new DealingStep(grid, Array.ConvertAll(grid.Levels, _ => true), choices, settled, split);
        if (choices.Exists(choice => choice.Min > choice.Max)
            || step.Solve(tries: chance < 1 ? 1 : 2, context.Random, context.Stop) is not { } chosen)
        {
            return null;
        }

        for (int i = 0; i < choices.Count; i++)
        {
            var (with, people) = choices[i].Group;
            Settle(settled, with, chosen[i]);
            Settle(settled, grid.Beside(with, split.Variable, split.Rest[0]), people - chosen[i]);
        }

        int[] cells = [.. settled.ConvertAll(group => group.Column)];
        long[] sizes = [.. settled.ConvertAll(group => group.Count)];
        Array.Sort(cells, sizes);
        return new Difference(cells, [], sizes);
    }

    private static void Settle(List<Group> settled, int column, long count)
    {
        if (count > 0)
        {
            settled.Add(new Group(column, count));
        }
    }
}
