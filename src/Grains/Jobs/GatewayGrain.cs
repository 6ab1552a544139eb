using Orleans.Concurrency;
using Shuttle.Tables.Running;

namespace Shuttle.Grains.Jobs;

/// <summary>
/// All that a user may ask of a cluster. Every call may be repeated safely. Records travel as JSON. The key is any number and the
/// client's release. The methods keep their signatures, so that a client of any release can be told that it differs.
/// </summary>
[Alias("shuttle.gateway")]
internal interface IGatewayGrain : IGrainWithIntegerCompoundKey
{
    [Alias("upload")]
    Task Upload(string id, string fingerprint, int index, Immutable<byte[]> chunk);

    /// <summary>
    /// Stores the job, unless there is one with its id already. Gives the one that is stored, or null if the upload is not there.
    /// </summary>
    [Alias("submit")]
    Task<byte[]?> Submit(byte[] job);

    [Alias("status")]
    Task<byte[]?> Status(string id);

    [Alias("list")]
    Task<byte[]> List();

    [Alias("read")]
    Task<Immutable<byte[]?>> Read(string id, string chunk);

    [Alias("cancel")]
    Task<byte[]?> Cancel(string id);

    /// <summary>Puts a job that was stopped or cancelled back into the queue. Any other is left as it is.</summary>
    /// <param name="epoch">As the client last saw it, so that a call that is repeated resumes the job once.</param>
    /// <param name="seconds">How much longer it may run; null for no limit.</param>
    [Alias("resume")]
    Task<byte[]?> Resume(string id, int epoch, double? seconds);

    [Alias("delete")]
    Task Delete(string id);

    [Alias("silos")]
    Task<byte[]> Silos();

    [Alias("load")]
    Task<byte[]> Load();
}

/// <summary>Serves one <see cref="Caller"/>, to whom another's job looks like no job at all.</summary>
[StatelessWorker, Reentrant, GrainType(TypeName)]
internal sealed class GatewayGrain(JobStore store, ClusterView view, JobRights rights)
    : Grain, IGatewayGrain, IIncomingGrainCallFilter
{
    public const string TypeName = "gateway";

    // Every silo reads every unfinished job's record each second.
    private const int MaxRecordBytes = 4096;

    private Caller Caller => field ??= Caller.FromKey(this.GetGrainId().Key.ToString()!);

    private Predicate<JobRecord> MaySee => field ??= rights.Of(Caller);

    public async Task Invoke(IIncomingGrainCallContext context)
    {
        if (Caller.Release != Release.Current)
        {
            throw new NotSupportedException(Release.Mismatch(Caller.Release, Release.Current));
        }

        try
        {
            await context.Invoke();
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            // Redis's own errors do not cross to clients: they name the server, and clients need only know to try again.
            throw JobStore.IsFull(error) ? new StoreFullException() : new SiloUnavailableException("Redis cannot be reached.");
        }
    }

    public Task Upload(string id, string fingerprint, int index, Immutable<byte[]> chunk) =>
        store.Upload(id, Caller.Name, JobStore.InputChunk(fingerprint, index), chunk.Value);

    public async Task<byte[]?> Submit(byte[] job)
    {
        var asked = Wire.Read<JobRecord>(job);
        if (job.Length > MaxRecordBytes || !JobRecord.IsId(asked.Id) || asked.InputChunks < 1 || asked.MemoryEstimate < 0)
        {
            throw new ArgumentException("The job's record is not valid.", nameof(job));
        }

        // Only what a client may choose is taken over. No sum of estimates may overflow.
        long estimate = Math.Min(asked.MemoryEstimate, 1L << 50);
        var stored = await store.Create(
            new JobRecord(asked.Id, asked.Command, asked.Fingerprint, asked.MemoryBudget, estimate, asked.InputChunks)
            {
                Owner = Caller.Name,
                User = asked.User,
                Files = asked.Files,
                TimeLimitSeconds = asked.TimeLimitSeconds,
                TraceParent = asked.TraceParent,
                Submitted = DateTimeOffset.UtcNow,
            });
        view.WakeScheduler(GrainFactory);

        // Another's job under this id is answered with no fingerprint, which reads as a job that asks something else.
        return Serialize(stored is null || Visible(stored) is not null ? stored : asked with { Fingerprint = "" });
    }

    public async Task<byte[]?> Status(string id)
    {
        if (Visible(await store.Get(id)) is not { } job)
        {
            return null;
        }

        // Waiting clients ask several times a second, so the queue is read only for a job that the last heartbeat missed.
        bool isKnown = !IsWaiting(job) || view.Admission.Queue.ContainsKey(id);
        return Serialize(InQueue(job, isKnown ? view.Admission : await store.Queue(view.Alive)));
    }

    public async Task<byte[]> List()
    {
        var jobs = await store.All();
        var admission = new Admission(Array.FindAll(jobs, job => !job.IsFinished), view.Alive, await store.LastStarts());
        return Wire.Write(Array.ConvertAll(Array.FindAll(jobs, MaySee), job => InQueue(job, admission)));
    }

    public async Task<Immutable<byte[]?>> Read(string id, string chunk) =>
        new(Visible(await store.Get(id)) is { } job ? await store.Read(job, chunk) : null);

    public async Task<byte[]?> Cancel(string id) => Serialize(Visible(await store.Update(id, job => Visible(job) switch
    {
        { State: JobState.Queued } => job with { State = JobState.Cancelled, Finished = DateTimeOffset.UtcNow },
        { State: JobState.Running } => job with { CancelRequested = true },
        _ => job,
    })));

    public async Task<byte[]?> Resume(string id, int epoch, double? seconds)
    {
        JobRecord Queued(JobRecord job) => job with
        {
            State = JobState.Queued,
            Finished = null,
            Coordinator = null,
            CancelRequested = false,
            FalseStarts = 0,
            TimeLimitSeconds = job.ComputeSeconds + seconds,
        };
        var job = await store.Update(id, job => Visible(job) is { IsResumable: true } && job.Epoch == epoch ? Queued(job) : job);
        view.WakeScheduler(GrainFactory);
        return Serialize(Visible(job));
    }

    public Task Delete(string id) => store.Update(id, job => Visible(job) is null ? job : null);

    public Task<byte[]> Silos() => Task.FromResult(Wire.Write(view.Alive));

    public async Task<byte[]> Load() => Wire.Write((await store.Queue(view.Alive)).Load);

    private static bool IsWaiting(JobRecord job) => !job.IsFinished && job.Coordinator is null;

    private static JobRecord InQueue(JobRecord job, Admission admission) =>
        IsWaiting(job) ? job with { Queue = admission.Queue.GetValueOrDefault(job.Id) } : job;

    private static byte[]? Serialize(JobRecord? job) => job is null ? null : Wire.Write(job);

    private JobRecord? Visible(JobRecord? job) => job is not null && MaySee(job) ? job : null;
}
