using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Shuttle.Tables.Bounds.Records;

/// <summary>Some movable groups, as the words of their bits that are not zero. Narrowing costs only the words left.</summary>
internal sealed class Shortlist(RecordGroups groups)
{
    private ulong[] dense = [], bits = [], spareBits = [];
    private int[] words = [], spareWords = [];
    private int length;

    /// <summary>No more than the number of groups, and close to it where they are few.</summary>
    public int WordCount => length;

    /// <summary>Takes the groups that meet an entry's conditions.</summary>
    /// <param name="negated">The variable, if any, whose condition they must fail instead.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Choose(ReadOnlySpan<(int Variable, int Set)> conditions, int? negated)
    {
        int count = groups.Words, skipped = negated ?? -1;
        if (dense.Length < count)
        {
            dense = new ulong[2 * count];
            bits = new ulong[2 * count];
            spareBits = new ulong[2 * count];
            words = new int[2 * count];
            spareWords = new int[2 * count];
        }

        var kept = MemoryMarshal.Cast<ulong, Vector<ulong>>(dense.AsSpan(0, count));
        var source = MemoryMarshal.Cast<ulong, Vector<ulong>>(groups.Movable);
        foreach (var (variable, set) in conditions)
        {
            var inSet = MemoryMarshal.Cast<ulong, Vector<ulong>>(groups.Bits(set));
            var flip = variable == skipped ? Vector<ulong>.AllBitsSet : default;
            for (int i = 0; i < kept.Length; i++)
            {
                kept[i] = source[i] & (inSet[i] ^ flip);
            }

            source = kept;
        }

        var all = MemoryMarshal.Cast<Vector<ulong>, ulong>(source);
        var (toBits, toWords, next) = (bits, words, 0);
        for (int word = 0; word < all.Length; word++)
        {
            (toBits[next], toWords[next]) = (all[word], word);
            next += all[word] != 0 ? 1 : 0;
        }

        length = next;
    }

    /// <summary>Keeps to the groups that meet another entry's conditions too, if there are any.</summary>
    /// <param name="met">The variable, if any, whose condition they all meet already.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prefer(ReadOnlySpan<(int Variable, int Set)> conditions, int? negated, int? met)
    {
        var (fromBits, fromWords, toBits, toWords, count) = (bits, words, spareBits, spareWords, length);
        foreach (var (variable, set) in conditions)
        {
            if (variable == met)
            {
                continue;
            }

            var inSet = groups.Bits(set);
            ulong flip = variable == negated ? ulong.MaxValue : 0;
            int next = 0;
            for (int i = 0; i < count; i++)
            {
                int word = fromWords[i];
                ulong left = fromBits[i] & (inSet[word] ^ flip);
                (toBits[next], toWords[next]) = (left, word);
                next += left != 0 ? 1 : 0;
            }

            fromBits = toBits;
            fromWords = toWords;
            count = next;
        }

        if (count > 0 && fromBits != bits)
        {
            (bits, words, spareBits, spareWords, length) = (spareBits, spareWords, bits, words, count);
        }
    }

    /// <summary>Keeps to the large groups, if there are any.</summary>
    public void PreferLarge() => Prefer([(0, groups.LargeSet)], null, null);

    /// <summary>Fills a buffer with groups from a random place on, and returns those that it wrote.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<int> Sample(Span<int> buffer, uint randomBits)
    {
        int found = 0, turn = (int)(randomBits & 63);
        for (int looked = 0, i = (int)(((ulong)randomBits * (uint)length) >> 32); looked < length && found < buffer.Length;
            looked++)
        {
            for (ulong left = BitOperations.RotateRight(bits[i], turn); left != 0 && found < buffer.Length; left &= left - 1)
            {
                buffer[found++] = (words[i] << 6) + ((BitOperations.TrailingZeroCount(left) + turn) & 63);
            }

            i = i + 1 < length ? i + 1 : 0;
        }

        return buffer[..found];
    }

    public int[] All() => Sample(new int[bits.Take(length).Sum(BitOperations.PopCount)], 0).ToArray();
}
