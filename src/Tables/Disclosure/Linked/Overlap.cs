namespace Shuttle.Tables.Disclosure.Linked;

/// <summary>
/// Two variables that a reader can lay over each other, such as towns and parishes: they know which of their levels meet.
/// </summary>
/// <param name="SecondCount">The levels of the second variable.</param>
/// <param name="Meeting">
/// For each level of the first variable, the levels of the second that it meets, in increasing order.
/// </param>
internal sealed record Overlap(int First, int Second, int SecondCount, int[][] Meeting)
{
    internal ulong Mask => Margin.Mask([First, Second]);

    /// <summary>
    /// Whether the two look like groupings of one thing. Bands of one scale, and districts on one map, meet in at most a few
    /// times
    /// as many pairs as they have levels.
    /// </summary>
    internal bool IsEvident => PairsMet <= 0.75 * Meeting.Length * SecondCount && PairsMet <= 3L * (Meeting.Length + SecondCount);

    private long PairsMet => Meeting.Sum(levels => (long)levels.Length);

    /// <summary>The pairs of variables of which some two levels meet in no cell that a file lists.</summary>
    /// <param name="listed">Every cell that the file has a row for, even with a count of 0.</param>
    /// <param name="isWanted">Given a pair of variables as bits.</param>
    public static Overlap[] Find(TableShape shape, int[] listed, Func<ulong, bool> isWanted)
    {
        List<Overlap> found = [];
        for (int second = 1; second < shape.Rank; second++)
        {
            foreach (int first in Enumerable.Range(0, second).Where(first => isWanted(Margin.Mask([first, second]))))
            {
                var overlap = Between(shape, listed, first, second);
                if (overlap.PairsMet < (long)shape.LevelCount(first) * shape.LevelCount(second))
                {
                    found.Add(overlap);
                }
            }
        }

        return [.. found];
    }

    /// <summary>Whether the two levels of a cell meet.</summary>
    public bool Allows(ReadOnlySpan<int> levels) => Array.BinarySearch(Meeting[levels[First]], levels[Second]) >= 0;

    /// <summary>A figure of 0 for each two levels that do not meet.</summary>
    public IEnumerable<Figure> Zeros(TableShape shape)
    {
        foreach (var (level, meeting) in Meeting.Index())
        {
            foreach (int other in Enumerable.Range(0, SecondCount).Except(meeting))
            {
                int[]?[] levels = new int[shape.Rank][];
                levels[First] = [level];
                levels[Second] = [other];
                yield return new Figure(new SuperCell(levels), 0, 0);
            }
        }
    }

    private static Overlap Between(TableShape shape, int[] listed, int first, int second)
    {
        var meeting = Array.ConvertAll(shape.Variables[first].Levels, _ => new HashSet<int>());
        foreach (int cell in listed)
        {
            meeting[shape.LevelOf(cell, first)].Add(shape.LevelOf(cell, second));
        }

        return new Overlap(
            first, second, shape.LevelCount(second), Array.ConvertAll(meeting, levels => levels.Order().ToArray()));
    }
}
