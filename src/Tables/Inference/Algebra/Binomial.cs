using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>Monomials as arrays of exponents.</summary>
internal static class Monomials
{
    /// <summary>A bit for each variable that occurs, folded onto 64. A divisor's bits are among its multiple's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ulong Support(int[] monomial)
    {
        ulong mask = 0;
        for (int i = 0; i < monomial.Length; i++)
        {
            mask |= (monomial[i] > 0 ? 1UL : 0) << i;
        }

        return mask;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Divides(int[] divisor, int[] multiple)
    {
        ReadOnlySpan<Vector<int>> divisors = MemoryMarshal.Cast<int, Vector<int>>(divisor),
            multiples = MemoryMarshal.Cast<int, Vector<int>>(multiple);
        for (int v = 0; v < divisors.Length; v++)
        {
            if (Vector.GreaterThanAny(divisors[v], multiples[v]))
            {
                return false;
            }
        }

        for (int i = divisors.Length * Vector<int>.Count; i < divisor.Length; i++)
        {
            if (divisor[i] > multiple[i])
            {
                return false;
            }
        }

        return true;
    }
}

/// <summary>x^Lead − x^Tail, with the lead the greater in some term order.</summary>
internal sealed class Binomial(int[] lead, int[] tail)
{
    public int[] Lead { get; } = lead;

    public int[] Tail { get; } = tail;

    public ulong Support { get; } = Monomials.Support(lead);

    public int[] Move => [.. Lead.Zip(Tail, (a, b) => a - b)];

    /// <summary>The first variable that occurs in it.</summary>
    public int FirstVariable => Enumerable.Range(0, Lead.Length).First(i => Lead[i] + Tail[i] > 0);

    /// <summary>A move's two sides, not yet ordered.</summary>
    public static Binomial Of(int[] move) =>
        new(Array.ConvertAll(move, entry => Math.Max(entry, 0)), Array.ConvertAll(move, entry => Math.Max(-entry, 0)));
}

/// <summary>A term order. Within one fiber, which is finite, any order that multiplication keeps will do.</summary>
internal sealed class TermOrder(int cheapest, bool graded, bool fromLast, int sign)
{
    /// <summary>x₁ &gt; x₂ &gt; … in lexicographic order.</summary>
    public static TermOrder Lex { get; } = new(-1, graded: false, fromLast: false, sign: 1);

    /// <summary>x₁ &gt; x₂ &gt; … in graded reverse lexicographic order.</summary>
    public static TermOrder Grevlex { get; } = new(-1, graded: true, fromLast: true, sign: -1);

    /// <summary>The same with the variables in the opposite order.</summary>
    public static TermOrder ReversedGrevlex { get; } = new(-1, graded: true, fromLast: false, sign: -1);

    /// <summary>
    /// An order whose leads avoid one variable, under which dividing it out of a Gröbner basis saturates the ideal (Sturmfels
    /// 1996, lemma 12.1).
    /// </summary>
    public static TermOrder Saturating(int variable) => new(variable, graded: false, fromLast: true, sign: -1);

    /// <summary>1 if a move's positive part is the greater, −1 if its negative part is, and 0 for no move.</summary>
    /// <param name="variables">Those that the order looks at beside the cheapest. They must determine the move.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Sign(ReadOnlySpan<int> move, int[] variables)
    {
        long difference = cheapest < 0 ? 0 : -move[cheapest];
        for (int i = 0; graded && i < variables.Length; i++)
        {
            difference += move[variables[i]];
        }

        for (int i = 0; difference == 0 && i < variables.Length; i++)
        {
            difference = sign * move[variables[fromLast ? variables.Length - 1 - i : i]];
        }

        return Math.Sign(difference);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Compare(int[] a, int[] b)
    {
        long difference = cheapest < 0 ? 0 : b[cheapest] - a[cheapest];
        for (int i = 0; graded && i < a.Length; i++)
        {
            difference += a[i] - b[i];
        }

        for (int i = 0; difference == 0 && i < a.Length; i++)
        {
            int place = fromLast ? a.Length - 1 - i : i;
            difference = sign * (a[place] - b[place]);
        }

        return Math.Sign(difference);
    }
}
