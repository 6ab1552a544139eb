namespace Shuttle.Grains.Jobs;

internal enum WaitReason
{
    Starting,
    NoSilo,
    Memory,
    BehindLargerJob,
    TooManyRunning,
    AfterCrashes,
}

/// <param name="Place">1 for the job that is looked at first; 0 for one that has been admitted.</param>
internal sealed record QueueEntry(int Place, WaitReason Reason);

/// <summary>How busy a cluster is, over all owners. It names no job and no owner.</summary>
/// <param name="Owners">Those who have a job that is not finished.</param>
internal sealed record ClusterLoad(int Running, int Waiting, int Owners, long MemoryInUse, long Memory);

/// <summary>
/// Which jobs may run, where, and why the others wait. Admitted jobs share the workers, so it is memory that keeps one waiting.
/// Every silo comes to the same plan from the same records.
/// </summary>
internal sealed class Admission
{
    // Each running job costs a coordinator's threads, and a write to Redis twice a second. An owner's first job is not held back.
    private const int MaxRunning = 64;

    // Jobs that have lost this many silos in a row run one at a time, so that only the one that brings silos down is failed.
    private const int SuspectAfter = 4;

    // A job is small under this share of the cluster's memory. Small jobs may always have the second share between them.
    private const double SmallShare = 0.05, ReservedShare = 0.2;

    private readonly Dictionary<string, long> capacity, free;
    private readonly List<JobRecord> running = [];
    private readonly HashSet<string> served = [];
    private readonly long memory;
    private long used, usedBySmall;
    private readonly bool blocked;

    /// <param name="active">The jobs that are not finished, in order of submission.</param>
    /// <param name="lastStarts">When a job of each account last started, on any scale that grows.</param>
    public Admission(JobRecord[] active, SiloReport[] silos, Dictionary<string, long>? lastStarts = null)
    {
        capacity = silos.Where(silo => !silo.Draining).ToDictionary(silo => silo.Address, silo => silo.Memory);
        free = new(capacity);
        memory = capacity.Values.Sum();
        foreach (var job in active.Where(job => job.Coordinator is not null))
        {
            Admit(job, job.Coordinator!);
        }

        int waiting = 0;
        foreach (var job in InTurns(active, lastStarts ?? []))
        {
            // A coordinator holds its job's largest structures.
            string? silo = free.Keys.MaxBy(address => free[address]);
            var reason = silo is null ? WaitReason.NoSilo : ReasonToWait(job, silo);
            if (reason == WaitReason.Starting)
            {
                Admit(job, silo!);
            }

            blocked |= reason == WaitReason.Memory && !IsSmall(job);
            Queue[job.Id] = new QueueEntry(reason == WaitReason.Starting ? 0 : ++waiting, reason);
        }

        Load = new ClusterLoad(running.Count, waiting, active.DistinctBy(job => job.Account).Count(), used, memory);
    }

    /// <summary>The jobs that should run, with their coordinators. One is left out while its own is leaving or missing.</summary>
    public List<(JobRecord Job, string Silo)> Placed { get; } = [];

    /// <summary>By id, each job that has no coordinator.</summary>
    public Dictionary<string, QueueEntry> Queue { get; } = [];

    public ClusterLoad Load { get; }

    // Each owner's first unfinished job comes before anybody's second, and so on; running jobs have had their turns. Among
    // equals, the owner whose last job started longest ago goes first.
    private static IEnumerable<JobRecord> InTurns(JobRecord[] active, Dictionary<string, long> lastStarts) =>
        from owned in active.GroupBy(job => job.Account)
        from turn in owned.OrderBy(job => job.Coordinator is null).Index()
        where turn.Item.Coordinator is null
        orderby turn.Index, lastStarts.GetValueOrDefault(owned.Key), turn.Item.Submitted
        select turn.Item;

    private bool IsSmall(JobRecord job) => job.MemoryEstimate <= SmallShare * memory;

    // Behind a job that does not fit, only small ones pass, so that short jobs go on and the large one is not starved.
    private WaitReason ReasonToWait(JobRecord job, string silo)
    {
        if (running.Count >= MaxRunning && served.Contains(job.Account))
        {
            return WaitReason.TooManyRunning;
        }

        if (job.FalseStarts >= SuspectAfter && running.Exists(other => other.FalseStarts >= SuspectAfter))
        {
            return WaitReason.AfterCrashes;
        }

        // A job that is larger than a silo is a lattice in shards, and only the sum counts for it.
        bool fitsSilo = job.MemoryEstimate <= free[silo] || job.MemoryEstimate > capacity[silo];
        bool fits = fitsSilo && used + job.MemoryEstimate <= memory;
        if (IsSmall(job))
        {
            return fits || usedBySmall + job.MemoryEstimate <= ReservedShare * memory ? WaitReason.Starting : WaitReason.Memory;
        }

        // A job as large as the whole cluster runs once only small ones do.
        return blocked ? WaitReason.BehindLargerJob : fits || used == usedBySmall ? WaitReason.Starting : WaitReason.Memory;
    }

    private void Admit(JobRecord job, string silo)
    {
        running.Add(job);
        served.Add(job.Account);
        used += job.MemoryEstimate;
        usedBySmall += IsSmall(job) ? job.MemoryEstimate : 0;
        if (free.ContainsKey(silo))
        {
            free[silo] -= job.MemoryEstimate;
            Placed.Add((job, silo));
        }
    }
}
