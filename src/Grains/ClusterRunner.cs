using System.Diagnostics;
using System.Security.Cryptography;
using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Running;

namespace Shuttle.Grains;

internal sealed record WorkerSilo(SiloAddress Address, int Threads);

/// <summary>One message of units: the seconds until its results were back, those spent computing, and its bytes.</summary>
/// <param name="Handling">What the coordinator took for its slot's last results and these units, beside waiting.</param>
internal readonly record struct UnitSample(
    SiloAddress Silo, int Units, double Latency, double Seconds, long Bytes, double Handling = 0);

/// <summary>The results of a job's units, kept so that a job that starts again does not repeat them.</summary>
internal interface IUnitJournal
{
    JournalSection Open(byte[] workload);

    /// <summary>Hears of each unit that was not recorded, before it is run.</summary>
    void Missed();
}

/// <summary>What earlier runs of a job recorded for one workload, by a hash of the unit, and a way to record more.</summary>
internal sealed record JournalSection(Dictionary<string, byte[]> Earlier, Action<(string Unit, byte[] Result)[]> Record)
{
    /// <summary>Whether results are merged for what they prove, and never stand for the unit that gave them.</summary>
    public bool TakesPartialResults { get; init; }
}

/// <summary>Runs units on a worker grain in each silo, and a lattice on a shard grain in each. Silos may come and go.</summary>
/// <param name="workers">The silos that are alive now.</param>
internal sealed class ClusterRunner(IGrainFactory grains, Func<WorkerSilo[]> workers) : IShardHost
{
    // How often a run looks for silos that have joined.
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(500);

    private MessageSizer sizer = new();
    private int sizedFor;

    /// <summary>How long to go on waiting while no silo works.</summary>
    public TimeSpan IdleTimeout { get; init; } = TimeSpan.FromSeconds(10);

    public IUnitJournal? Journal { get; init; }

    public Action<UnitSample>? Observe { get; init; }

    /// <summary>Whose job it is. Accounts take turns on each silo's threads.</summary>
    public string Account { get; init; } = "";

    public string? TraceParent { get; init; }

    /// <summary>Why a silo's units last had to run elsewhere; null if none did.</summary>
    public WorkerLostException? LastLoss { get; private set; }

    /// <summary>For studies: sizes messages as for this many workers, however many there are.</summary>
    public int? SizedFor { get; init; }

    public int Slots => Math.Max(1, workers().Sum(worker => worker.Threads));

    public int Appetite => Math.Max(1, workers().Sum(worker => worker.Threads + 1)) * sizer.Units;

    public double LeastUnitSeconds => sizer.MinSeconds(SizedFor ?? Slots);

    public void Run<TUnit, TResult>(Workload<TUnit, TResult> workload, IPlan<TUnit, TResult> plan, CancellationToken stop)
    {
        var shared = new Lazy<byte[]>(() => Wire.Write(workload));
        var journal = Journal?.Open(shared.Value);
        if (journal is not null && plan is IResumable<TResult> resumable)
        {
            foreach (byte[] result in journal.Earlier.Values)
            {
                resumable.Resume(Wire.Read<TResult>(result));
            }

            journal = new JournalSection([], journal.Record) { TakesPartialResults = true };
        }

        sizer = new MessageSizer();
        long lastResult = Stopwatch.GetTimestamp();
        var dispatcher = new Dispatcher<TUnit, TResult>(plan, stop);
        WorkerLostException? Serve(WorkerSilo silo)
        {
            // One spare slot keeps a sequence's next message waiting at the silo. It begins after the first answer, by when
            // idle silos have had their pick. Any other plan's unit would be stale by its turn, or keep a silo idle.
            int slots = silo.Threads + (plan is ISequence ? 1 : 0);
            using var worker = new RemoteWorker(grains, silo.Address, workload.GetType(), shared, Account, TraceParent, stop);
            using var answered = new ManualResetEventSlim();
            WorkerLostException? loss = null;
            DedicatedThreads.For(slots, slots, (_, slot) =>
            {
                answered.Wait(slot < silo.Threads ? 0 : Timeout.Infinite, CancellationToken.None);
                var handling = Stopwatch.StartNew();
                TResult[] Execute(TUnit[] units)
                {
                    byte[][] results = RunOrRecall(worker, Array.ConvertAll(units, Wire.Write), journal, handling, stop);
                    lastResult = Stopwatch.GetTimestamp();
                    answered.Set();
                    return Array.ConvertAll(results, result => Wire.Read<TResult>(result));
                }

                try
                {
                    loss = dispatcher.Serve(Execute, () => plan is ISequence ? sizer.Units : 1, handling) ?? loss;
                }
                finally
                {
                    answered.Set();
                }
            });
            return loss;
        }

        Dictionary<SiloAddress, Task<WorkerLostException?>> serving = [];
        while (serving.Count > 0 || !(dispatcher.IsOver || stop.IsCancellationRequested))
        {
            sizedFor = SizedFor ?? Slots;
            foreach (var silo in workers().Where(silo => !dispatcher.IsOver && !serving.ContainsKey(silo.Address)))
            {
                serving[silo.Address] = DedicatedThreads.Start(() => Serve(silo));
            }

            Task.WaitAny([.. serving.Values, Task.Delay(Poll, CancellationToken.None)], CancellationToken.None);
            foreach (var (address, ended) in serving.Where(silo => silo.Value.IsCompleted).ToArray())
            {
                serving.Remove(address);
                if (ended.GetAwaiter().GetResult() is { } loss && !dispatcher.IsOver)
                {
                    LastLoss = loss;
                    Telemetry.Count("retries", 1);
                    stop.WaitHandle.WaitOne(Poll);
                }
            }

            if (serving.Count == 0 && !dispatcher.IsOver && Stopwatch.GetElapsedTime(lastResult) > IdleTimeout)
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
            .. workers().Select((silo, number) => new RemoteShard(grains.GetGrain<IShardGrain>(number, lattice), silo, Observe))];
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

    // Takes from the journal the results that it has, and sends the other units in one message.
    private byte[][] RunOrRecall(
        RemoteWorker worker, byte[][] units, JournalSection? journal, Stopwatch handling, CancellationToken stop)
    {
        string[] keys = Array.ConvertAll(units, unit => journal is null ? "" : Convert.ToHexString(SHA256.HashData(unit), 0, 16));
        byte[][] results = Array.ConvertAll(keys, key => journal?.Earlier.GetValueOrDefault(key)!);
        int[] missed = [.. Enumerable.Range(0, units.Length).Where(i => results[i] is null)];
        if (missed.Length == 0)
        {
            return results;
        }

        Journal?.Missed();
        double handled = handling.Elapsed.TotalSeconds;
        var latency = Stopwatch.StartNew();
        var (fresh, seconds) = worker.Run(Array.ConvertAll(missed, i => units[i]));
        long bytes = missed.Sum(i => (long)units[i].Length) + fresh.Sum(result => (long)result.Length);
        var sample = new UnitSample(worker.Silo, missed.Length, latency.Elapsed.TotalSeconds, seconds, bytes, handled);
        Observe?.Invoke(sample);
        handling.Restart();
        sizer.Observe(sample, sizedFor);
        foreach (var (i, result) in missed.Zip(fresh))
        {
            results[i] = result;
        }

        // A unit that was cut short must not stand for the whole of it later.
        if (journal is not null && (journal.TakesPartialResults || !stop.IsCancellationRequested))
        {
            journal.Record(Array.ConvertAll(missed, i => (keys[i], results[i])));
        }

        return results;
    }
}
