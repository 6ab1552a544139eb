namespace Shuttle.Tables.Model;

/// <summary>A lower and an upper bound for each of some quantities.</summary>
internal sealed record Intervals(long[] Lower, long[] Upper)
{
    internal int Count => Lower.Length;

    internal (long Lower, long Upper) this[int index]
    {
        get => (Lower[index], Upper[index]);
        set => (Lower[index], Upper[index]) = value;
    }

    public static Intervals Filled(int count, long lower, long upper)
    {
        var intervals = new Intervals(new long[count], new long[count]);
        Array.Fill(intervals.Lower, lower);
        Array.Fill(intervals.Upper, upper);
        return intervals;
    }

    /// <summary>Intervals that hold no value yet, to be widened by <see cref="Include"/>.</summary>
    public static Intervals Empty(int count) => Filled(count, long.MaxValue, long.MinValue);

    public Intervals Copy() => new([.. Lower], [.. Upper]);

    public bool IsEmpty(int index) => Lower[index] > Upper[index];

    public bool IsExact(int index) => Lower[index] == Upper[index];

    /// <summary>Intersects one interval with another, and says whether it shrank.</summary>
    public bool Tighten(int index, long lower, long upper)
    {
        bool shrank = lower > Lower[index] || upper < Upper[index];
        Lower[index] = Math.Max(Lower[index], lower);
        Upper[index] = Math.Min(Upper[index], upper);
        return shrank;
    }

    /// <summary>Widens one interval to hold a value, and says whether it grew.</summary>
    public bool Include(int index, long value)
    {
        bool grew = value < Lower[index] || value > Upper[index];
        Lower[index] = Math.Min(Lower[index], value);
        Upper[index] = Math.Max(Upper[index], value);
        return grew;
    }
}
