using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>Buchberger's algorithm for any ideal of binomials; <see cref="Completion"/> is the quick one for lattices.</summary>
/// <param name="cancels">
/// For each variable, whether a common factor of it may be divided out, which enlarges the ideal towards its saturation.
/// </param>
internal sealed class Buchberger(TermOrder order, bool[] cancels, WorkBudget budget)
{
    private const int MaxExponent = 1 << 20; // Far from overflow, and beyond any useful move.
    private const long MaxEntries = 1 << 26; // Exponents and waiting pairs held at once.

    private readonly List<Binomial> basis = [];
    private readonly List<ulong> supports = [];
    private readonly PriorityQueue<(Binomial, Binomial), int> pairs = new();

    /// <summary>The reduced Gröbner basis, greatest lead first.</summary>
    public List<Binomial> Complete(IEnumerable<Binomial> generators)
    {
        foreach (var generator in generators.OrderBy(generator => generator.Lead.Sum()))
        {
            Add([.. generator.Lead], [.. generator.Tail]);
        }

        while (pairs.TryDequeue(out var pair, out _))
        {
            var (f, g) = pair;
            int[] one = new int[cancels.Length], other = new int[cancels.Length];
            for (int i = 0; i < one.Length; i++)
            {
                int common = Math.Max(f.Lead[i], g.Lead[i]);
                (one[i], other[i]) = (common - f.Lead[i] + f.Tail[i], common - g.Lead[i] + g.Tail[i]);
            }

            Add(one, other);
        }

        // No lead is divisible by an earlier one, so only later ones can make it needless.
        List<Binomial> minimal = [.. basis.Where(
            (f, i) => !basis.Skip(i + 1).Any(g => (g.Support & ~f.Support) == 0 && Monomials.Divides(g.Lead, f.Lead)))];
        List<Binomial> reduced = [.. minimal.Select(f => new Binomial(f.Lead, NormalForm(f.Tail)))];
        reduced.Sort((f, g) => order.Compare(g.Lead, f.Lead));
        return reduced;
    }

    /// <summary>After <see cref="Complete"/>, whether a binomial lies in the ideal.</summary>
    public bool Contains(Binomial f) => NormalForm(f.Lead).AsSpan().SequenceEqual(NormalForm(f.Tail));

    private int[] NormalForm(int[] monomial)
    {
        int[] form = [.. monomial];
        while (ReduceOnce(form))
        {
            // Each pass replaces one divisor.
        }

        return form;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ReduceOnce(int[] monomial)
    {
        budget.Spend((basis.Count / 4) + monomial.Length);
        ulong absent = ~Monomials.Support(monomial);
        ReadOnlySpan<ulong> masks = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(supports);
        for (int k = 0; k < masks.Length; k++)
        {
            if ((masks[k] & absent) == 0 && Monomials.Divides(basis[k].Lead, monomial))
            {
                var (lead, tail) = (basis[k].Lead, basis[k].Tail);
                for (int i = 0; i < monomial.Length; i++)
                {
                    if ((monomial[i] += tail[i] - lead[i]) > MaxExponent)
                    {
                        throw new TooLargeException("its moves have entries over a million");
                    }
                }

                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int[] lead, int[] tail)
    {
        do
        {
            for (int i = 0; i < lead.Length; i++)
            {
                int common = cancels[i] ? Math.Min(lead[i], tail[i]) : 0;
                (lead[i], tail[i]) = (lead[i] - common, tail[i] - common);
            }

            int comparison = order.Compare(lead, tail);
            if (comparison == 0)
            {
                return;
            }

            (lead, tail) = comparison > 0 ? (lead, tail) : (tail, lead);
        }
        while (ReduceOnce(lead) || ReduceOnce(tail));

        var added = new Binomial(lead, tail);
        Pair(added);
        basis.Add(added);
        supports.Add(added.Support);
        budget.RequireMemory("its Gröbner basis", (8.0 * basis.Count * lead.Length) + (48.0 * pairs.Count));
        if (((long)basis.Count * lead.Length) + pairs.Count > MaxEntries)
        {
            throw new TooLargeException($"its Gröbner basis has passed {basis.Count:N0} moves");
        }
    }

    // Of the pairs with a new element, only those whose least common multiple no other's divides are needed.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pair(Binomial added)
    {
        budget.Spend((long)basis.Count * cancels.Length);
        int[] degrees = new int[basis.Count];
        var candidates = new (Binomial Other, int[] Quotient, bool Needless)[basis.Count];
        for (int k = 0; k < candidates.Length; k++)
        {
            var (other, quotient, overlap) = (basis[k], new int[cancels.Length], 0);
            for (int i = 0; i < quotient.Length; i++)
            {
                degrees[k] += quotient[i] = Math.Max(0, other.Lead[i] - added.Lead[i]);
                overlap |= Math.Min(other.Lead[i], added.Lead[i]);
            }

            candidates[k] = (other, quotient, overlap == 0);
        }

        Array.Sort(degrees, candidates);
        List<(ulong Support, int[] Quotient)> kept = [];
        int addedDegree = added.Lead.Sum();
        for (int k = 0; k < candidates.Length; k++)
        {
            var (other, quotient, needless) = candidates[k];
            ulong support = Monomials.Support(quotient);
            int divisor = 0;
            while (divisor < kept.Count
                && !((kept[divisor].Support & ~support) == 0 && Monomials.Divides(kept[divisor].Quotient, quotient)))
            {
                divisor++;
            }

            if (divisor == kept.Count)
            {
                kept.Add((support, quotient));
                if (!needless)
                {
                    pairs.Enqueue((added, other), addedDegree + degrees[k]);
                }
            }
        }
    }
}
