namespace Shuttle.Tables.Proof.Checker;

/// <summary>The range of each quantity over only those tables in which some of the quantities are all positive.</summary>
internal sealed class ConditionalRanges(int count, HashSet<int> positive)
{
    private readonly long[] values = new long[count];

    // Since the last table that counted.
    private readonly IndexSet changed = new(count);
    private int zeros = positive.Count;

    public Intervals Ranges { get; } = Intervals.Empty(count);

    /// <summary>Whether any table has counted.</summary>
    public bool HasTable { get; private set; }

    public void Set(int quantity, long value)
    {
        if (positive.Contains(quantity))
        {
            zeros += (value == 0 ? 1 : 0) - (values[quantity] == 0 ? 1 : 0);
        }

        values[quantity] = value;
        changed.Add(quantity);
    }

    /// <summary>Says that the values are now those of a table that fits.</summary>
    public void EndTable()
    {
        if (zeros > 0)
        {
            return;
        }

        foreach (int quantity in changed.Members)
        {
            Ranges.Include(quantity, values[quantity]);
        }

        changed.Clear();
        HasTable = true;
    }
}
