namespace Shuttle.Tables.Model;

/// <summary>A view of intervals that cannot change them.</summary>
internal readonly struct Box(Intervals intervals)
{
    public ReadOnlySpan<long> Lower => intervals.Lower;

    public ReadOnlySpan<long> Upper => intervals.Upper;

    public int Count => intervals.Count;

    /// <summary>The highest upper bound.</summary>
    public long Largest => intervals.Upper.Max();

    public static implicit operator Box(Intervals intervals) => new(intervals);

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]
    public long Side(Goal goal) => goal.Upper ? intervals.Upper[goal.Column] : intervals.Lower[goal.Column];

    public Intervals Copy() => intervals.Copy();
}

/// <summary>One side of one column's range, or the wish for any table at all.</summary>
internal readonly record struct Goal(int Column, bool Upper)
{
    public static Goal AnyTable => new(-1, false);

    internal bool IsAnyTable => Column < 0;

    internal int Sign => Upper ? 1 : -1;

    /// <summary>A number from 0 up for each goal.</summary>
    internal int Code => IsAnyTable ? 0 : 1 + (2 * Column) + (Upper ? 1 : 0);

    public static Goal FromCode(int code) => code == 0 ? AnyTable : new((code - 1) >> 1, (code & 1) == 0);
}
