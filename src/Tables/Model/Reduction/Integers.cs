using System.Numerics;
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

    /// <summary>A multiple of a row less one of a pivot row, which is zero in a column and has no common factor.</summary>
    public static BigInteger[] Eliminate(BigInteger[] row, BigInteger[] pivot, int column)
    {
        BigInteger[] mixed = [.. row.Zip(pivot, (a, b) => (a * pivot[column]) - (b * row[column]))];
        var divisor = BigInteger.Max(1, mixed.Aggregate(BigInteger.GreatestCommonDivisor));
        return Array.ConvertAll(mixed, entry => entry / divisor);
    }

    /// <summary>The greatest common divisor, or 1 if all are zero.</summary>
    public static long Divisor(ReadOnlySpan<long> values)
    {
        long divisor = 0;
        for (int i = 0; i < values.Length && divisor != 1; i++)
        {
            for (long other = Math.Abs(values[i]); other != 0;)
            {
                (divisor, other) = (other, divisor % other);
            }
        }

        return Math.Max(1, divisor);
    }
}
