using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Bounds.Records;

/// <summary>
/// A table as the groups of people who share a cell. For each set of levels, a bit marks the groups that have one of them, so the
/// people of any entries are found by intersecting bits. Cells are told apart by a 64-bit hash: a clash can only spoil a search.
/// </summary>
internal sealed class RecordGroups
{
    public const int Large = 4;

    private readonly int rank;
    private readonly LevelSets sets;
    private readonly ulong[][] codes;
    private readonly Dictionary<ulong, int> byHash = [];
    private readonly Stack<int> spare = [];
    private Group[] groups = [];
    private int[] levels = [];
    private ulong[] bits = [];
    private int used, words;

    public RecordGroups(TableShape shape, LevelSets sets)
    {
        var random = new RandomStream(1);
        rank = shape.Rank;
        this.sets = sets;
        codes = Array.ConvertAll(shape.Variables, variable => Array.ConvertAll(variable.Levels, _ => random.NextBits()));
        Grow();
    }

    /// <summary>Holds the groups whose count differs from their mark.</summary>
    public IndexSet SinceMark { get; } = new(0);

    /// <summary>Holds the groups whose count differs from their start.</summary>
    public IndexSet SinceStart { get; } = new(0);

    /// <summary>The words of a set's bits that are in use: a whole number of vectors.</summary>
    public int Words => ((used / (64 * Vector<ulong>.Count)) + 1) * Vector<ulong>.Count;

    public ref Group this[int group] => ref groups[group];

    public ReadOnlySpan<int> Levels(int group) => levels.AsSpan(group * rank, rank);

    /// <summary>The groups that have people who may move, and one of a set's levels.</summary>
    public ReadOnlySpan<ulong> Bits(int set) => bits.AsSpan(set * words, Words);

    /// <summary>The groups that have people who may move.</summary>
    public ReadOnlySpan<ulong> Movable => Bits(sets.Count);

    /// <summary>The set, beside those of levels, that marks the groups with at least <see cref="Large"/> people.</summary>
    public int LargeSet => sets.Count + 1;

    public long CountAt(ulong hash) => byHash.TryGetValue(hash, out int group) ? groups[group].Count : 0;

    /// <summary>The hash of a group's cell with one level changed.</summary>
    public ulong HashWith(int group, int variable, int level) =>
        groups[group].Hash ^ codes[variable][levels[(group * rank) + variable]] ^ codes[variable][level];

    /// <summary>A cell's group, which is empty if it is new.</summary>
    public int At(ReadOnlySpan<int> cell)
    {
        ulong hash = 0;
        for (int v = 0; v < cell.Length; v++)
        {
            hash ^= codes[v][cell[v]];
        }

        if (!Find(hash, out int group))
        {
            cell.CopyTo(levels.AsSpan(group * rank));
        }

        return group;
    }

    /// <summary>The group of the cell that differs from another's in one level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Beside(int other, int variable, int level)
    {
        if (!Find(HashWith(other, variable, level), out int group))
        {
            Levels(other).CopyTo(levels.AsSpan(group * rank));
            levels[(group * rank) + variable] = level;
        }

        return group;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int group, long people)
    {
        groups[group].Count += people;
        SinceMark.Add(group);
        SinceStart.Add(group);
        Refresh(group);
    }

    /// <summary>Keeps a group's people where they are, or lets them move again.</summary>
    public void Freeze(int group, bool frozen)
    {
        groups[group].Frozen = frozen;
        Refresh(group);
    }

    /// <summary>Makes the table as it is the mark, and perhaps also the start.</summary>
    public void Mark(bool asStart = false)
    {
        foreach (int group in SinceMark.Members)
        {
            ref var state = ref groups[group];
            state.Mark = state.Count;
            state.Start = asStart ? state.Count : state.Start;
            Refresh(group);
        }

        SinceMark.Clear();
        if (asStart)
        {
            SinceStart.Clear();
        }
    }

    // Sets the group's bits, and gives up its place once nothing remembers it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refresh(int group)
    {
        ref var state = ref groups[group];
        if (state.Shown != (state.Count > 0 && !state.Frozen))
        {
            state.Shown = !state.Shown;
            bits[(sets.Count * words) + (group >> 6)] ^= 1UL << group;
            var cell = Levels(group);
            for (int v = 0; v < cell.Length; v++)
            {
                foreach (int set in sets.Holding(v, cell[v]))
                {
                    bits[(set * words) + (group >> 6)] ^= 1UL << group;
                }
            }
        }

        ref ulong word = ref bits[(LargeSet * words) + (group >> 6)];
        word = (word & ~(1UL << group)) | ((state.Count >= Large ? 1UL : 0) << group);
        if (state is { Count: 0, Mark: 0, Start: 0, Frozen: false, InUse: true })
        {
            state.InUse = false;
            byHash.Remove(state.Hash);
            spare.Push(group);
        }
    }

    private bool Find(ulong hash, out int group)
    {
        ref int known = ref CollectionsMarshal.GetValueRefOrAddDefault(byHash, hash, out bool exists);
        if (!exists)
        {
            if (!spare.TryPop(out known) && (known = used++) + (64 * Vector<ulong>.Count) >= groups.Length)
            {
                Grow();
            }

            groups[known] = new Group { Hash = hash, InUse = true };
        }

        group = known;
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

        bits = larger;
        words = wider;
        Array.Resize(ref groups, 64 * words);
        Array.Resize(ref levels, groups.Length * rank);
        SinceMark.Grow(groups.Length);
        SinceStart.Grow(groups.Length);
    }

    internal struct Group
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
