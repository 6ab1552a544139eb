using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// Buchberger's algorithm on lattice vectors, degree by degree, with the criteria of Gebauer and Möller (1988). A vector stands
/// for a binomial with its common factor divided out, so the ideal can only grow towards the lattice's own. Use one for one run.
/// </summary>
/// <param name="grading">Positive on the variables that must stay nonnegative, and zero on the others.</param>
/// <param name="isMarkov">
/// Whether the generators already connect every fiber. A binomial with a common factor then follows from those of lower degree,
/// and is dropped as soon as the factor shows (Hemmecke and Malkin 2009).
/// </param>
internal sealed class Completion(long[] grading, TermOrder order, bool isMarkov, WorkBudget budget)
{
    public const int MaxEntry = 1 << 29; // The difference of two moves still fits 32 bits.

    private const double MaxDegree = 1L << 51; // Degrees stay exact as doubles.
    private const long MaxEntries = 1 << 26; // Integers held in moves and waiting pairs.

    private readonly MoveStore store = new(Array.ConvertAll(grading, weight => weight > 0));
    private readonly int[] live = [.. Enumerable.Range(0, grading.Length).Where(j => grading[j] > 0)];
    private readonly Vector256<int>[] side = new Vector256<int>[(grading.Length + 7) / 8];

    // Two moves, or a generator and −1. Within a degree the generators come last.
    private readonly PriorityQueue<(int One, int Other), double> waiting = new();
    private readonly List<long> candidates = [];
    private readonly List<(ulong Support, int Move)> partners = [];
    private ulong[] quotients = [];
    private double highestDegree = double.PositiveInfinity;

    public static TooLargeException Overflow() => new("its moves need numbers too large to work with");

    /// <summary>The reduced Gröbner basis, each move with its lead positive.</summary>
    public List<int[]> Basis(IReadOnlyList<int[]> generators)
    {
        Run(generators);
        List<int[]> basis = [];
        foreach (int place in Enumerable.Range(0, store.Count).Where(place => !store.IsRetired(place)))
        {
            Vector256<int>[] move = [.. store[place]];
            while (isMarkov && ReduceOnce(move, -1) == true)
            {
                // Each pass replaces one divisor of the tail.
            }

            basis.Add([.. MoveStore.Entries(move.AsSpan())[..grading.Length]]);
        }

        return basis;
    }

    /// <summary>Of a Markov basis, the moves that do not follow from those of lower degree or from earlier ones.</summary>
    public List<int[]> Minimal(IReadOnlyList<int[]> generators)
    {
        highestDegree = generators.Select(move => Degree(move)).DefaultIfEmpty().Max();
        return Run(generators);
    }

    // Returns the generators that were needed.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int[]> Run(IReadOnlyList<int[]> generators)
    {
        List<int[]> needed = [];
        waiting.EnqueueRange(generators.Select((move, place) => ((place, -1), Degree(move) + 0.5)));
        var move = new Vector256<int>[side.Length];
        while (waiting.TryDequeue(out var next, out _))
        {
            for (int block = 0; block < move.Length && next.Other >= 0; block++)
            {
                move[block] = store[next.One][block] - store[next.Other][block];
            }

            move = next.Other >= 0 ? move : store.Pack(generators[next.One]);
            if (Reduce(move))
            {
                if (next.Other < 0)
                {
                    needed.Add(generators[next.One]);
                }

                store.Add(move);
                Pair(store.Count - 1);

                // A move is held with its lead, and both it and a pair are in arrays that double.
                budget.RequireMemory("its Gröbner basis", (128.0 * store.Count * move.Length) + (32.0 * waiting.Count));
                if ((16L * store.Count * move.Length) + (4L * waiting.Count) > 2 * MaxEntries)
                {
                    throw new TooLargeException($"its Gröbner basis has passed {store.Count:N0} moves");
                }
            }
        }

        return needed;
    }

    // Orients and reduces a vector. False if it follows from the moves so far.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Reduce(Vector256<int>[] move)
    {
        while (true)
        {
            int sign = order.Sign(MoveStore.Entries(move.AsSpan()), live);
            for (int block = 0; sign < 0 && block < move.Length; block++)
            {
                move[block] = -move[block];
            }

            bool? byLead = sign == 0 ? null : ReduceOnce(move, 1);
            bool? reduced = byLead == false ? ReduceOnce(move, -1) : byLead;
            if (reduced != true)
            {
                return reduced is not null;
            }
        }
    }

    // Replaces a divisor of the lead, or with sign −1 of the tail, as often as it goes. Null if that shows the vector needless.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool? ReduceOnce(Vector256<int>[] move, int sign)
    {
        foreach (var entries in move)
        {
            if (Vector256.GreaterThanAny(Vector256.Abs(entries), Vector256.Create(MaxEntry)))
            {
                throw Overflow();
            }
        }

        int divisor = store.Divisor(side, store.Side(move, sign, side));
        budget.Spend(4 + move.Length + ((divisor < 0 ? store.Count : divisor) / (store.MasksAreExact ? 16 : 4)));
        if (divisor < 0 || (isMarkov && store.TailMeets(divisor, move, -sign)))
        {
            return divisor < 0 ? false : null;
        }

        var step = store[divisor];
        for (int block = 0; block < move.Length; block++)
        {
            move[block] -= sign > 0 ? step[block] : -step[block];
            side[block] -= store.Lead(divisor)[block];
        }

        if (store.Divides(divisor, side))
        {
            Repeat(move, divisor, sign);
        }

        return true;
    }

    private void Repeat(Vector256<int>[] move, int divisor, int sign)
    {
        ReadOnlySpan<int> lead = MoveStore.Entries(store.Lead(divisor)), step = MoveStore.Entries(store[divisor]);
        Span<int> entries = MoveStore.Entries(move.AsSpan()), left = MoveStore.Entries(side.AsSpan());
        long times = int.MaxValue;
        foreach (int j in live)
        {
            times = lead[j] > 0 ? Math.Min(times, left[j] / lead[j]) : times;
        }

        for (int j = 0; j < grading.Length; j++)
        {
            long entry = entries[j] - (sign * times * step[j]);
            entries[j] = Math.Abs(entry) <= MaxEntry ? (int)entry : throw Overflow();
        }
    }

    // Of the pairs with a new move, only those are needed whose least common multiple no other's divides. That is decided on the
    // quotients by the new lead, smallest first. Moves whose leads share no variable with it neither pair nor rule any out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pair(int added)
    {
        var addedLead = store.Lead(added);
        if (Degree(MoveStore.Entries(addedLead)) >= highestDegree)
        {
            return;
        }

        ulong singles = Quotients(added);
        partners.Clear();
        int kept = 0;
        var keys = CollectionsMarshal.AsSpan(candidates);
        foreach (long key in keys)
        {
            keys[kept] = key;
            kept += (quotients[(int)key & int.MaxValue] & singles) == 0 || key >> 32 == 1 ? 1 : 0;
        }

        keys[..kept].Sort();
        foreach (long key in keys[..kept])
        {
            int other = (int)key & int.MaxValue;
            for (int block = 0; block < side.Length; block++)
            {
                side[block] = Vector256.Max(addedLead[block], store.Lead(other)[block]);
            }

            if (!IsCovered(quotients[other]))
            {
                partners.Add((quotients[other], other));
                if ((int)key < 0 && Degree(MoveStore.Entries(side.AsSpan())) is var degree && degree <= highestDegree)
                {
                    waiting.Enqueue((added, other), degree);
                }
            }
        }

        budget.Spend((added / 8) + (candidates.Count * side.Length / 2) + (kept * (4 + (partners.Count / 16L))));
        for (int other = 0; other < added && !isMarkov; other++)
        {
            if (store.Divides(added, store.Lead(other)))
            {
                store.Retire(other);
            }
        }
    }

    // Lists the candidates by their quotient's size, then whether their pair could be needed, then their number. Returns the
    // variables that are by themselves a quotient, which rule out every other quotient that has them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong Quotients(int added)
    {
        var addedLead = store.Lead(added);
        ulong singles = 0, support = store.LeadMask(added);
        candidates.Clear();
        quotients = quotients.Length > added ? quotients : new ulong[(2 * added) + 1];
        for (int other = 0; other < added; other++)
        {
            if ((store.LeadMask(other) & support) == 0 || (!isMarkov && store.IsRetired(other)))
            {
                continue;
            }

            var lead = store.Lead(other);
            Vector256<int> sum = Vector256<int>.Zero, shared = sum;
            ulong mask = 0;
            for (int block = 0; block < lead.Length; block++)
            {
                var excess = addedLead[block] - lead[block];
                mask |= MoveStore.Bits(excess, block);
                sum += Vector256.Min(Vector256.Max(-excess, Vector256<int>.Zero), Vector256.Create(1 << 16));
                shared |= Vector256.Min(addedLead[block], lead[block]);
            }

            long size = Vector256.Sum(sum);
            bool needless = shared == Vector256<int>.Zero || (isMarkov && store.TailsMeet(added, other));
            quotients[other] = mask;
            singles |= size == 1 && store.MasksAreExact ? mask : 0;
            candidates.Add((size << 32) | (needless ? 0 : 1L << 31) | (long)other);
        }

        return singles;
    }

    // Whether an earlier partner's lead divides the least common multiple at hand.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsCovered(ulong quotient)
    {
        foreach (var (support, partner) in CollectionsMarshal.AsSpan(partners))
        {
            if ((support & ~quotient) == 0 && store.Divides(partner, side))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Degree(ReadOnlySpan<int> move)
    {
        double degree = 0;
        foreach (int j in live)
        {
            degree += (double)grading[j] * Math.Max(0, move[j]);
        }

        return degree < MaxDegree ? degree : throw Overflow();
    }
}
