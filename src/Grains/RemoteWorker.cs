using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Grains;

/// <summary>A worker grain on one silo, which is sent its workload when it is first given a unit.</summary>
internal sealed class RemoteWorker : IDisposable
{
    // How often a unit that throws is run before its job fails.
    private const int Attempts = 3;

    private readonly IWorkerGrain grain;
    private readonly Lazy<bool> loaded;
    private Lease? lease;
    private volatile WorkerLostException? firstLoss;

    public RemoteWorker(
        IGrainFactory grains, SiloAddress silo, Type workloadType, Lazy<byte[]> workload, string account, string? trace,
        CancellationToken stop)
    {
        Silo = silo;
        grain = grains.GetGrain<IWorkerGrain>(Guid.NewGuid());
        loaded = new(() =>
        {
            try
            {
                foreach (byte[] chunk in Chunks.Split(workload.Value))
                {
                    GrainCalls.On(silo, () => grain.Append(new(chunk)).WithResult());
                    lease ??= new Lease(grain, silo, Timeouts.Renewal, stop);
                }

                return lease!.Call(call => grain.Load(call, workloadType.FullName!, account, trace));
            }
            catch (WorkerLostException loss)
            {
                throw new WorkerLostException(loss.Message, loss, started: false);
            }
        });
    }

    public SiloAddress Silo { get; }

    /// <exception cref="WorkerLostException">The silo is gone.</exception>
    public (byte[][] Results, double Seconds) Run(byte[][] units)
    {
        _ = loaded.Value;
        for (int attempt = 1; ; attempt++)
        {
            var outcome = Send(units);
            if (outcome.Results is { } results)
            {
                return (results, outcome.Seconds);
            }

            if (outcome.IsInputError || attempt == Attempts)
            {
                throw outcome.IsInputError
                    ? new InputException(outcome.Failure!)
                    : new InvalidOperationException($"One unit of work failed {Attempts} times: {outcome.Failure}");
            }

            Telemetry.Count("retries", 1);
        }
    }

    public void Dispose() => lease?.Dispose();

    // A silo has many slots. A unit that they take in turn, once the silo is known to be gone, must not be blamed each time.
    private UnitOutcome Send(byte[][] units)
    {
        if (firstLoss is { } earlier)
        {
            throw new WorkerLostException(earlier.Message, earlier, started: false);
        }

        try
        {
            return lease!.Call(call => grain.Run(call, new(units)));
        }
        catch (WorkerLostException loss)
        {
            firstLoss = loss;
            throw;
        }
    }
}
