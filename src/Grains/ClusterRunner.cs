using System.Diagnostics;
using System.Security.Cryptography;
using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Running;

namespace Shuttle.Grains;

internal sealed record SiloSeat(SiloAddress Address, int Threads);

/// <summary>
/// One message of units as its coordinator saw it: the seconds until the results were back, those of them spent computing, and
/// the bytes moved.
/// </summary>
internal readonly record struct UnitSample(SiloAddress Silo, int Units, double Latency, double Seconds, long Bytes)
{
    /// <summary>What the coordinator took for its slot's last results and these units, beside sending and waiting.</summary>
    public double Handling { get; init; }
}

/// <summary>The results of a job's units, kept so that a job that starts again does not repeat them.</summary>
internal interface IUnitJournal
{
    /// <summary>
    /// What earlier runs of the job recorded for this workload, by a hash of the unit, and a way to record more.
    /// </summary>
    (IReadOnlyDictionary<string, byte[]> Earlier, Action<(string Unit, byte[] Result)[]> Record) Open(byte[] workload);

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

    private Pace pace = new();

    /// <summary>How long to go on waiting while no silo works.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);

    public IUnitJournal? Journal { get; init; }

    public Action<UnitSample>? Observe { get; init; }

    public string? TraceParent { get; init; }

    /// <summary>Why a silo's units last had to run elsewhere; null if none did.</summary>
    public WorkerLostException? LastLoss { get; private set; }

    /// <summary>For studies: sizes messages as for this many workers, however many there are.</summary>
    public int? SizedFor { get; init; }

    public int Slots => Math.Max(1, seats().Sum(seat => seat.Threads));

    public int Appetite => Math.Max(1, seats().Sum(seat => seat.Threads + 1)) * pace.Units;

    public double LeastUnitSeconds => pace.LeastSeconds(SizedFor ?? Slots);

    public void Run<TUnit, TResult>(Workload<TUnit, TResult> workload, IPlan<TUnit, TResult> plan, CancellationToken stop)
    {
        var shared = new Lazy<byte[]>(() => Wire.Write(workload));
        var journal = Journal?.Open(shared.Value);
        var (earlier, record) = (journal?.Earlier ?? new Dictionary<string, byte[]>(), journal?.Record);
        var adaptive = plan as IResumable<TResult>;
        foreach (byte[] result in adaptive is null ? [] : earlier.Values)
        {
            adaptive!.Resume(Wire.Read<TResult>(result));
        }

        (pace, long lastResult, int workers) = (new Pace(), Stopwatch.GetTimestamp(), SizedFor ?? Slots);
        var dispatcher = new Dispatcher<TUnit, TResult>(plan, stop);
        TResult[] Execute(RemoteWorker worker, TUnit[] units, Stopwatch handling)
        {
            byte[][] requests = Array.ConvertAll(units, Wire.Write);
            string[] keys = Array.ConvertAll(
                requests, request => record is null ? "" : Convert.ToHexString(SHA256.HashData(request), 0, 16));
            byte[]?[] results = Array.ConvertAll(keys, key => adaptive is null ? earlier.GetValueOrDefault(key) : null);
            if (Enumerable.Range(0, units.Length).Where(i => results[i] is null).ToArray() is [_, ..] missed)
            {
                Journal?.Missed();
                var (handled, sent) = (handling.Elapsed.TotalSeconds, Stopwatch.GetTimestamp());
                var (fresh, seconds) = worker.Run(Array.ConvertAll(missed, i => requests[i]));
                long bytes = missed.Sum(i => (long)requests[i].Length) + fresh.Sum(result => (long)result.Length);
                double latency = Stopwatch.GetElapsedTime(sent).TotalSeconds;
                var sample = new UnitSample(worker.Silo, missed.Length, latency, seconds, bytes) { Handling = handled };
                Observe?.Invoke(sample);
                handling.Restart();
                pace.Observe(sample, workers);
                foreach (var (i, result) in missed.Zip(fresh))
                {
                    results[i] = result;
                }

                // A unit that was cut short must not stand for the whole of it later.
                (stop.IsCancellationRequested ? null : record)?.Invoke(Array.ConvertAll(missed, i => (keys[i], results[i]!)));
            }

            lastResult = Stopwatch.GetTimestamp();
            return Array.ConvertAll(results, result => Wire.Read<TResult>(result));
        }

        WorkerLostException? Crew(SiloSeat seat)
        {
            // One spare slot keeps a sequence's next message waiting at the silo. It begins after the first answer, by when
            // idle silos have had their pick. Any other plan's unit would be stale by its turn, or keep a silo idle.
            int slots = seat.Threads + (plan is ISequence ? 1 : 0);
            using var worker = new RemoteWorker(grains, seat.Address, workload.GetType(), shared, TraceParent, stop);
            using var answered = new ManualResetEventSlim();
            WorkerLostException? loss = null;
            DedicatedThreads.For(slots, slots, (_, slot) =>
            {
                answered.Wait(slot < seat.Threads ? 0 : Timeout.Infinite, CancellationToken.None);
                var handling = Stopwatch.StartNew();
                TResult[] Next(TUnit[] units)
                {
                    var results = Execute(worker, units, handling);
                    answered.Set();
                    return results;
                }

                try
                {
                    loss = dispatcher.Serve(Next, Together, handling) ?? loss;
                }
                finally
                {
                    answered.Set();
                }
            });
            return loss;
        }

        int Together() => plan is ISequence ? pace.Units : 1;

        Dictionary<SiloAddress, Task<WorkerLostException?>> crews = [];
        while (crews.Count > 0 || !(dispatcher.IsOver || stop.IsCancellationRequested))
        {
            foreach (var seat in dispatcher.IsOver ? [] : seats().Where(seat => !crews.ContainsKey(seat.Address)))
            {
                crews[seat.Address] = DedicatedThreads.Start(() => Crew(seat));
            }

            workers = SizedFor ?? Slots;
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

    public ISuperCellShard[] OpenShards(SuperCellLattice job, CancellationToken stop)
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
}
