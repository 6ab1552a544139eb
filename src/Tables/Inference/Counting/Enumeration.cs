using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Counting;

/// <summary>Every table of a fiber, once each, in constant memory: an odometer whose wheels are the components' walks.</summary>
internal static class Enumeration
{
    /// <summary>The array is reused from one table to the next.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static IEnumerable<long[]> Tables(ReducedProblem reduced, CancellationToken stop, long memory = long.MaxValue)
    {
        reduced = PlainCoordinates.WhereShorter(reduced, stop);
        long[] table = [.. reduced.Box.Bounds.Lower];
        var walks = Array.ConvertAll(reduced.Components, component => WalkBuilder.NarrowestFirst(component, stop, memory));
        if (walks.Contains(null))
        {
            yield break;
        }

        long[]? observed = reduced.Problem.Observed?.ToDense(table.Length);
        var wheels = new IEnumerator<long[]>[walks.Length];
        bool Turn(int c)
        {
            int[] cells = reduced.Components[c].Cells;
            bool turned = wheels[c].MoveNext();
            for (int j = 0; j < cells.Length && turned; j++)
            {
                table[cells[j]] = reduced.Box.Bounds.Lower[cells[j]] + wheels[c].Current[j];
            }

            return turned;
        }

        for (int turned = -1; ;)
        {
            for (int c = turned + 1; c < wheels.Length; c++)
            {
                wheels[c] = Points(walks[c]!, observed is null ? null : reduced.ColumnsOf(c, observed), stop).GetEnumerator();
                if (!Turn(c))
                {
                    yield break;
                }
            }

            yield return table;
            for (turned = wheels.Length - 1; turned >= 0 && !Turn(turned);)
            {
                turned--;
            }

            if (turned < 0)
            {
                yield break;
            }
        }
    }

    /// <summary>The walk's state at the end of each complete path.</summary>
    /// <param name="known">A table to start from, so that tables come at once even where most paths are dead ends.</param>
    private static IEnumerable<long[]> Points(FiberWalk walk, long[]? known, CancellationToken stop)
    {
        // Each coordinate goes once round its interval, from wherever it starts.
        long[] state = [.. walk.Start], at = new long[walk.Depth], left = new long[walk.Depth];
        var intervals = new (long First, long Last)[walk.Depth];
        for (int level = 0; ;)
        {
            stop.ThrowIfCancellationRequested();
            if (level == walk.Depth)
            {
                known = null;
                yield return state;
            }
            else
            {
                var (first, last) = intervals[level] = walk.Enter(level, state);
                if (first <= last)
                {
                    int lead = walk.Levels[level].Lead;
                    long start = known is null ? first : (known[lead] - state[lead]) / walk.Lattice.Steps[^(level + 1)];
                    (at[level], left[level]) = (Math.Clamp(start, first, last), last - first);
                    walk.Move(level, state, at[level++]);
                    continue;
                }

                walk.Leave(level, state, 0);
            }

            for (level--; level >= 0 && left[level] == 0; level--)
            {
                walk.Leave(level, state, at[level]);
            }

            if (level < 0)
            {
                yield break;
            }

            long step = at[level] < intervals[level].Last ? 1 : intervals[level].First - at[level];
            (at[level], left[level]) = (at[level] + step, left[level] - 1);
            walk.Move(level++, state, step);
        }
    }
}
