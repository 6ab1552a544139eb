using Orleans.Concurrency;
using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Running;

namespace Shuttle.Grains;

/// <summary>Reentrant, because it serves its peers while its own exchange waits for them.</summary>
[Reentrant]
internal sealed class ShardGrain(ComputePool pool) : ComputeGrain<SuperCellShard>(pool), IShardGrain
{
    private string? trace;

    public Task<bool> Open(long call, Immutable<byte[]> job, int shardCount, int threads, string? traceParent)
    {
        trace = traceParent;
        int number = (int)this.GetPrimaryKeyLong(out string? lattice);
        IShardPeer[] peers = [
            .. Enumerable.Range(0, shardCount).Select(peer => new Peer(GrainFactory.GetGrain<IShardGrain>(peer, lattice!)))];
        return Build(call, () => SuperCellShard.Create(Wire.Read<SuperCellLattice>(job.Value), number, peers, threads, Stop));
    }

    public async Task<(bool Moved, bool Contradiction)> Sweep(long call)
    {
        var step = await Traced(call, "sweep", State.Sweep);
        return (step.Moved, step.Contradiction);
    }

    public async Task<(bool Moved, long Bytes)> Exchange(long call)
    {
        var step = await Traced(call, "exchange", State.Exchange);
        return (step.Moved, step.Bytes);
    }

    public Task<(byte[] Lower, byte[] Upper)> Read(int first, int count) => Serve(() =>
    {
        var bounds = State.Read(first, count);
        return (RawArrays.ToBytes(bounds.Lower), RawArrays.ToBytes(bounds.Upper));
    });

    public async Task<Immutable<byte[]>> Versions() => new(RawArrays.ToBytes(await State.Peer.Versions()));

    public async Task<(byte[] Packed, int[] Versions)> Fetch(int[] tiles)
    {
        var packet = await await Serve(() => State.Peer.Fetch(tiles));
        return (packet.Bytes, packet.Versions);
    }

    public async Task Merge(int[] tiles, Immutable<byte[]> packed, int[] changes) =>
        await await Serve(() => State.Peer.Merge(tiles, new TilePacket(packed.Value, changes)));

    // A sweep has threads of its own and an exchange mostly waits, so neither takes a place in the pool.
    private Task<ShardStep> Traced(long call, string name, Func<ShardStep> step) => UnderLease(call, () => Compute(
        () =>
        {
            using var span = Telemetry.Start(name, trace);
            return step();
        },
        DedicatedThreads.Start));

    // These take milliseconds.
    private Task<T> Serve<T>(Func<T> work) => Compute(work, Task.Run);

    private sealed class Peer(IShardGrain grain) : IShardPeer
    {
        public async Task<int[]> Versions() => RawArrays.From<int>((await grain.Versions()).Value);

        public async Task<TilePacket> Fetch(int[] tiles)
        {
            var (packed, versions) = await grain.Fetch(tiles);
            return new TilePacket(packed, versions);
        }

        public Task Merge(int[] tiles, TilePacket packet) => grain.Merge(tiles, new(packet.Bytes), packet.Versions);
    }
}
