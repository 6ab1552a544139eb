using System.Diagnostics;
using Orleans.Concurrency;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Grains;

[Reentrant]
internal sealed class WorkerGrain(ComputePool pool) : ComputeGrain<Workload>(pool), IWorkerGrain
{
    private readonly List<byte[]> chunks = [];
    private string? trace;
    private Tenant tenant = null!;

    public Task Append(Immutable<byte[]> chunk)
    {
        chunks.Add(chunk.Value);
        return Task.CompletedTask;
    }

    public Task<bool> Load(long call, string workloadType, string account, string? traceParent)
    {
        byte[] bytes = chunks.Count > 0
            ? Chunks.Join(chunks)
            : throw new SiloUnavailableException("The silo that held this workload is gone.");
        chunks.Clear();
        trace = traceParent;
        tenant = new Tenant(account, Stop);
        return Build(call, () => Wire.ReadWorkload(workloadType, bytes));
    }

    public Task<UnitOutcome> Run(long call, Immutable<byte[][]> units)
    {
        var workload = State;
        return UnderLease(call, async () =>
        {
            // Each queues by itself, so that other jobs get their turns between them.
            List<byte[]> results = [];
            double seconds = 0;
            foreach (byte[] unit in units.Value)
            {
                var outcome = await Compute(() => Execute(workload, unit), work => Pool.Run(tenant, work));
                if (outcome.Results is null)
                {
                    return outcome;
                }

                results.AddRange(outcome.Results);
                seconds += outcome.Seconds;
            }

            return new UnitOutcome([.. results], seconds);
        });
    }

    // A unit that throws fails its own job, and nothing else.
    private UnitOutcome Execute(Workload workload, byte[] unit)
    {
        using var span = Telemetry.Start("unit", trace)?.SetTag("shuttle.workload", workload.GetType().Name);
        long start = Stopwatch.GetTimestamp();
        try
        {
            byte[] result = workload.Run(unit, Stop);
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            Telemetry.UnitSeconds.Record(seconds);
            return new UnitOutcome([result], seconds);
        }
        catch (Exception error)
        {
            span?.SetStatus(ActivityStatusCode.Error, error.GetType().Name);
            var cause = error is OutOfMemoryException ? new InputException(MemoryLimit.SiloExhausted) : error;
            return new UnitOutcome(null, 0, cause.Message, cause is InputException);
        }
    }
}
