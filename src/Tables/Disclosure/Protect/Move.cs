namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// A change that keeps every relation, and the multiples of it that keep every cell within its room. While its cells are hidden,
/// an outsider cannot tell those tables from the true one.
/// </summary>
/// <param name="Cells">In increasing order.</param>
/// <param name="MinMultiple">At most 0.</param>
/// <param name="Denominator">Multiples are counted in units of one over this. It is 1 for counts.</param>
internal sealed record Move(int[] Cells, long[] Amounts, long MinMultiple, long MaxMultiple, long Denominator)
{
    public static Move Along(int[] cells, long[] amounts, SuppressionTable table, long denominator = 1)
    {
        Array.Sort(cells, amounts);
        long divisor = Integers.Divisor(amounts), backwards = long.MaxValue, forwards = long.MaxValue;
        for (int i = 0; i < cells.Length; i++)
        {
            amounts[i] /= divisor;
            long Steps(bool up) => Math.Min(table.MaxDeviation, table.RoomOf(cells[i], up)) * denominator / Math.Abs(amounts[i]);
            forwards = Math.Min(forwards, Steps(up: amounts[i] > 0));
            backwards = Math.Min(backwards, Steps(up: amounts[i] < 0));
        }

        return new Move(cells, amounts, -backwards, forwards, denominator);
    }

    /// <summary>How far it takes a cell down and up. It is nothing to an insider whose own cell it changes.</summary>
    public (long Down, long Up) Reach(Requirement need)
    {
        long amount = AmountOf(need.Cell);
        if (amount == 0 || need.Known?.Any(Touches) == true || Multiples(need) is not var (least, most))
        {
            return (0, 0);
        }

        long one = least * amount / Denominator, other = most * amount / Denominator;
        return (Math.Max(0, -Math.Min(one, other)), Math.Max(0, Math.Max(one, other)));
    }

    /// <summary>The multiples that give a requirement's companions what they need; null if none does.</summary>
    public (long Least, long Most)? Multiples(Requirement need)
    {
        long least = MinMultiple, most = MaxMultiple;
        foreach (var (cell, change) in need.Companions)
        {
            long amount = AmountOf(cell);
            if (amount == 0 && change > 0)
            {
                return null;
            }

            long steps = amount == 0 ? 0 : (long)Math.Ceiling((decimal)change * Denominator / Math.Abs(amount));
            least = amount > 0 ? Math.Max(least, steps) : least;
            most = amount < 0 ? Math.Min(most, -steps) : most;
        }

        return least <= most ? (least, most) : null;
    }

    /// <summary>
    /// The combination with another move that leaves a cell of both as it is; null if it is empty or too coarse.
    /// </summary>
    public Move? Cancelling(int cell, Move other, SuppressionTable table)
    {
        long mine = AmountOf(cell), theirs = other.AmountOf(cell);
        List<int> cells = [];
        List<long> amounts = [];
        for (int i = 0, j = 0; i < Cells.Length || j < other.Cells.Length;)
        {
            int next =
                Math.Min(i < Cells.Length ? Cells[i] : int.MaxValue, j < other.Cells.Length ? other.Cells[j] : int.MaxValue);
            long one = i < Cells.Length && Cells[i] == next ? Amounts[i++] : 0;
            long two = j < other.Cells.Length && other.Cells[j] == next ? other.Amounts[j++] : 0;
            Int128 amount = Math.BigMul(one, theirs) - Math.BigMul(two, mine);
            if (Int128.Abs(amount) > table.MaxDeviation)
            {
                return null;
            }

            if (amount != 0)
            {
                cells.Add(next);
                amounts.Add((long)amount);
            }
        }

        return cells.Count == 0 ? null : Along([.. cells], [.. amounts], table, Math.Max(Denominator, other.Denominator));
    }

    /// <summary>What a multiple of it does to the base cells, which come first.</summary>
    public Difference OnBaseCells(long multiple, int baseCellCount)
    {
        int count = Cells.Count(cell => cell < baseCellCount);
        return new Difference(Cells[..count], [], Array.ConvertAll(Amounts[..count], amount => multiple * amount));
    }

    public long AmountOf(int cell) => Array.BinarySearch(Cells, cell) is >= 0 and var place ? Amounts[place] : 0;

    public bool Touches(int cell) => Array.BinarySearch(Cells, cell) >= 0;
}
