using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>
/// The relations that cross shards. The owner of a relation's sum borrows the other tiles, a few megabytes at a time and
/// only if one of the three has changed, applies the relation, and sends back the tiles that it tightened.
/// </summary>
/// <remarks>
/// A relation joins tiles of one column (the same place in different slabs), so a lock per column guards the tiles against
/// other shards' merges. No lock is held during a call to a peer.
/// </remarks>
internal sealed class TileExchange<T> : IShardPeer
    where T : unmanaged, IBinaryInteger<T>, IUnsignedNumber<T>
{
    private const int BatchBytes = 2 << 20;

    private readonly ShardTiles<T> tiles;
    private readonly SuperCellLayout layout;
    private readonly int shard;
    private readonly IShardPeer[] peers;
    private readonly VectorWidth width;
    private readonly CancellationToken stop;
    private readonly Relation[] crossing;
    private readonly int capacity;
    private readonly int[] seen;
    private readonly Lock[] columnLocks;
    private long bytes;
    private volatile bool moved;

    public TileExchange(
        ShardTiles<T> tiles, int shard, IShardPeer[] peers, VectorWidth width, int? packetTiles, CancellationToken stop)
    {
        this.tiles = tiles;
        this.shard = shard;
        this.peers = peers;
        this.width = width;
        this.stop = stop;
        layout = tiles.Layout;
        crossing = [.. layout.SlabRelations().Where(r => tiles.OwnsSlab(r.Sum) && !(tiles.OwnsSlab(r.A) && tiles.OwnsSlab(r.B)))];
        capacity = Math.Max(2, packetTiles ?? (BatchBytes / (TileLength * Unsafe.SizeOf<T>())));
        seen = new int[checked(crossing.Length * layout.TilesPerSlab)];
        columnLocks = [.. Enumerable.Range(0, layout.TilesPerSlab).Select(_ => new Lock())];
    }

    private int TileLength => 2 * layout.TileSize;

    public ShardStep Run(int threads)
    {
        bytes = 0;
        moved = false;
        if (crossing.Length > 0)
        {
            var versions = peers.Select((peer, index) => index == shard ? Versions() : peer.Versions());
            var batches = DueBatches([.. Task.WhenAll(versions).GetAwaiter().GetResult().SelectMany(part => part)]);

            // One more thread than cores, because each spends much of its time waiting for a peer.
            DedicatedThreads.For(batches.Count, threads + 1, (_, batch) => Apply(batches[batch]));
        }

        return new ShardStep(moved, false, bytes);
    }

    public Task<int[]> Versions() => Task.FromResult<int[]>([.. tiles.Versions]);

    public Task<TilePacket> Fetch(int[] numbers)
    {
        T[] buffer = ArrayPool<T>.Shared.Rent(numbers.Length * TileLength);
        int[] versions = new int[numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
        {
            lock (LockOf(numbers[i]))
            {
                tiles[numbers[i]].CopyTo(buffer.AsSpan(i * TileLength));
                versions[i] = tiles.Version(numbers[i]);
            }
        }

        var packet = new TilePacket(TileCodec<T>.Pack(buffer.AsSpan(0, numbers.Length * TileLength), layout.TileSize), versions);
        ArrayPool<T>.Shared.Return(buffer);
        return Task.FromResult(packet);
    }

    // The version advances by the borrower's count of changes. It then equals the borrower's own unless the tile also
    // changed here, in which case the borrower's relations are due again, as they should be.
    public Task Merge(int[] numbers, TilePacket packet)
    {
        T[] buffer = ArrayPool<T>.Shared.Rent(numbers.Length * TileLength);
        TileCodec<T>.Unpack(packet.Bytes, buffer.AsSpan(0, numbers.Length * TileLength), layout.TileSize);
        for (int i = 0; i < numbers.Length; i++)
        {
            lock (LockOf(numbers[i]))
            {
                BoundBlocks<T>.Intersect(tiles[numbers[i]], buffer.AsSpan(i * TileLength, TileLength));
                tiles.Version(numbers[i]) += packet.Versions[i];
            }
        }

        ArrayPool<T>.Shared.Return(buffer);
        return Task.CompletedTask;
    }

    private Lock LockOf(int tile) => columnLocks[tile % layout.TilesPerSlab];

    private Relation TilesOf(int step)
    {
        var (column, relation) = Math.DivRem(step, crossing.Length);
        var (a, b, sum) = crossing[relation];
        int size = layout.TilesPerSlab;
        return new Relation((a * size) + column, (b * size) + column, (sum * size) + column);
    }

    private List<Batch> DueBatches(int[] versions)
    {
        List<Batch> batches = [];
        for (int step = 0; step < seen.Length; step++)
        {
            var (a, b, sum) = TilesOf(step);
            if (seen[step] != versions[a] + versions[b] + versions[sum])
            {
                if (batches.Count == 0 || batches[^1].Borrowed.Count + 2 > capacity)
                {
                    batches.Add(new Batch([], []));
                }

                batches[^1].Steps.Add(step);
                batches[^1].Borrowed.UnionWith(new[] { a, b }.Where(tile => !tiles.OwnsTile(tile)));
            }
        }

        return batches;
    }

    private void Apply(Batch batch)
    {
        if (stop.IsCancellationRequested)
        {
            return;
        }

        // In increasing order, each peer's tiles lie together.
        int[] borrowed = [.. batch.Borrowed.Order()];
        var loans = borrowed.GroupBy(
            tile => layout.OwnerOfSlab(tile / layout.TilesPerSlab), (owner, group) => (owner, Tiles: group.ToArray())).ToArray();
        var packets = Task.WhenAll(loans.Select(loan => peers[loan.owner].Fetch(loan.Tiles))).GetAwaiter().GetResult();
        T[] copies = ArrayPool<T>.Shared.Rent(borrowed.Length * TileLength);
        int[] fetched = [.. packets.SelectMany(packet => packet.Versions)];
        int[] versions = [.. fetched];
        int Slot(int tile) => Array.BinarySearch(borrowed, tile);
        Span<T> Bounds(int tile) => tiles.OwnsTile(tile) ? tiles[tile] : copies.AsSpan(Slot(tile) * TileLength, TileLength);
        ref int Version(int tile) => ref tiles.OwnsTile(tile) ? ref tiles.Version(tile) : ref versions[Slot(tile)];

        foreach (var (loan, packet) in loans.Zip(packets))
        {
            TileCodec<T>.Unpack(
                packet.Bytes, copies.AsSpan(Slot(loan.Tiles[0]) * TileLength, loan.Tiles.Length * TileLength), layout.TileSize);
            Interlocked.Add(ref bytes, packet.Bytes.Length);
        }

        foreach (int step in batch.Steps)
        {
            var (a, b, sum) = TilesOf(step);
            lock (LockOf(sum))
            {
                var tightened = RelationKernel<T>.Relax(width, Bounds(a), Bounds(b), Bounds(sum));
                seen[step] = tightened.Advance(ref Version(a), ref Version(b), ref Version(sum));
                if (tightened != Tightened.None)
                {
                    moved = true;
                }
            }
        }

        List<Task> returns = [];
        foreach (var (owner, lent) in loans)
        {
            int[] changed = [.. lent.Where(tile => versions[Slot(tile)] != fetched[Slot(tile)])];
            if (changed.Length > 0)
            {
                // Gathered at the start of the peer's own range, over tiles that are no longer needed.
                Span<T> gathered = copies.AsSpan(Slot(lent[0]) * TileLength, changed.Length * TileLength);
                for (int i = 0; i < changed.Length; i++)
                {
                    Bounds(changed[i]).CopyTo(gathered[(i * TileLength)..]);
                }

                byte[] packed = TileCodec<T>.Pack(gathered, layout.TileSize);
                Interlocked.Add(ref bytes, packed.Length);
                returns.Add(peers[owner].Merge(
                    changed, new TilePacket(packed, [.. changed.Select(tile => versions[Slot(tile)] - fetched[Slot(tile)])])));
            }
        }

        ArrayPool<T>.Shared.Return(copies);
        Task.WhenAll(returns).GetAwaiter().GetResult();
    }

    private sealed record Batch(List<int> Steps, HashSet<int> Borrowed);
}
