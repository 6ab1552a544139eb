using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Inference.Walking;

/// <summary>
/// The distinct states after one level of a walk, numbered as they arrive. States are equal when their open remainders are.
/// Of each, only the slots that later levels read are kept.
/// </summary>
internal sealed class StateTable
{
    private readonly int[] slots;
    private readonly int keyLength;
    private readonly long[] key;
    private long[] values = [];
    private int[] buckets = new int[16];

    /// <param name="level">The level that has just been chosen, or −1 for the start.</param>
    public StateTable(FiberWalk walk, int level)
    {
        int[] open = level < 0 ? [] : walk.Levels[level].Open;
        static IEnumerable<int> Touched(IEnumerable<WalkLevel> levels) =>
            levels.SelectMany(
                step => step.Changes.Select(change => change.Slot).Concat(step.Transfers.Select(transfer => transfer.To)));
        slots = [.. open, .. Touched(walk.Levels.Take(level + 1)).Intersect(Touched(walk.Levels.Skip(level + 1))).Except(open)];
        (keyLength, key) = (open.Length, new long[open.Length]);
    }

    public int Count { get; private set; }

    /// <summary>What a state costs, with room for the arrays to grow.</summary>
    public int BytesEach => (24 * slots.Length) + 24;

    /// <summary>The state's number, which is <see cref="Count"/> as it was before if the state is new.</summary>
    /// <exception cref="TooLargeException">The table is full.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Add(ReadOnlySpan<long> state)
    {
        for (int i = 0; i < keyLength; i++)
        {
            key[i] = state[slots[i]];
        }

        int bucket = Find(key);
        if (buckets[bucket] > 0)
        {
            return buckets[bucket] - 1;
        }

        long end = (long)(Count + 1) * slots.Length;
        if (end > values.Length)
        {
            TooLargeException.ThrowIf(2 * end >= Array.MaxLength, "it has too many states to hold");
            Array.Resize(ref values, (int)(2 * end));
        }

        for (int i = 0; i < slots.Length; i++)
        {
            values[(Count * slots.Length) + i] = state[slots[i]];
        }

        buckets[bucket] = ++Count;
        if (2L * Count > buckets.Length)
        {
            TooLargeException.ThrowIf(buckets.Length >= 1 << 30, "it has too many states to hold");
            buckets = new int[2 * buckets.Length];
            for (int number = 0; number < Count; number++)
            {
                buckets[Find(values.AsSpan(number * slots.Length, keyLength))] = number + 1;
            }
        }

        return Count - 1;
    }

    /// <summary>Writes a state over one whose slots that no level so far has touched are as at the walk's start.</summary>
    public void Load(int number, Span<long> state)
    {
        for (int i = 0; i < slots.Length; i++)
        {
            state[slots[i]] = values[(number * slots.Length) + i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(ReadOnlySpan<long> wanted)
    {
        ulong hash = 0;
        foreach (long value in wanted)
        {
            hash = (hash + (ulong)value) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 29;
        }

        int mask = buckets.Length - 1, bucket = (int)(hash >> 16) & mask;
        while (buckets[bucket] > 0 && !values.AsSpan((buckets[bucket] - 1) * slots.Length, keyLength).SequenceEqual(wanted))
        {
            bucket = (bucket + 1) & mask;
        }

        return bucket;
    }
}
