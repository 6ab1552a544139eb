using Shuttle.Kernels;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>
/// Finds tables near a known one in a large sparse component. A cell is changed by one, and then whichever equation that broke
/// has the fewest cells is mended in every possible way, until none is broken. That finds the rectangles and cubes that
/// suppression patterns are made of, in time that does not depend on the size of the table.
/// </summary>
internal sealed class ShortMoves(Imbalance imbalance, int columnCount)
{
    private const int LongestMove = 24;
    private const int MostNodes = 20_000;

    private readonly int[] signs = new int[columnCount];
    private readonly List<int> move = [];
    private long[] table = [];
    private Intervals box = Intervals.Empty(0);
    private int nodes;

    /// <summary>
    /// Pushes the table towards each goal as far as a short move goes, leaving alone the cells that earlier goals were pushed
    /// to.
    /// </summary>
    /// <returns>The goals that had to wait for another table.</returns>
    public List<Goal> Push(long[] start, Intervals proven, IEnumerable<Goal> goals, RandomStream random)
    {
        (table, box) = (start, proven);
        imbalance.Clear();
        HashSet<int> changed = [];
        List<Goal> waiting = [];
        foreach (var goal in goals)
        {
            if (changed.Contains(goal.Column) || (Find(goal, random) && move.Exists(changed.Contains)))
            {
                waiting.Add(goal);
            }
            else if (move.Count > 0)
            {
                long steps = move.Min(j => Room(j, signs[j]));
                move.ForEach(j => table[j] += steps * signs[j]);
                changed.UnionWith(move);
            }

            while (move.Count > 0)
            {
                Undo();
            }
        }

        return waiting;
    }

    private long Room(int column, int sign) => sign > 0 ? box.Upper[column] - table[column] : table[column] - box.Lower[column];

    private bool Find(Goal goal, RandomStream random)
    {
        nodes = 0;
        for (int length = 4; length <= LongestMove && nodes < MostNodes && Room(goal.Column, goal.Sign) > 0; length += 4)
        {
            if (Extend(goal.Column, goal.Sign, length, random))
            {
                return true;
            }
        }

        return false;
    }

    private bool Extend(int column, int sign, int length, RandomStream random)
    {
        move.Add(column);
        imbalance.Change(column, signs[column] = sign);
        if (imbalance.BrokenCount == 0)
        {
            return true;
        }

        // One more cell can mend no more equations than it is in.
        if (++nodes < MostNodes && imbalance.BrokenCount <= (length - move.Count) * imbalance.EntriesOf(column).Length)
        {
            int row = ShortestBroken();
            var equation = imbalance.Equations[row];
            int count = equation.Columns.Length;
            for (int i = 0, first = random.Next(count); i < count; i++)
            {
                int term = (first + i) % count, next = equation.Columns[term],
                    way = -Math.Sign(imbalance[row]) * Math.Sign(equation.Coefficient(term));
                if (signs[next] == 0 && Room(next, way) > 0 && Extend(next, way, length, random))
                {
                    return true;
                }
            }
        }

        Undo();
        return false;
    }

    private void Undo()
    {
        imbalance.Change(move[^1], -signs[move[^1]]);
        signs[move[^1]] = 0;
        move.RemoveAt(move.Count - 1);
    }

    private int ShortestBroken()
    {
        int shortest = imbalance.Broken[0];
        foreach (int row in imbalance.Broken)
        {
            shortest = imbalance.Equations[row].Columns.Length < imbalance.Equations[shortest].Columns.Length ? row : shortest;
        }

        return shortest;
    }
}
