using System.Numerics;
using System.Runtime.CompilerServices;

namespace Shuttle.Kernels;

/// <summary>
/// xoshiro256++ (Blackman and Vigna 2021), started by SplitMix64 from a seed and a stream number. Unlike
/// <see cref="Random"/>, its sequence is fixed for all time, which reproducible results depend on.
/// </summary>
internal sealed class RandomStream
{
    private ulong s0, s1, s2, s3;
    private double? spareNormal;

    public RandomStream(long seed, long stream = 0)
    {
        ulong state = (ulong)seed;
        state = SplitMix(ref state) + (ulong)stream;
        state = SplitMix(ref state);
        (s0, s1, s2, s3) = (SplitMix(ref state), SplitMix(ref state), SplitMix(ref state), SplitMix(ref state));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s0 + s3, 23) + s0, shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>Uniform on the open interval (0, 1).</summary>
    public double NextDouble() => ((long)(NextBits() >> 12) + 0.5) / (1L << 52);

    /// <summary>Uniform on 0 to count − 1, without bias (Lemire 2019).</summary>
    public long Next(long count)
    {
        while (true)
        {
            ulong high = Math.BigMul(NextBits(), (ulong)count, out ulong low);
            if (low >= (ulong)count || low >= (0 - (ulong)count) % (ulong)count)
            {
                return (long)high;
            }
        }
    }

    /// <inheritdoc cref="Next(long)"/>
    public int Next(int count) => (int)Next((long)count);

    /// <summary>Marsaglia's polar method, which makes two at a time.</summary>
    public double NextNormal()
    {
        while (spareNormal is null)
        {
            double x = (2 * NextDouble()) - 1, y = (2 * NextDouble()) - 1, square = (x * x) + (y * y);
            if (square < 1)
            {
                double scale = Math.Sqrt(-2 * Math.Log(square) / square);
                spareNormal = y * scale;
                return x * scale;
            }
        }

        double spare = spareNormal.Value;
        spareNormal = null;
        return spare;
    }

    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int j = Next(i + 1);
            (items[i], items[j]) = (items[j], items[i]);
        }
    }

    private static ulong SplitMix(ref ulong state)
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
