namespace Shuttle.Tables.Proof;

/// <summary>What some rules have shown. The bitwise or of two outcomes is the stronger one.</summary>
[Flags]
internal enum Deduction
{
    Nothing = 0,
    Tightened = 1,
    Contradiction = 3,
}

/// <summary>
/// Bounds from one row: each term lies within the row's interval less what the other terms can add up to.
/// Sums are 128-bit, so no input within the limits overflows.
/// </summary>
internal static class RowRule
{
    /// <param name="whole">
    /// Whether cells are integers. If not, quotients are rounded outwards, so that no real table is cut off.
    /// </param>
    /// <param name="tightened">Hears each cell whose bounds moved.</param>
    public static Deduction Apply(LinearRow row, Intervals bounds, bool whole = true, Action<int>? tightened = null)
    {
        // The sums leave out infinite terms, which are counted instead.
        Int128 least = 0, most = 0, widest = 0;
        int openBelow = 0, openAbove = 0;
        for (int term = 0; term < row.Cells.Length; term++)
        {
            var (low, high) = Term(row, term, bounds);
            least += low ?? 0;
            most += high ?? 0;
            openBelow += low is null ? 1 : 0;
            openAbove += high is null ? 1 : 0;
            widest = Int128.Max(widest, high - low ?? Int128.MaxValue);
        }

        bool capped = row.Upper != Problem.Unbounded, floored = row.Lower != -Problem.Unbounded;
        if ((capped && openBelow == 0 && least > row.Upper) || (floored && openAbove == 0 && most < row.Lower))
        {
            return Deduction.Contradiction;
        }

        capped &= openBelow == 1 || (openBelow == 0 && row.Upper - least < widest);
        floored &= openAbove == 1 || (openAbove == 0 && most - row.Lower < widest);
        var outcome = Deduction.Nothing;
        for (int term = 0; term < row.Cells.Length && (capped || floored); term++)
        {
            var (low, high) = Term(row, term, bounds);
            Int128? atMost = capped && openBelow == (low is null ? 1 : 0) ? row.Upper - least + (low ?? 0) : null;
            Int128? atLeast = floored && openAbove == (high is null ? 1 : 0) ? row.Lower - most + (high ?? 0) : null;
            int cell = row.Cells[term], a = row.Coefficient(term);
            (atLeast, atMost) = a > 0 ? (atLeast, atMost) : (-atMost, -atLeast);
            long lower = atLeast is { } from ? Quotient(from, Math.Abs(a), up: whole) : 0;
            long upper = atMost is { } to ? Quotient(to, Math.Abs(a), up: !whole) : Problem.Unbounded;
            upper = upper > Problem.Unbounded / 2 ? Problem.Unbounded : upper;
            if (bounds.Tighten(cell, Math.Min(lower, Problem.Unbounded / 2), upper))
            {
                if (bounds.IsEmpty(cell))
                {
                    return Deduction.Contradiction;
                }

                outcome = Deduction.Tightened;
                tightened?.Invoke(cell);
            }
        }

        return outcome;
    }

    private static (Int128? Low, Int128? High) Term(LinearRow row, int term, Intervals bounds)
    {
        int cell = row.Cells[term], a = row.Coefficient(term);
        Int128? near = Math.BigMul(bounds.Lower[cell], a),
            far = bounds.Upper[cell] == Problem.Unbounded ? null : Math.BigMul(bounds.Upper[cell], a);
        return a > 0 ? (near, far) : (far, near);
    }

    private static long Quotient(Int128 value, int divisor, bool up)
    {
        var (quotient, remainder) = divisor == 1 ? (value, 0) : Int128.DivRem(value, divisor);
        return long.CreateSaturating(quotient + (remainder > 0 && up ? 1 : remainder < 0 && !up ? -1 : 0));
    }
}
