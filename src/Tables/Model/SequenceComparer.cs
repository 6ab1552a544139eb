using System.Runtime.InteropServices;

namespace Shuttle.Tables.Model;

/// <summary>Compares arrays by their elements.</summary>
internal sealed class SequenceComparer<T> : IEqualityComparer<T[]>
    where T : unmanaged, IEquatable<T>
{
    public static readonly SequenceComparer<T> Instance = new();

    private static readonly ulong Seed = (ulong)Random.Shared.NextInt64();

    public bool Equals(T[]? x, T[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(T[] items)
    {
        // Kept cheap, since every cell of a witness may come through here.
        ulong hash = Seed;
        foreach (uint word in MemoryMarshal.Cast<T, uint>(items))
        {
            hash = (hash ^ word) * 0x9E3779B97F4A7C15;
        }

        return (int)(hash >> 32);
    }
}
