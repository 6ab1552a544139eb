using System.Runtime.CompilerServices;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>Integer division that rounds in a stated direction. Divisors are positive.</summary>
internal static class Integers
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Floor(long value, long divisor) =>
        divisor == 1 ? value : (value / divisor) - (value % divisor < 0 ? 1 : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Ceiling(long value, long divisor) =>
        divisor == 1 ? value : (value / divisor) + (value % divisor > 0 ? 1 : 0);
}
