using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Kernels;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.People;

/// <summary>
/// A table as the piles of people who share a cell. For each set of levels, a bit marks the piles that have one of them, so the
/// people of any entries are found by intersecting bits. Cells are told apart by a 64-bit hash: a clash can only spoil a search.
/// </summary>
internal sealed class Piles
{
    public const int Large = 4;

    private readonly int rank;
    private readonly LevelSets sets;
    private readonly ulong[][] codes;
    private readonly Dictionary<ulong, int> byHash = [];
    private readonly Stack<int> spare = [];
    private Pile[] piles = [];
    private int[] levels = [];
    private ulong[] bits = [];
    private int used, words;

    public Piles(TableShape shape, LevelSets sets)
    {
        var random = new RandomStream(1);
        (rank, this.sets) = (shape.Rank, sets);
        codes = Array.ConvertAll(shape.Variables, variable => Array.ConvertAll(variable.Levels, _ => random.NextBits()));
        Grow();
    }

    /// <summary>Holds the piles whose count differs from their mark.</summary>
    public IndexSet SinceMark { get; } = new(0);

    /// <summary>Holds the piles whose count differs from their start.</summary>
    public IndexSet SinceStart { get; } = new(0);

    /// <summary>The words of a set's bits that are in use: a whole number of vectors.</summary>
    public int Words => ((used / (64 * Vector<ulong>.Count)) + 1) * Vector<ulong>.Count;

    public ref Pile this[int pile] => ref piles[pile];

    public ReadOnlySpan<int> Levels(int pile) => levels.AsSpan(pile * rank, rank);

    /// <summary>The piles that have people who may move, and one of a set's levels.</summary>
    public ReadOnlySpan<ulong> Bits(int set) => bits.AsSpan(set * words, Words);

    /// <summary>The piles that have people who may move.</summary>
    public ReadOnlySpan<ulong> Movable => Bits(sets.Count);

    /// <summary>The set, beside those of levels, that marks the piles with at least <see cref="Large"/> people.</summary>
    public int LargeSet => sets.Count + 1;

    public long CountAt(ulong hash) => byHash.TryGetValue(hash, out int pile) ? piles[pile].Count : 0;

    /// <summary>The hash of a pile's cell with one level changed.</summary>
    public ulong HashWith(int pile, int variable, int level) =>
        piles[pile].Hash ^ codes[variable][levels[(pile * rank) + variable]] ^ codes[variable][level];

    /// <summary>A cell's pile, which is empty if it is new.</summary>
    public int At(ReadOnlySpan<int> cell)
    {
        ulong hash = 0;
        for (int v = 0; v < cell.Length; v++)
        {
            hash ^= codes[v][cell[v]];
        }

        if (!Find(hash, out int pile))
        {
            cell.CopyTo(levels.AsSpan(pile * rank));
        }

        return pile;
    }

    /// <summary>The pile of the cell that differs from another's in one level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Beside(int other, int variable, int level)
    {
        if (!Find(HashWith(other, variable, level), out int pile))
        {
            Levels(other).CopyTo(levels.AsSpan(pile * rank));
            levels[(pile * rank) + variable] = level;
        }

        return pile;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int pile, long people)
    {
        piles[pile].Count += people;
        SinceMark.Add(pile);
        SinceStart.Add(pile);
        Refresh(pile);
    }

    /// <summary>Keeps a pile's people where they are, or lets them move again.</summary>
    public void Freeze(int pile, bool frozen)
    {
        piles[pile].Frozen = frozen;
        Refresh(pile);
    }

    /// <summary>Makes the table as it is the mark, and perhaps also the start.</summary>
    public void Mark(bool asStart = false)
    {
        foreach (int pile in SinceMark.Members)
        {
            ref var own = ref piles[pile];
            (own.Mark, own.Start) = (own.Count, asStart ? own.Count : own.Start);
            Refresh(pile);
        }

        SinceMark.Clear();
        if (asStart)
        {
            SinceStart.Clear();
        }
    }

    // Sets the pile's bits, and gives up its place once nothing remembers it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refresh(int pile)
    {
        ref var own = ref piles[pile];
        if (own.Shown != (own.Count > 0 && !own.Frozen))
        {
            own.Shown = !own.Shown;
            bits[(sets.Count * words) + (pile >> 6)] ^= 1UL << pile;
            var cell = Levels(pile);
            for (int v = 0; v < cell.Length; v++)
            {
                foreach (int set in sets.Holding(v, cell[v]))
                {
                    bits[(set * words) + (pile >> 6)] ^= 1UL << pile;
                }
            }
        }

        ref ulong word = ref bits[(LargeSet * words) + (pile >> 6)];
        word = (word & ~(1UL << pile)) | ((own.Count >= Large ? 1UL : 0) << pile);
        if (own is { Count: 0, Mark: 0, Start: 0, Frozen: false, InUse: true })
        {
            own.InUse = false;
            byHash.Remove(own.Hash);
            spare.Push(pile);
        }
    }

    private bool Find(ulong hash, out int pile)
    {
        ref int known = ref CollectionsMarshal.GetValueRefOrAddDefault(byHash, hash, out bool exists);
        if (!exists)
        {
            if (!spare.TryPop(out known) && (known = used++) + (64 * Vector<ulong>.Count) >= piles.Length)
            {
                Grow();
            }

            piles[known] = new Pile { Hash = hash, InUse = true };
        }

        pile = known;
        return exists;
    }

    private void Grow()
    {
        int wider = Math.Max(4 * Vector<ulong>.Count, 2 * words);
        ulong[] larger = new ulong[(long)wider * (LargeSet + 1)];
        for (int set = 0; set <= LargeSet; set++)
        {
            bits.AsSpan(set * words, words).CopyTo(larger.AsSpan(set * wider));
        }

        (bits, words) = (larger, wider);
        Array.Resize(ref piles, 64 * words);
        Array.Resize(ref levels, piles.Length * rank);
        SinceMark.Grow(piles.Length);
        SinceStart.Grow(piles.Length);
    }

    internal struct Pile
    {
        public ulong Hash;

        /// <summary>The people now, at the last mark, and at the start.</summary>
        public long Count, Mark, Start;

        /// <summary>Until this step, the last to arrive may not go back to the cell that they came from.</summary>
        public long TabuUntil;

        public ulong CameFrom;
        public bool Frozen, Shown, InUse;
    }
}
