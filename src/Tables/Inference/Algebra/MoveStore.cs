using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// Moves packed for the search of divisors. A move's <i>lead</i> is its positive part and its <i>tail</i> its negative part, both
/// on the variables that are live. Supports are bit masks folded onto 64, so a divisor's bits are among its multiple's.
/// </summary>
internal sealed class MoveStore
{
    private const int Lanes = 8;

    private readonly Vector256<int>[] live;
    private readonly int blocks;
    private Vector256<int>[] moves = [], leads = [];
    private ulong[] leadMasks = [], tailMasks = [];

    public MoveStore(bool[] isLive)
    {
        blocks = (isLive.Length + Lanes - 1) / Lanes;
        live = Pack(Array.ConvertAll(isLive, isOn => isOn ? -1 : 0));
    }

    public int Count { get; private set; }

    /// <summary>Whether no two variables share a bit.</summary>
    public bool MasksAreExact => blocks * Lanes <= 64;

    public ReadOnlySpan<Vector256<int>> this[int move] => moves.AsSpan(move * blocks, blocks);

    public static Span<int> Entries(Span<Vector256<int>> packed) => MemoryMarshal.Cast<Vector256<int>, int>(packed);

    public static ReadOnlySpan<int> Entries(ReadOnlySpan<Vector256<int>> packed) =>
        MemoryMarshal.Cast<Vector256<int>, int>(packed);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Bits(Vector256<int> chosen, int block) => (ulong)chosen.ExtractMostSignificantBits() << (Lanes * block);

    public Vector256<int>[] Pack(int[] entries)
    {
        var packed = new Vector256<int>[blocks];
        entries.CopyTo(Entries(packed.AsSpan()));
        return packed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Vector256<int>> Lead(int move) => leads.AsSpan(move * blocks, blocks);

    /// <summary>All ones for a move that is retired.</summary>
    public ulong LeadMask(int move) => leadMasks[move];

    public bool IsRetired(int move) => leads[move * blocks][0] == int.MaxValue;

    /// <summary>The move stays, but divides nothing.</summary>
    public void Retire(int move) => (leadMasks[move], leads[move * blocks]) = (ulong.MaxValue, Vector256.Create(int.MaxValue));

    public void Add(ReadOnlySpan<Vector256<int>> move)
    {
        if (Count == leadMasks.Length)
        {
            int size = Math.Max(64, 2 * Count);
            Array.Resize(ref moves, size * blocks);
            Array.Resize(ref leads, size * blocks);
            Array.Resize(ref tailMasks, size);
            Array.Resize(ref leadMasks, size);
            leadMasks.AsSpan(Count).Fill(ulong.MaxValue);
        }

        move.CopyTo(moves.AsSpan(Count * blocks));
        tailMasks[Count] = Side(move, -1, leads.AsSpan(Count * blocks, blocks));
        leadMasks[Count] = Side(move, 1, leads.AsSpan(Count * blocks, blocks));
        Count++;
    }

    /// <summary>Writes a vector's lead, or with sign −1 its tail, and returns the support.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Side(ReadOnlySpan<Vector256<int>> move, int sign, Span<Vector256<int>> side)
    {
        ulong mask = 0;
        for (int block = 0; block < move.Length; block++)
        {
            side[block] = Vector256.Max(sign > 0 ? move[block] : -move[block], Vector256<int>.Zero) & live[block];
            mask |= Bits(-side[block], block);
        }

        return mask;
    }

    /// <summary>Whether a move's tail shares a variable with a vector's tail, or with sign 1 with its lead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TailMeets(int move, ReadOnlySpan<Vector256<int>> other, int sign)
    {
        var entries = this[move];
        var shared = Vector256<int>.Zero;
        for (int block = 0; block < entries.Length; block++)
        {
            shared |= entries[block] & (sign > 0 ? -other[block] : other[block]) & live[block];
        }

        return shared.ExtractMostSignificantBits() != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TailsMeet(int one, int other) =>
        (tailMasks[one] & tailMasks[other]) != 0 && (MasksAreExact || TailMeets(one, this[other], -1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Divides(int move, ReadOnlySpan<Vector256<int>> monomial)
    {
        var lead = Lead(move);
        for (int block = 0; block < lead.Length; block++)
        {
            if (Vector256.GreaterThanAny(lead[block], monomial[block]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The first move whose lead divides a monomial, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Divisor(ReadOnlySpan<Vector256<int>> monomial, ulong support)
    {
        var masks = MemoryMarshal.Cast<ulong, Vector256<ulong>>(leadMasks.AsSpan(0, (Count + 7) & ~7));
        var absent = Vector256.Create(~support);
        for (int group = 0; group + 1 < masks.Length; group += 2)
        {
            uint fitting = Vector256.Equals(masks[group] & absent, Vector256<ulong>.Zero).ExtractMostSignificantBits()
                | (Vector256.Equals(masks[group + 1] & absent, Vector256<ulong>.Zero).ExtractMostSignificantBits() << 4);
            for (; fitting != 0; fitting &= fitting - 1)
            {
                int move = (4 * group) + BitOperations.TrailingZeroCount(fitting);
                if (move < Count && Divides(move, monomial))
                {
                    return move;
                }
            }
        }

        return -1;
    }
}
