using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Proof.Checker;

/// <summary>
/// The equation Σ y·(form − sum) = 0, which holds whatever the multipliers y are, because each sum is defined as its form.
/// Multipliers, coefficients and terms have at most 63, 31 and 27 bits, so its coefficients fit in 128. Where a product with a
/// bound does not, nothing is deduced.
/// </summary>
internal sealed class Combination(CaseBox box)
{
    private readonly Int128[] ofCell = new Int128[box.Cells.Count];
    private readonly IndexSet touched = new(box.Cells.Count);
    private readonly List<Term> terms = [];

    /// <param name="forms">Of every sum.</param>
    public void Apply(ProofStep.Combine step, List<LinearRow> forms)
    {
        Collect(step, forms);
        try
        {
            if (step.Modulus > 1)
            {
                Divide(step.Modulus);
                return;
            }

            Bound(positive: true);
            Bound(positive: false);
        }
        catch (OverflowException)
        {
            // What was deduced before still holds.
        }
    }

    private static Int128 Times(Int128 coefficient, long value) =>
        (long)coefficient == coefficient ? Math.BigMul((long)coefficient, value) : checked(coefficient * value);

    // Quotients past 2^62 are cut to it, which only weakens the bound.
    private static long Floor(Int128 value, Int128 divisor)
    {
        var (quotient, remainder) = Int128.DivRem(value, divisor);
        quotient -= remainder < 0 ? 1 : 0;
        return quotient > 1L << 62 ? Problem.Unbounded : (long)Int128.Max(quotient, -(1L << 62));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(ProofStep.Combine step, List<LinearRow> forms)
    {
        terms.Clear();
        long visited = 0;

        // Plain sums that cover the cells many times over are added in 64 bits, where their multipliers cannot overflow that.
        bool isDense = step.Sums.Sum(sum => (long)forms[sum].Cells.Length) > 4L * ofCell.Length
            && step.Multipliers.Aggregate(Int128.Zero, (norm, multiplier) => norm + Int128.Abs(multiplier)) <= long.MaxValue;
        long[] plain = new long[isDense ? ofCell.Length : 0];
        for (int i = 0; i < step.Sums.Length; i++)
        {
            // Past the limit the other sums are left out, which still gives an equation that holds.
            var (cells, coefficients, _, _) = forms[step.Sums[i]];
            visited += cells.Length;
            if (visited > Limits.Coefficients)
            {
                break;
            }

            long multiplier = step.Multipliers[i];
            terms.Add(new Term(~step.Sums[i], -(Int128)multiplier));
            if (isDense && coefficients is null)
            {
                foreach (int cell in cells)
                {
                    plain[cell] = checked(plain[cell] + multiplier);
                }

                continue;
            }

            for (int term = 0; term < cells.Length; term++)
            {
                ofCell[cells[term]] += coefficients is null ? multiplier : Math.BigMul(multiplier, coefficients[term]);
                touched.Add(cells[term]);
            }
        }

        for (int cell = 0; cell < plain.Length; cell++)
        {
            ofCell[cell] += plain[cell];
            touched.Add(cell);
        }

        foreach (int cell in touched.Members)
        {
            if (ofCell[cell] != 0)
            {
                terms.Add(new Term(cell, ofCell[cell]));
                ofCell[cell] = 0;
            }
        }

        touched.Clear();
        terms.RemoveAll(term => term.Coefficient == 0);
    }

    // The terms, or their negatives, add up to at most 0. So each is at most minus the least that the others can be.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bound(bool positive)
    {
        Int128 slack = 0;
        int infinite = 0;
        foreach (var term in terms)
        {
            long near = Near(term, positive);
            infinite += near == -Problem.Unbounded ? 1 : 0;
            slack = near is 0 or -Problem.Unbounded ? slack : checked(slack - Times(Int128.Abs(term.Coefficient), near));
        }

        if (infinite == 0 && slack < 0)
        {
            box.Refute();
        }

        for (int i = 0; i < terms.Count && infinite <= 1 && !box.IsEmpty; i++)
        {
            var size = Int128.Abs(terms[i].Coefficient);
            long near = Near(terms[i], positive), far = -Near(terms[i], !positive);
            if (near == -Problem.Unbounded || (infinite == 0 && near < far))
            {
                Int128 room = near == -Problem.Unbounded ? slack : checked(slack + Times(size, near));
                if (far == Problem.Unbounded || room < Times(size, far))
                {
                    bool rises = (terms[i].Coefficient > 0) == positive;
                    long most = Floor(room, size);
                    box.Tighten(terms[i].Quantity, rises ? -Problem.Unbounded : -most, rises ? most : Problem.Unbounded);
                }
            }
        }
    }

    // The least that a term can be, divided by the size of its coefficient.
    private long Near(Term term, bool positive) =>
        term.Coefficient > 0 == positive ? box.Lower(term.Quantity) : -box.Upper(term.Quantity);

    // If every free term is a multiple of the modulus, the fixed ones must add up to one too.
    private void Divide(long modulus)
    {
        Int128 rest = 0;
        foreach (var (quantity, coefficient) in terms)
        {
            if (coefficient % modulus != 0 && box.Lower(quantity) != box.Upper(quantity))
            {
                return;
            }

            rest = (rest + Times(coefficient % modulus, box.Lower(quantity))) % modulus;
        }

        if (rest != 0)
        {
            box.Refute();
        }
    }

    private readonly record struct Term(int Quantity, Int128 Coefficient);
}
