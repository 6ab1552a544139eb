using System.Numerics;
using Shuttle.Kernels;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>The tiles that one shard owns, addressed by their numbers in the whole lattice, and a version for each.</summary>
internal sealed class ShardTiles<T> : IDisposable
    where T : unmanaged, IBinaryInteger<T>, IUnsignedNumber<T>
{
    private readonly TileStore<T> store;
    private readonly int firstTile;

    public ShardTiles(SuperCellLayout layout, int shard)
    {
        Layout = layout;
        FirstSlab = layout.FirstSlab(shard);
        SlabCount = layout.FirstSlab(shard + 1) - FirstSlab;
        firstTile = FirstSlab * layout.TilesPerSlab;
        Versions = new int[SlabCount * layout.TilesPerSlab];
        Array.Fill(Versions, 1);
        store = new TileStore<T>(Versions.Length, layout.TileSize);
    }

    public SuperCellLayout Layout { get; }

    public int FirstSlab { get; }

    public int SlabCount { get; }

    /// <summary>They start at 1, so a sum of versions is never the 0 that marks a step as not yet taken.</summary>
    public int[] Versions { get; }

    public Span<T> this[int tile] => store[tile - firstTile];

    public bool OwnsSlab(int slab) => (uint)(slab - FirstSlab) < (uint)SlabCount;

    public bool OwnsTile(int tile) => (uint)(tile - firstTile) < (uint)Versions.Length;

    public ref int Version(int tile) => ref Versions[tile - firstTile];

    public (long Lower, long Upper) Bounds(long index)
    {
        var (tile, offset) = Math.DivRem(index, Layout.TileSize);
        if (!OwnsTile((int)tile))
        {
            return (0, Problem.Unbounded);
        }

        Span<T> bounds = this[(int)tile];
        return (long.CreateChecked(bounds[(int)offset]), long.CreateChecked(bounds[(int)offset + Layout.TileSize]));
    }

    /// <summary>Intersects a super-cell's bounds with an interval, and says whether any value is left.</summary>
    public bool Tighten(long index, long lower, long upper)
    {
        var (tile, offset) = Math.DivRem(index, Layout.TileSize);
        Span<T> bounds = this[(int)tile];
        ref T lowerLane = ref bounds[(int)offset], upperLane = ref bounds[(int)offset + Layout.TileSize];
        lowerLane = T.Max(lowerLane, T.CreateSaturating(lower));
        upperLane = T.Min(upperLane, T.CreateSaturating(upper));
        return lowerLane <= upperLane && lower <= long.CreateChecked(upperLane);
    }

    public void Dispose() => store.Dispose();
}
