namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// A change that keeps every relation, and the whole multiples of it that keep every cell within its room. While its cells are
/// hidden, an outsider cannot tell those tables from the true one.
/// </summary>
/// <param name="Cells">In increasing order.</param>
/// <param name="MinMultiple">At most 0.</param>
internal sealed record Move(int[] Cells, long[] Amounts, long MinMultiple, long MaxMultiple)
{
    public static Move Along(int[] cells, long[] amounts, SuppressionTable table)
    {
        Array.Sort(cells, amounts);
        long divisor = Integers.Divisor(amounts), least = long.MaxValue, most = long.MaxValue;
        for (int i = 0; i < cells.Length; i++)
        {
            long size = Math.Abs(amounts[i] /= divisor);
            most = Math.Min(most, Math.Min(table.MaxDeviation, table.RoomOf(cells[i], amounts[i] > 0)) / size);
            least = Math.Min(least, Math.Min(table.MaxDeviation, table.RoomOf(cells[i], amounts[i] < 0)) / size);
        }

        return new Move(cells, amounts, -least, most);
    }

    /// <summary>How far it takes a cell down and up. It is nothing to an insider whose own cell it changes.</summary>
    public (long Down, long Up) Reach(Requirement need)
    {
        int place = Array.BinarySearch(Cells, need.Cell);
        long amount = place < 0 || (need.Known is { } known && Touches(known)) ? 0 : Amounts[place];
        return amount > 0 ? (-MinMultiple * amount, MaxMultiple * amount) : (-MaxMultiple * amount, MinMultiple * amount);
    }

    public bool Touches(int cell) => Array.BinarySearch(Cells, cell) >= 0;
}
