using Shuttle.Tables.Running;
using StackExchange.Redis;

namespace Shuttle.Grains.Jobs;

/// <param name="Limit">0 if Redis has none.</param>
/// <param name="Evicts">Whether it drops keys at its limit.</param>
internal sealed record StoreUsage(long Bytes, long Limit, bool Evicts)
{
    /// <summary>The share past which a silo's first writes may not fit.</summary>
    public const double Full = 0.98;

    public double Share => Limit == 0 ? 0 : (double)Bytes / Limit;
}

/// <summary>
/// Jobs in Redis. A job is a record, changed only by compare-and-set, and a hash of chunks: its input, and for each epoch its
/// result and tables. A stale coordinator can therefore neither finish a job nor spoil its successor's chunks.
/// </summary>
internal sealed class JobStore(IConnectionMultiplexer redis, string clusterId)
{
    // A full Redis stops membership too, so each kind of write leaves room for those that matter more.
    private const double JournalShare = 0.7, InputShare = 0.8, ResultShare = 0.9;

    private readonly IDatabase db = redis.GetDatabase();
    private readonly string prefix = $"{{{clusterId}}}:";

    private RedisKey Records => $"{prefix}jobs";

    private RedisKey ActiveIds => $"{prefix}active";

    private RedisKey Silos => $"{prefix}silos";

    private RedisKey Turns => $"{prefix}turns";

    public static string InputChunk(string fingerprint, int? index) => $"input:{fingerprint}:{index}";

    public static string ResultChunk(int epoch, int index) => $"result:{epoch}:{index}";

    public static string TableChunk(int epoch, int index) => $"tables:{epoch}:{index}";

    /// <summary>Whether an error is Redis being away for now.</summary>
    public static bool IsOutage(Exception error) => error is RedisException or RedisTimeoutException;

    /// <summary>Whether it is Redis being at or near its limit of memory, which waiting will not mend.</summary>
    public static bool IsFull(Exception error) =>
        error is RedisServerException && error.Message.Contains("OOM ", StringComparison.Ordinal);

    /// <summary>Whether it is Redis still reading its file, as the server or a connection that it turned away says.</summary>
    public static bool IsLoading(Exception? error) =>
        error is not null && (error.Message.Contains("LOADING", StringComparison.Ordinal) || IsLoading(error.InnerException));

    public async Task<JobRecord?> Get(string id) => Parse(await db.HashGetAsync(Records, id));

    public async Task<JobRecord[]> All() =>
        [.. (await db.HashValuesAsync(Records)).Select(Parse).OfType<JobRecord>().OrderBy(job => job.Submitted)];

    public async Task<JobRecord[]> Active() => await db.SetMembersAsync(ActiveIds) is { Length: > 0 } ids
        ? [.. (await db.HashGetAsync(Records, ids)).Select(Parse).OfType<JobRecord>().Where(job => !job.IsFinished)
            .OrderBy(job => job.Submitted)]
        : [];

    /// <summary>Notes that the job's account has had a turn. Not waited for: a note that is lost costs only a place.</summary>
    public void NoteTurn(JobRecord job) => db.ScriptEvaluateAsync(StoreScripts.NoteTurn, [Turns], [job.Account]).Ignore();

    public async Task<Dictionary<string, long>> LastStarts() =>
        (await db.HashGetAllAsync(Turns)).ToDictionary(entry => (string)entry.Name!, entry => (long)entry.Value);

    public async Task<Admission> Queue(SiloReport[] silos) => new(await Active(), silos, await LastStarts());

    /// <summary>Keeps a chunk of input apart from other users' until its job is created.</summary>
    public Task Upload(string id, string? owner, string chunk, byte[] bytes) =>
        db.ScriptEvaluateAsync(StoreScripts.Upload, [Records, UploadOf(id, owner)], [id, chunk, bytes, InputShare]);

    /// <returns>The job that has this id now; null if there was none, and part of the upload is missing.</returns>
    public async Task<JobRecord?> Create(JobRecord job) => Parse((RedisValue)await db.ScriptEvaluateAsync(
        StoreScripts.Create,
        [Records, UploadOf(job.Id, job.Owner), ChunksOf(job.Id), ActiveIds],
        [job.Id, Wire.Write(job), InputChunk(job.Fingerprint, null), job.InputChunks]));

    /// <summary>Changes a job atomically, if there is one. A change to null deletes it.</summary>
    /// <returns>The job as it is afterwards.</returns>
    public async Task<JobRecord?> Update(string id, Func<JobRecord, JobRecord?> change)
    {
        while (true)
        {
            var stored = await db.HashGetAsync(Records, id);
            var before = Parse(stored);
            var after = before is null ? null : change(before);
            if (ReferenceEquals(before, after) || await CompareAndSet(id, stored, after))
            {
                return after;
            }
        }
    }

    /// <summary>Changes a job only if it is still in the start that was read as <paramref name="start"/>.</summary>
    public Task<JobRecord?> UpdateWhileRunning(JobRecord start, Func<JobRecord, JobRecord> change) =>
        Update(start.Id, now => start.IsStillRunningAs(now) ? change(now) : now);

    /// <summary>Stores part of a result, unless the job has been deleted meanwhile.</summary>
    public Task<RedisResult> Put(JobRecord job, string chunk, byte[] bytes) =>
        OnJob(StoreScripts.PutWhileActive, job, ChunksOf(job.Id), ResultShare, chunk, bytes);

    /// <summary>Removes the results and tables of the starts up to this one.</summary>
    public Task<RedisResult> DropOutput(JobRecord job, int epoch) => OnJob(StoreScripts.DropEpochs, job, ChunksOf(job.Id), epoch);

    public async Task<byte[]?> Read(JobRecord job, string chunk) =>
        (byte[]?)await OnJob(StoreScripts.Read, job, ChunksOf(job.Id), chunk);

    /// <summary>Not waited for: a unit whose record is lost is only run again.</summary>
    public void Journal(JobRecord job, string unitPrefix, (string Unit, byte[] Result)[] units) => OnJob(
        StoreScripts.PutWhileActive,
        job,
        JournalOf(job.Id),
        [JournalShare, .. units.SelectMany(unit => new RedisValue[] { unitPrefix + unit.Unit, unit.Result })]).Ignore();

    public async Task<StoreUsage> Usage()
    {
        var memory = await db.ScriptEvaluateAsync(StoreScripts.Usage);
        return new StoreUsage((long)memory[0], (long)memory[1], (string?)memory[2] != "noeviction");
    }

    public async Task<Dictionary<string, byte[]>> Journalled(string id, string unitPrefix)
    {
        Dictionary<string, byte[]> units = [];
        await foreach (var entry in db.HashScanAsync(JournalOf(id), $"{unitPrefix}*"))
        {
            units[((string)entry.Name!)[unitPrefix.Length..]] = entry.Value!;
        }

        return units;
    }

    public Task Report(SiloReport silo) => db.ScriptEvaluateAsync(StoreScripts.Report, [Silos], [silo.Address, Wire.Write(silo)]);

    public Task Forget(SiloReport silo) => db.HashDeleteAsync(Silos, silo.Address);

    public async Task<SiloReport[]> Reports() =>
        [.. (await db.HashValuesAsync(Silos)).Select(value => Wire.Read<SiloReport>((byte[])value!))
            .OrderBy(silo => silo.Address, StringComparer.Ordinal)];

    private static JobRecord? Parse(RedisValue value) => value.IsNull ? null : Wire.Read<JobRecord>((byte[])value!);

    private async Task<bool> CompareAndSet(string id, RedisValue expected, JobRecord? job) => (bool)await db.ScriptEvaluateAsync(
        StoreScripts.Swap,
        [Records, ActiveIds, ChunksOf(id), JournalOf(id)],
        [id, expected, job is null ? "" : Wire.Write(job),
            job?.IsFinished ?? true, job is { IsFinished: false } or { IsResumable: true }]);

    private Task<RedisResult> OnJob(string script, JobRecord job, RedisKey hash, params RedisValue[] values) =>
        db.ScriptEvaluateAsync(script, [Records, hash, ActiveIds], [job.Id, Wire.Write(job.Submitted), .. values]);

    // The length keeps any two pairs apart, whatever characters they hold.
    private RedisKey UploadOf(string id, string? owner) => $"{prefix}upload:{id.Length}:{id}:{owner}";

    private RedisKey ChunksOf(string id) => $"{prefix}chunks:{id}";

    private RedisKey JournalOf(string id) => $"{prefix}journal:{id}";
}
