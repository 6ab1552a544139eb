using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <param name="Moved">Whether any bound was tightened.</param>
/// <param name="Contradiction">Whether some lower bound exceeds its upper bound, so that no table fits.</param>
/// <param name="Bytes">Bytes sent to and received from other shards.</param>
internal readonly record struct ShardStep(bool Moved, bool Contradiction, long Bytes = 0);

/// <summary>
/// A part of the lattice, as its coordinator sees it. All shards sweep, or all exchange; the two never overlap.
/// </summary>
internal interface ISuperCellShard : IDisposable
{
    /// <summary>
    /// Applies once each relation inside the shard that has an operand which changed since it was last applied.
    /// </summary>
    ShardStep Sweep();

    /// <summary>The same for the relations whose sum is here and which have a part on another shard.</summary>
    ShardStep Exchange();

    /// <summary>Bounds for a range of the cells followed by the job's blocks; [0, unbounded] for those held elsewhere.</summary>
    Intervals Read(int first, int count);
}

/// <summary>Compressed tiles, and for each a number: its version when fetched, or how often it changed when sent back.</summary>
internal sealed record TilePacket(byte[] Bytes, int[] Versions);

/// <summary>A part of the lattice, as the other shards see it. Tiles are numbered over the whole lattice.</summary>
internal interface IShardPeer
{
    /// <summary>The version of each of its tiles. A version grows whenever the tile changes.</summary>
    Task<int[]> Versions();

    Task<TilePacket> Fetch(int[] tiles);

    /// <summary>Intersects its tiles with tightened copies of them.</summary>
    Task Merge(int[] tiles, TilePacket packet);
}

/// <summary>A runner that can hold a lattice in parts, outside this process.</summary>
internal interface IShardHost : IRunner
{
    ISuperCellShard[] OpenShards(SuperCellLattice job, CancellationToken stop);
}
