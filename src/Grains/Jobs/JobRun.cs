using System.Diagnostics;
using System.Security.Cryptography;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Grains.Jobs;

/// <summary>
/// One start of a job, on a thread of its own: it runs the analysis on the cluster, journals the units, and stores the result.
/// It waits out an absence of Redis, and gives up without a trace if its silo drains or a later start has taken over.
/// </summary>
internal sealed class JobRun(
    JobRecord job, JobStore store, ClusterView view, IGrainFactory grains, CancellationToken draining) : IUnitJournal, IDisposable
{
    // What one job may store of its units' results, and of the tables that it streams.
    private const long MaxJournalBytes = 256 << 20, MaxTableBytes = 2L << 30;

    // Streamed tables are stored whenever they hold this many counts.
    private const int CountsPerChunk = 1 << 18;

    // How long a stop may wait for the units of earlier starts to be replayed.
    private const double MaxReplaySeconds = 60;

    // How often the record is written and read, and how long a start must work before earlier deaths are forgiven.
    private static readonly TimeSpan Heartbeat = TimeSpan.FromMilliseconds(500), Settled = TimeSpan.FromSeconds(30);

    // Unit results are only ever read by the build that wrote them.
    private static readonly byte[] Build = typeof(Workload).Module.ModuleVersionId.ToByteArray();

    private readonly CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(draining);
    private readonly long start = Stopwatch.GetTimestamp();
    private readonly Dictionary<string, long> metered = [];
    private readonly List<EmittedTable> tables = [];
    private readonly TimeLeft timeLeft = new();
    private volatile object? progress;
    private volatile bool superseded, due, missed, advanced;
    private long journalBytes, tableBytes, unitsResumed;
    private int tableChunks;

    private bool Abandoned => superseded || draining.IsCancellationRequested;

    private double Elapsed => Stopwatch.GetElapsedTime(start).TotalSeconds;

    // Until it meets a unit that no earlier start finished, or has taken as long as they did.
    private bool Replaying => job.Epoch > 1 && !missed && Elapsed < Math.Min(job.ComputeSeconds + 5, MaxReplaySeconds);

    /// <summary>The state that it left the job in, or null if the job is for someone else to finish.</summary>
    public JobState? Run()
    {
        using var span = Telemetry.Start("job", job.TraceParent)?.SetTag("shuttle.job", job.Id)
            .SetTag("shuttle.command", job.Command).SetTag("shuttle.start", job.Epoch);
        var runner = new ClusterRunner(grains, () => ClusterView.Workers(view.Alive))
        {
            Journal = this,
            Account = job.Account,
            TraceParent = span?.Id ?? job.TraceParent,
            IdleTimeout = TimeSpan.MaxValue,
        };
        var context = new RunContext(runner, stop.Token)
        {
            MemoryBudget = job.MemoryBudget,
            TimeLimitSeconds = job.TimeLimitSeconds ?? double.PositiveInfinity,
            Report = latest => progress = latest,
            Emit = Emit,
        };
        using var ended = new CancellationTokenSource();
        StopIfDue(job);
        var beating = SendHeartbeats(context, runner.TraceParent, ended.Token);
        Func<JobRecord, JobRecord> finish;
        try
        {
            if (job.Epoch > 1)
            {
                WithRetries(() => store.DropOutput(job, job.Epoch - 1));
            }

            byte[] input = Chunks.Join([.. Enumerable.Range(0, job.InputChunks)
                .Select(index => WithRetries(() => store.Read(job, JobStore.InputChunk(job.Fingerprint, index))) ?? [])]);
            var result = JobFiles.Input(input).Answer(context);
            FlushTables();
            int chunks = 0;
            foreach (byte[] chunk in Chunks.Split(JobFiles.Pack(result)))
            {
                Put(JobStore.ResultChunk(job.Epoch, chunks++), chunk);
            }

            finish = now => now with
            {
                State = result.Complete ? JobState.Done : now.CancelRequested ? JobState.Cancelled : JobState.Stopped,
                ResultChunks = chunks,
                TableChunks = tableChunks,
            };
        }
        catch (Exception error)
        {
            span?.SetStatus(ActivityStatusCode.Error, error.GetType().Name);
            var cause = error is OutOfMemoryException ? new InputException(MemoryLimit.SiloExhausted) : error;
            finish = now => now with { State = JobState.Failed, Error = cause.Message, IsInputError = cause is InputException };
            if (!Abandoned)
            {
                store.DropOutput(job, job.Epoch).Ignore();
            }
        }

        ended.Cancel();
        beating.GetAwaiter().GetResult();
        ExportCounters(context);
        context.Count("unitsResumed", unitsResumed);
        context.Count("starts", job.Epoch);
        return Conclude(finish, context);
    }

    public JournalSection Open(byte[] workload)
    {
        string prefix = $"{Convert.ToHexString(HMACSHA256.HashData(Build, workload), 0, 16)}:";
        var earlier = job.Epoch > 1 ? WithRetries(() => store.Journalled(job.Id, prefix)) : [];
        unitsResumed += earlier.Count;
        journalBytes += earlier.Values.Sum(result => (long)result.Length);
        return new JournalSection(earlier, Record);

        void Record((string Unit, byte[] Result)[] units)
        {
            advanced = true;
            if (Interlocked.Add(ref journalBytes, units.Sum(unit => unit.Result.Length + 100L)) <= MaxJournalBytes)
            {
                store.Journal(job, prefix, units);
            }
        }
    }

    public void Missed()
    {
        missed = true;
        if (due)
        {
            stop.Cancel();
        }
    }

    public void Dispose() => stop.Dispose();

    private JobState? Conclude(Func<JobRecord, JobRecord> finish, RunContext context)
    {
        var workers = ClusterView.Workers(view.Alive);
        bool abandoned = Abandoned;
        JobRecord Ended(JobRecord now) => abandoned ? now with { FalseStarts = 0, Coordinator = null } : finish(now) with
        {
            Finished = DateTimeOffset.UtcNow,
            Progress = null,
            SecondsLeft = null,
            ComputeSeconds = job.ComputeSeconds + Elapsed,
            Silos = workers.Length,
            Threads = workers.Select(worker => worker.Threads).DefaultIfEmpty().Max(),
            Counters = new(context.Counters),
        };
        var ended = WithRetries(() => store.UpdateWhileRunning(job, Ended));
        return ended is { IsFinished: true } && ended.Epoch == job.Epoch ? ended.State : null;
    }

    // A stop waits for the replay, so that the result holds what earlier starts had found.
    private void StopIfDue(JobRecord? now)
    {
        superseded = !job.IsStillRunningAs(now);
        due |= now?.CancelRequested == true || job.ComputeSeconds + Elapsed > job.TimeLimitSeconds;
        if (superseded || (due && !Replaying))
        {
            stop.Cancel();
        }
    }

    private async Task SendHeartbeats(RunContext context, string? trace, CancellationToken ended)
    {
        while (true)
        {
            await Task.Delay(Heartbeat, ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (ended.IsCancellationRequested)
            {
                return;
            }

            ExportCounters(context);
            bool settled = advanced && Stopwatch.GetElapsedTime(start) > Settled;
            double? secondsLeft = timeLeft.Observe(Replaying ? null : (Progress?)progress, Elapsed);
            JobRecord Updated(JobRecord now) => now with
            {
                Progress = (Progress?)progress,
                SecondsLeft = secondsLeft,
                ComputeSeconds = job.ComputeSeconds + Elapsed,
                TraceParent = now.TraceParent ?? trace,
                FalseStarts = settled ? Math.Min(1, now.FalseStarts) : now.FalseStarts,
            };
            try
            {
                StopIfDue(await store.UpdateWhileRunning(job, Updated));
            }
            catch (Exception error) when (JobStore.IsOutage(error))
            {
                StopIfDue(superseded ? null : job);
            }
        }
    }

    private void ExportCounters(RunContext context)
    {
        foreach (var (name, amount) in context.Counters)
        {
            Telemetry.Count(name, Replaying ? 0 : amount - metered.GetValueOrDefault(name));
            metered[name] = amount;
        }
    }

    private void Emit(long[] counts, double? logWeight)
    {
        tables.Add(new EmittedTable([.. counts], logWeight));
        if ((long)tables.Count * (counts.Length + 8) >= CountsPerChunk)
        {
            FlushTables();
        }
    }

    private void FlushTables()
    {
        if (tables.Count > 0)
        {
            byte[] chunk = JobFiles.Pack(tables);
            tables.Clear();
            tableBytes += chunk.Length;
            if (tableBytes > MaxTableBytes)
            {
                throw new InputException($"the tables take over {Sizes.Text(MaxTableBytes)}, the most that a job may store; "
                    + "ask for fewer, or run without --cluster");
            }

            Put(JobStore.TableChunk(job.Epoch, tableChunks++), chunk);
        }
    }

    private void Put(string chunk, byte[] bytes) =>
        WithRetries(() => Abandoned ? throw new OperationCanceledException() : store.Put(job, chunk, bytes));

    private T WithRetries<T>(Func<Task<T>> operation)
    {
        while (true)
        {
            try
            {
                return operation().GetAwaiter().GetResult();
            }
            catch (Exception error) when (JobStore.IsFull(error))
            {
                throw new InputException("Redis has no room for the result; delete finished jobs, or raise its maxmemory");
            }
            catch (Exception error) when (JobStore.IsOutage(error) && !Abandoned)
            {
                Thread.Sleep(Heartbeat);
            }
        }
    }
}
