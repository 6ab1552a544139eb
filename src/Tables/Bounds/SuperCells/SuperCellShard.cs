using System.Numerics;
using Shuttle.Kernels;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>One part of the lattice, held in this process. A lattice in one part is the in-process shuttle.</summary>
internal abstract class SuperCellShard : ISuperCellShard
{
    /// <summary>The shard's face towards the other shards.</summary>
    public abstract IShardPeer Peer { get; }

    /// <summary>Builds a shard with the narrowest lanes that hold the job's total.</summary>
    /// <param name="peers">All shards in order, this one's place included; empty for a lattice in one part.</param>
    public static SuperCellShard Create(
        SuperCellLattice job, int shard, IShardPeer[] peers, int threads, CancellationToken stop) =>
        job.LaneBytes switch
        {
            2 => new SuperCellShard<ushort>(job, shard, peers, threads, stop),
            4 => new SuperCellShard<uint>(job, shard, peers, threads, stop),
            _ => new SuperCellShard<ulong>(job, shard, peers, threads, stop),
        };

    public abstract ShardStep Sweep();

    public abstract ShardStep Exchange();

    public abstract Intervals Read(int first, int count);

    public abstract void Dispose();
}

/// <summary>
/// Sweeps in two parallel passes: the relations between slabs, one column of tiles to a thread; then the slabs, one to a
/// thread. A step remembers the sum of its tiles' versions and is skipped until that changes. Bounds only tighten and the
/// fixed point is unique, so neither the order of steps nor the number of threads or shards can change the result.
/// </summary>
internal sealed class SuperCellShard<T> : SuperCellShard
    where T : unmanaged, IBinaryInteger<T>, IUnsignedNumber<T>
{
    private readonly SuperCellLattice job;
    private readonly SuperCellLayout layout;
    private readonly ShardTiles<T> tiles;
    private readonly VectorWidth width;
    private readonly CancellationToken stop;
    private readonly TileKernel<T>?[] kernels;
    private readonly Relation[] slabRelations;
    private readonly Relation[] slabSteps;
    private readonly int[][] seenByColumn;
    private readonly int[][] seenBySlab;

    // False if the shard was stopped while it was being built, which leaves memory that was never written.
    private readonly bool built;
    private readonly bool hasPeers;
    private readonly Lazy<TileExchange<T>> exchange;
    private volatile bool moved;
    private volatile bool contradiction;

    public SuperCellShard(SuperCellLattice job, int shard, IShardPeer[] peers, int threads, CancellationToken stop)
    {
        this.job = job;
        this.stop = stop;
        hasPeers = peers.Length > 1;
        width = job.Width ?? VectorWidths.Native;
        layout = new SuperCellLayout(job, Math.Max(1, peers.Length));
        tiles = new ShardTiles<T>(layout, shard);
        kernels = new TileKernel<T>?[threads];
        slabRelations = [
            .. layout.SlabRelations().Where(r => tiles.OwnsSlab(r.A) && tiles.OwnsSlab(r.B) && tiles.OwnsSlab(r.Sum))];
        slabSteps = layout.SlabSteps();
        seenByColumn = new int[layout.TilesPerSlab][];
        seenBySlab = new int[tiles.SlabCount][];
        exchange = new(() => new TileExchange<T>(tiles, shard, peers, width, job.PacketTiles, stop));

        var seeder = new SlabSeeder<T>(job, tiles);
        DedicatedThreads.ForApart(tiles.SlabCount, threads, (_, slab) =>
        {
            if (!stop.IsCancellationRequested)
            {
                Note(false, !seeder.Seed(tiles.FirstSlab + slab));
            }
        });
        built = !stop.IsCancellationRequested;
    }

    public override IShardPeer Peer => exchange.Value;

    private bool Halted => contradiction || stop.IsCancellationRequested;

    public override ShardStep Sweep()
    {
        moved = false;
        DedicatedThreads.ForApart(
            slabRelations.Length > 0 ? layout.TilesPerSlab : 0, kernels.Length, (_, column) => SweepColumn(column));
        DedicatedThreads.ForApart(tiles.SlabCount, kernels.Length, SweepSlab);
        return new ShardStep(moved, contradiction);
    }

    public override ShardStep Exchange() => hasPeers ? exchange.Value.Run(kernels.Length) : default;

    public override Intervals Read(int first, int count)
    {
        var shape = job.Problem.Shape;
        var bounds = Intervals.Filled(count, 0, Problem.Unbounded);
        for (int i = 0; i < count && built; i++)
        {
            int item = first + i;
            long index = item < shape.CellCount
                ? layout.IndexOf(item, shape)
                : layout.IndexOf(job.Blocks[item - shape.CellCount]);
            bounds[i] = tiles.Bounds(index);
        }

        return bounds;
    }

    public override void Dispose() => tiles.Dispose();

    private void SweepColumn(int column)
    {
        int[] seen = seenByColumn[column] ??= new int[slabRelations.Length];
        int size = layout.TilesPerSlab;
        for (int step = 0; step < seen.Length && !Halted; step++)
        {
            var (a, b, sum) = slabRelations[step];
            Relate((a * size) + column, (b * size) + column, (sum * size) + column, ref seen[step]);
        }
    }

    private void SweepSlab(int thread, int slab)
    {
        var kernel = kernels[thread] ??= new TileKernel<T>(layout.TileAxes, width);
        int[] seen = seenBySlab[slab] ??= new int[slabSteps.Length];
        int first = (tiles.FirstSlab + slab) * layout.TilesPerSlab;
        for (int step = 0; step < seen.Length && !Halted; step++)
        {
            var (a, b, sum) = slabSteps[step];
            if (a != sum)
            {
                Relate(first + a, first + b, first + sum, ref seen[step]);
            }
            else if (seen[step] != tiles.Version(first + sum))
            {
                // One pass is not a fixed point, so a tile that moved is due again.
                seen[step] = tiles.Version(first + sum);
                bool tightened = kernel.Relax(tiles[first + sum]);
                tiles.Version(first + sum) += tightened ? 1 : 0;
                Note(tightened, RelationKernel<T>.HasContradiction(width, tiles[first + sum]));
            }
        }
    }

    private void Relate(int a, int b, int sum, ref int seen)
    {
        ref int versionA = ref tiles.Version(a), versionB = ref tiles.Version(b), versionSum = ref tiles.Version(sum);
        if (seen != versionA + versionB + versionSum)
        {
            var tightened = RelationKernel<T>.Relax(width, tiles[a], tiles[b], tiles[sum]);
            seen = tightened.Advance(ref versionA, ref versionB, ref versionSum);
            Note(tightened != Tightened.None, false);
        }
    }

    // Writes only on a change, so that threads do not fight over the cache line.
    private void Note(bool tightened, bool crossed)
    {
        if (tightened && !moved)
        {
            moved = true;
        }

        if (crossed)
        {
            contradiction = true;
        }
    }
}

internal static class TileVersions
{
    /// <summary>Advances the version of each tile that changed, and returns their sum.</summary>
    public static int Advance(this Tightened tightened, ref int a, ref int b, ref int sum)
    {
        a += (tightened & Tightened.A) != 0 ? 1 : 0;
        b += (tightened & Tightened.B) != 0 ? 1 : 0;
        sum += (tightened & Tightened.Sum) != 0 ? 1 : 0;
        return a + b + sum;
    }
}
