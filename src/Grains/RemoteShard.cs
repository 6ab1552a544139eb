using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Model;

namespace Shuttle.Grains;

/// <summary>A shard grain as the lattice's coordinator sees it.</summary>
/// <param name="observe">Hears of each sweep and exchange.</param>
internal sealed class RemoteShard(IShardGrain grain, WorkerSilo worker, Action<UnitSample>? observe) : ISuperCellShard
{
    private Lease? lease;

    public void Open(byte[] job, int shardCount, string? traceParent, CancellationToken stop)
    {
        // The first call places the grain, so it must be the one that carries the hint.
        GrainCalls.On(worker.Address, grain.Renew);
        lease = new Lease(grain, worker.Address, Timeouts.Renewal, stop);
        lease.Call(call => grain.Open(call, new(job), shardCount, worker.Threads, traceParent));
    }

    public ShardStep Sweep() => Observed(() =>
    {
        var (moved, contradiction) = lease!.Call(grain.Sweep);
        return new ShardStep(moved, contradiction);
    });

    public ShardStep Exchange() => Observed(() =>
    {
        var (moved, bytes) = lease!.Call(grain.Exchange);
        return new ShardStep(moved, false, bytes);
    });

    public Intervals Read(int first, int count)
    {
        var (lower, upper) = GrainCalls.On(worker.Address, () => grain.Read(first, count));
        return new Intervals(RawArrays.From<long>(lower), RawArrays.From<long>(upper));
    }

    public void Dispose() => lease?.Dispose();

    private ShardStep Observed(Func<ShardStep> call)
    {
        var clock = System.Diagnostics.Stopwatch.StartNew();
        var step = call();
        double seconds = clock.Elapsed.TotalSeconds;
        observe?.Invoke(new UnitSample(worker.Address, 1, seconds, seconds, step.Bytes));
        return step;
    }
}
