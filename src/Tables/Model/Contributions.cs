namespace Shuttle.Tables.Model;

/// <summary>Who stands behind one figure of a table of amounts.</summary>
/// <param name="Count">How many contributors it has; null if that is not known.</param>
/// <param name="Largest">The largest contributions in falling order, without sampling weights.</param>
internal sealed record Contributions(long? Count, decimal[] Largest)
{
    /// <summary>The number of the largest contributor; null where there are no records.</summary>
    public int? Leader { get; init; }

    public decimal SumOfLargest(int count) => Largest.Take(count).Sum();
}

/// <summary>What one record adds to its cell.</summary>
/// <param name="Contributor">From 0 up. The records of one holding have the same.</param>
internal readonly record struct Contribution(int Contributor, decimal Amount);

/// <summary>A row of a table that is summed already, with what its other columns say of the contributors.</summary>
internal sealed record SummedRow(decimal Amount, long? Contributors, decimal[] Largest)
{
    public bool HasOneContributor => Contributors is { } count ? count == 1 : Amount > 0 && Largest.FirstOrDefault() >= Amount;

    /// <summary>The largest contributions. Those that the row does not give are taken to be as large as they can be.</summary>
    public IEnumerable<decimal> WorstCase(int count)
    {
        decimal rest = Amount, previous = Amount;
        for (int rank = 0; rank < Math.Min(count, Contributors ?? count); rank++)
        {
            previous = rank < Largest.Length ? Largest[rank] : Math.Clamp(rest, 0, previous);
            rest -= previous;
            yield return previous;
        }
    }
}

/// <summary>What the rows of one cell or total say besides their figure.</summary>
internal sealed class RowDetails
{
    public List<Contribution> Records { get; } = [];

    public List<SummedRow> Sums { get; } = [];

    /// <summary>Whether the user marked any of the rows as primary.</summary>
    public bool IsMarked { get; set; }

    /// <summary>The sum of the rows' costs; null if none gives one.</summary>
    public decimal? Cost { get; set; }
}
