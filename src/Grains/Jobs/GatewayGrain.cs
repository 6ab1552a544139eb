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

    [Alias("delete")]
    Task Delete(string id);

    [Alias("silos")]
    Task<byte[]> Silos();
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
                TimeLimitSeconds = asked.TimeLimitSeconds,
                TraceParent = asked.TraceParent,
                Submitted = DateTimeOffset.UtcNow,
            });
        view.WakeScheduler(GrainFactory);

        // Another's job under this id is answered with no fingerprint, which reads as a job that asks something else.
        return Serialize(stored is null || Visible(stored) is not null ? stored : asked with { Fingerprint = "" });
    }

    public async Task<byte[]?> Status(string id) => Serialize(Visible(await store.Get(id)));

    public async Task<byte[]> List() => Wire.Write(Array.FindAll(await store.All(), MaySee));

    public async Task<Immutable<byte[]?>> Read(string id, string chunk) =>
        new(Visible(await store.Get(id)) is { } job ? await store.Read(job, chunk) : null);

    public async Task<byte[]?> Cancel(string id) => Serialize(Visible(await store.Update(id, job => Visible(job) switch
    {
        { State: JobState.Queued } => job with { State = JobState.Cancelled, Finished = DateTimeOffset.UtcNow },
        { State: JobState.Running } => job with { CancelRequested = true },
        _ => job,
    })));

    public Task Delete(string id) => store.Update(id, job => Visible(job) is null ? job : null);

    public Task<byte[]> Silos() => Task.FromResult(Wire.Write(view.Alive));

    private static byte[]? Serialize(JobRecord? job) => job is null ? null : Wire.Write(job);

    private JobRecord? Visible(JobRecord? job) => job is not null && MaySee(job) ? job : null;
}
