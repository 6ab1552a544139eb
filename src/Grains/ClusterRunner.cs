using System.Diagnostics;
using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Running;

namespace Shuttle.Grains;

internal sealed record SiloSeat(SiloAddress Address, int Threads);

/// <summary>
/// One unit as its coordinator saw it: the seconds until its result was back, those of them spent computing, and the bytes
/// moved.
/// </summary>
internal readonly record struct UnitSample(double Latency, double Seconds, long Bytes);

/// <summary>The results of a job's units, kept so that a job that starts again does not repeat them.</summary>
internal interface IUnitJournal
{
    /// <summary>
    /// What earlier runs of the job recorded for this workload, by a hash of the unit, and a way to record more.
    /// </summary>
    (IReadOnlyDictionary<string, byte[]> Earlier, Action<string, byte[]> Record) Open(byte[] workload);

    /// <summary>Hears of each unit that was not recorded, before it is run.</summary>
    void Missed();
}

/// <summary>
/// Runs units on a worker grain in each silo, and a lattice on a shard grain in each. Silos may come and go meanwhile.
/// </summary>
/// <param name="seats">The silos that are alive now.</param>
internal sealed class ClusterRunner(IGrainFactory grains, Func<SiloSeat[]> seats) : IShardHost
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(500);

    /// <summary>How long to go on waiting while no silo works.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);

    public IUnitJournal? Journal { get; init; }

    public Action<UnitSample>? Observe { get; init; }

    public string? TraceParent { get; init; }

    /// <summary>Why a silo's units last had to run elsewhere; null if none did.</summary>
    public WorkerLostException? LastLoss { get; private set; }

    public int Slots => Math.Max(1, seats().Sum(SlotsOf));

    public void Run<TUnit, TResult>(Workload<TUnit, TResult> workload, IPlan<TUnit, TResult> plan, CancellationToken stop)
    {
        var shared = new Lazy<byte[]>(() => Wire.Write(workload));
        var journal = Journal?.Open(shared.Value);
        var (earlier, record) = (journal?.Earlier ?? new Dictionary<string, byte[]>(), journal?.Record);
        foreach (byte[] result in plan is IResumable<TResult> ? earlier.Values : [])
        {
            ((IResumable<TResult>)plan).Resume(Wire.Read<TResult>(result));
        }

        long lastResult = Stopwatch.GetTimestamp();
        TResult Execute(RemoteWorker worker, TUnit unit)
        {
            long start = Stopwatch.GetTimestamp();
            byte[] request = Wire.Write(unit);
            string key = record is null ? "" : Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(request), 0, 16);
            if (plan is IResumable<TResult> || !earlier.TryGetValue(key, out byte[]? result))
            {
                Journal?.Missed();
                (result, double seconds) = worker.Run(request);
                Observe?.Invoke(
                    new UnitSample(Stopwatch.GetElapsedTime(start).TotalSeconds, seconds, request.Length + result.Length));

                // A unit that was cut short must not stand for the whole of it later.
                (stop.IsCancellationRequested ? null : record)?.Invoke(key, result);
            }

            lastResult = Stopwatch.GetTimestamp();
            return Wire.Read<TResult>(result);
        }

        var dispatcher = new Dispatcher<TUnit, TResult>(plan, stop);
        Dictionary<SiloAddress, Task<WorkerLostException?>> crews = [];
        while (crews.Count > 0 || !(dispatcher.IsOver || stop.IsCancellationRequested))
        {
            foreach (var seat in dispatcher.IsOver ? [] : seats().Where(seat => !crews.ContainsKey(seat.Address)))
            {
                crews[seat.Address] = DedicatedThreads.Start(() =>
                {
                    using var worker = new RemoteWorker(grains, seat.Address, workload.GetType(), shared, TraceParent, stop);
                    WorkerLostException? loss = null;
                    DedicatedThreads.For(
                        SlotsOf(seat), SlotsOf(seat), (_, _) => loss = dispatcher.Serve(unit => Execute(worker, unit)) ?? loss);
                    return loss;
                });
            }

            Task.WaitAny([.. crews.Values, Task.Delay(Poll, CancellationToken.None)], CancellationToken.None);
            foreach (var (address, crew) in crews.Where(crew => crew.Value.IsCompleted).ToArray())
            {
                crews.Remove(address);
                if (crew.GetAwaiter().GetResult() is { } loss && !dispatcher.IsOver)
                {
                    LastLoss = loss;
                    Telemetry.Count("retries", 1);
                    stop.WaitHandle.WaitOne(Poll);
                }
            }

            if (crews.Count == 0 && !dispatcher.IsOver && Stopwatch.GetElapsedTime(lastResult) > Patience)
            {
                throw LastLoss ?? new WorkerLostException("no silo is left");
            }
        }
    }

    public ILatticeShard[] OpenShards(LatticeJob job, CancellationToken stop)
    {
        string lattice = Guid.NewGuid().ToString("N");
        byte[] bytes = Wire.Write(job);
        RemoteShard[] shards = [
            .. seats().Select((seat, number) => new RemoteShard(grains.GetGrain<IShardGrain>(number, lattice), seat, Observe))];
        try
        {
            DedicatedThreads.For(
                shards.Length, shards.Length, (_, number) => shards[number].Open(bytes, shards.Length, TraceParent, stop));
            return shards.Length > 0 ? shards : throw new WorkerLostException("no silo is left");
        }
        catch
        {
            Array.ForEach(shards, shard => shard.Dispose());
            throw;
        }
    }

    // One more than the silo has threads, so that a unit is waiting there when another ends.
    private static int SlotsOf(SiloSeat seat) => seat.Threads + 1;
}
