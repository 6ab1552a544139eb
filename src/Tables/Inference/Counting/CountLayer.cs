using System.Numerics;
using System.Runtime.CompilerServices;
using Shuttle.Tables.Inference.Walking;

namespace Shuttle.Tables.Inference.Counting;

/// <summary>
/// How many paths reach each state after some level. The states that one parent reaches lie on a line, so states are kept
/// line by line, and a parent adds to all of its children with two entries of a difference array and a prefix sum.
/// </summary>
/// <typeparam name="T">Its arithmetic is checked.</typeparam>
internal sealed class CountLayer<T>
    where T : IBinaryInteger<T>
{
    private readonly FiberWalk walk;
    private readonly StateTable lines;
    private readonly List<(long First, long Last, int Offset)> extents = [];
    private T[] counts = [];

    /// <summary>The layer before any choice.</summary>
    public CountLayer(FiberWalk walk)
        : this(walk, 0)
    {
        lines.Add(walk.Start);
        extents.Add((0, 0, 0));
        (counts, Size) = ([T.One], 1);
    }

    private CountLayer(FiberWalk walk, int chosen) =>
        (this.walk, Chosen, lines) = (walk, chosen, new StateTable(walk, chosen - 1));

    /// <summary>How many levels have been chosen.</summary>
    public int Chosen { get; }

    /// <summary>The number of states, some of which no path may reach.</summary>
    public long Size { get; private set; }

    /// <summary>The layer after one more level, or null if it would take more memory than this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CountLayer<T>? Next(long memory, CancellationToken stop)
    {
        var next = new CountLayer<T>(walk, Chosen + 1);
        int countBytes = typeof(T) == typeof(BigInteger) ? 64 + (2 * Chosen) : Unsafe.SizeOf<T>();
        foreach (var (state, _) in States(stop))
        {
            if (next.Reach(state) is ( >= 0 and var line, var first, var last))
            {
                if (line == next.extents.Count)
                {
                    next.extents.Add((first, first - 1, 0));
                }

                var (from, to, _) = next.extents[line];
                next.extents[line] = (Math.Min(from, first), Math.Max(to, last), 0);
                next.Size += Math.Max(0, from - first) + Math.Max(0, last - to);
                if ((next.Size * (double)countBytes) + (next.lines.Count * (next.lines.BytesEach + 64.0)) > memory
                    || next.Size + next.lines.Count > Array.MaxLength)
                {
                    return null;
                }
            }
        }

        int offset = 0;
        for (int line = 0; line < next.extents.Count; line++)
        {
            next.extents[line] = next.extents[line] with { Offset = offset };
            offset += (int)(next.extents[line].Last - next.extents[line].First + 1);
        }

        // Each addition is taken back just after its range, so one running sum serves all lines.
        next.counts = new T[offset + 1];
        foreach (var (state, count) in States(stop))
        {
            if (next.Reach(state) is ( >= 0 and var line, var first, var last))
            {
                long start = next.extents[line].Offset - next.extents[line].First;
                next.counts[start + first] = checked(next.counts[start + first] + count);
                next.counts[start + last + 1] = checked(next.counts[start + last + 1] - count);
            }
        }

        for (int i = 1; i < next.counts.Length; i++)
        {
            next.counts[i] = checked(next.counts[i] + next.counts[i - 1]);
        }

        return next;
    }

    /// <summary>
    /// Each state that some path reaches, with the number of paths. The array is reused, and the caller may change it.
    /// </summary>
    public IEnumerable<(long[] State, T Count)> States(CancellationToken stop)
    {
        long[] onLine = [.. walk.Start], copy = new long[onLine.Length];
        for (int line = 0; line < extents.Count; line++)
        {
            var (first, last, offset) = extents[line];
            lines.Load(line, onLine);
            for (long place = first; place <= last; place++)
            {
                stop.ThrowIfCancellationRequested();
                if (Chosen > 0)
                {
                    walk.Move(Chosen - 1, onLine, place == first ? first : 1);
                }

                if (counts[offset + place - first] is var count && !T.IsZero(count))
                {
                    onLine.CopyTo(copy, 0);
                    yield return (copy, count);
                }
            }
        }
    }

    // The line of a parent's children, and their places on it; line −1 if it has none.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Line, long First, long Last) Reach(long[] state)
    {
        int level = Chosen - 1;
        var (first, last) = walk.Enter(level, state);
        if (first > last)
        {
            return (-1, 0, 0);
        }

        // A line is known by its point where one remainder that moves along it is least. Where none moves, the children
        // are all one state, and spreading them over the line loses nothing but room.
        long shift = -first;
        foreach (var (slot, amount) in walk.Levels[level].Changes)
        {
            if (slot >= walk.ColumnCount)
            {
                shift = Math.Sign(amount) * Integers.Floor(state[slot], Math.Abs(amount));
                break;
            }
        }

        walk.Move(level, state, -shift);
        return (lines.Add(state), first + shift, last + shift);
    }
}
