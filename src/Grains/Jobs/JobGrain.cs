using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Shuttle.Tables.Running;

namespace Shuttle.Grains.Jobs;

[Alias("shuttle.job")]
internal interface IJobGrain : IGrainWithStringKey
{
    /// <summary>A job has a grain on each silo that is given it, so that a frozen one holds nothing up.</summary>
    static string Key(string id, string silo) => $"{silo} {id}";

    /// <summary>Starts the job here, unless it is running here already or has been started since the scheduler read it.</summary>
    [Alias("ensure"), ResponseTimeout("00:00:10")]
    Task Ensure(int epoch);
}

/// <summary>A job's coordinator. The job's record says which one counts.</summary>
[Reentrant]
internal sealed partial class JobGrain(JobStore store, ClusterView view, ComputePool pool, ILogger<JobGrain> logger)
    : Grain, IJobGrain
{
    /// <summary>A job fails when its silo has died this often in a row before the job got further.</summary>
    public const int MaxFalseStarts = 8;

    private bool running;

    public Task Ensure(int epoch)
    {
        if (!running)
        {
            running = true;
            Coordinate(epoch).Ignore();
        }

        return Task.CompletedTask;
    }

    [LoggerMessage(LogLevel.Information, "Job {Id} starts (start {Epoch})")]
    private partial void LogStart(string id, int epoch);

    [LoggerMessage(LogLevel.Information, "Job {Id} is {State}")]
    private partial void LogEnd(string id, JobState state);

    private async Task Coordinate(int epoch)
    {
        // While Redis is away no call arrives, and Orleans would collect the grain as idle.
        DelayDeactivation(Timeout.InfiniteTimeSpan);
        RequestContext.Clear();
        try
        {
            if (await TryClaim(epoch) is { IsFinished: false } job)
            {
                store.NoteTurn(job);
                LogStart(job.Id, job.Epoch);
                Telemetry.Count("retries", job.Epoch > 1 ? 1 : 0);
                using var run = new JobRun(job, store, view, GrainFactory, pool.Draining);
                if (await DedicatedThreads.Start(run.Run) is { } state)
                {
                    LogEnd(job.Id, state);
                    Telemetry.Count("jobsFinished", 1);
                    view.WakeScheduler(GrainFactory);
                }
            }
        }
        finally
        {
            running = false;
            DeactivateOnIdle();
        }
    }

    private async Task<JobRecord?> TryClaim(int epoch)
    {
        // Orleans places a grain elsewhere if the silo that it was meant for has gone.
        if (this.GetPrimaryKeyString().Split(' ', 2) is not [var silo, var id] || silo != view.LocalAddress
            || pool.Draining.IsCancellationRequested)
        {
            return null;
        }

        JobRecord? claimed = null;
        var stored = await store.Update(id, job =>
        {
            claimed = !job.IsFinished && job.Epoch == epoch && (job.Coordinator ?? silo) == silo ? Claim(job) : null;
            return claimed ?? job;
        });
        return stored is null ? null : claimed;
    }

    // A job that keeps bringing down its coordinator's silo must not take the whole cluster with it, one silo after another.
    private JobRecord Claim(JobRecord job) => job.FalseStarts >= MaxFalseStarts
        ? job with
        {
            State = JobState.Failed,
            Finished = DateTimeOffset.UtcNow,
            Progress = null,
            Error = $"its silo died {job.FalseStarts} times in a row before it got further; it may need more memory",
        }
        : job with
        {
            State = JobState.Running,
            Epoch = job.Epoch + 1,
            FalseStarts = job.FalseStarts + 1,
            Started = job.Started ?? DateTimeOffset.UtcNow,
            Coordinator = view.LocalAddress,
            ResultChunks = 0,
            TableChunks = 0,
            Progress = null,
        };
}
