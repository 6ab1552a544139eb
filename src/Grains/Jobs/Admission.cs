namespace Shuttle.Grains.Jobs;

/// <summary>Which jobs may run, and where. Admitted jobs share the workers, so only memory keeps one waiting.</summary>
internal static class Admission
{
    // Each running job costs a coordinator's threads, and a write to Redis twice a second.
    private const int MaxRunning = 64;

    // Jobs that have lost this many silos in a row run one at a time, so that only the one that brings silos down is failed.
    private const int SuspectAfter = 4;

    /// <summary>
    /// The jobs that have a coordinator, and then the others in order while they fit, whether they are new or have lost theirs.
    /// Behind one that does not fit, only jobs under a twentieth of the memory pass, so that short jobs go on and the large one
    /// is not starved by others like it. Such jobs may always have a fifth of the memory between them.
    /// </summary>
    /// <param name="active">In order of submission.</param>
    public static List<JobRecord> Admit(JobRecord[] active, long memory)
    {
        List<JobRecord> admitted = [.. active.Where(job => job.Coordinator is not null)];
        bool IsSmall(JobRecord job) => job.MemoryEstimate <= memory / 20;
        bool blocked = false;
        foreach (var job in active.Where(job => job.Coordinator is null).TakeWhile(_ => admitted.Count < MaxRunning))
        {
            if (job.FalseStarts >= SuspectAfter && admitted.Exists(other => other.FalseStarts >= SuspectAfter))
            {
                continue;
            }

            // A job as large as the whole cluster runs once only small ones are.
            bool fits = admitted.Append(job).Sum(other => other.MemoryEstimate) <= memory;
            bool fitsReserve = admitted.Append(job).Where(IsSmall).Sum(other => other.MemoryEstimate) <= memory / 5;
            if (IsSmall(job) ? fits || fitsReserve : !blocked && (fits || admitted.TrueForAll(IsSmall)))
            {
                admitted.Add(job);
            }
            else
            {
                blocked |= !IsSmall(job);
            }
        }

        return admitted;
    }

    /// <summary>
    /// The silo to coordinate each job: the one that has it already, or else the one with the most memory left, since a
    /// coordinator holds its job's largest structures. A job is left out while its coordinator is leaving or missing.
    /// </summary>
    public static IEnumerable<(JobRecord Job, string Silo)> Place(List<JobRecord> admitted, SiloReport[] silos)
    {
        var left = silos.Where(silo => !silo.Draining).ToDictionary(silo => silo.Address, silo => silo.Memory);
        foreach (var job in admitted.OrderBy(job => job.Coordinator is null))
        {
            if ((job.Coordinator ?? left.Keys.MaxBy(address => left[address])) is { } silo && left.ContainsKey(silo))
            {
                left[silo] -= job.MemoryEstimate;
                yield return (job, silo);
            }
        }
    }
}
