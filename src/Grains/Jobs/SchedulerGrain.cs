using Orleans.Concurrency;

namespace Shuttle.Grains.Jobs;

/// <summary>The key is the address of its silo.</summary>
[Alias("shuttle.scheduler")]
internal interface ISchedulerGrain : IGrainWithStringKey
{
    /// <summary>Starts what should run. Every silo calls it every second, so jobs go on with no client attached.</summary>
    [Alias("tick"), OneWay]
    Task Tick();
}

/// <summary>Keeps nothing that it could not learn again, so it may die or be duplicated at any time.</summary>
[Reentrant]
internal sealed class SchedulerGrain(JobStore store, ClusterView view) : Grain, ISchedulerGrain
{
    // How often finished jobs are checked against their time of keeping.
    private const long ExpiryMilliseconds = 5000;

    // A coordinator that is missing from the view may only have joined since the view was refreshed.
    private const long GraceMilliseconds = 1500;

    private readonly HashSet<string> calling = [];
    private Dictionary<string, long> missingSince = [];
    private long lastExpiry;
    private bool ticking, again;

    public async Task Tick()
    {
        again = true;
        if (ticking)
        {
            return;
        }

        ticking = true;
        try
        {
            while (again)
            {
                again = false;
                await Schedule(await store.Active(), view.Alive);
                await ExpireOldJobs();
            }
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            // The next tick tries again.
        }
        finally
        {
            ticking = false;
        }
    }

    private async Task Schedule(JobRecord[] active, SiloReport[] silos)
    {
        if (!Array.Exists(silos, silo => silo.Address == view.LocalAddress))
        {
            return;
        }

        long now = Environment.TickCount64;
        missingSince = active.Select(job => job.Coordinator).OfType<string>().Except(silos.Select(silo => silo.Address))
            .ToDictionary(address => address, address => missingSince.GetValueOrDefault(address, now));
        foreach (var (place, job) in active.Index())
        {
            if (job.Coordinator is { } address && missingSince.TryGetValue(address, out long since)
                && (now - since > GraceMilliseconds || view.IsDead(address)))
            {
                active[place] = await store.UpdateWhileRunning(job, Released) ?? job;
            }
        }

        var admission = new Admission(Array.FindAll(active, job => !job.IsFinished), silos, await store.LastStarts());
        foreach (var (job, silo) in admission.Placed)
        {
            if (calling.Add(IJobGrain.Key(job.Id, silo)))
            {
                Wake(job, silo).Ignore();
            }
        }
    }

    // From now on its coordinator, if it is only frozen, can write nothing.
    private static JobRecord Released(JobRecord job) => job with { Coordinator = null, Progress = null, SecondsLeft = null };

    // Not awaited by the tick, since the silo may be frozen.
    private async Task Wake(JobRecord job, string silo)
    {
        string key = IJobGrain.Key(job.Id, silo);
        try
        {
            await GrainCalls.Placed(
                SiloAddress.FromParsableString(silo), () => GrainFactory.GetGrain<IJobGrain>(key).Ensure(job.Epoch));
        }
        finally
        {
            calling.Remove(key);
        }
    }

    private async Task ExpireOldJobs()
    {
        if (view.Retention is { } retention && Environment.TickCount64 - lastExpiry > ExpiryMilliseconds)
        {
            lastExpiry = Environment.TickCount64;
            foreach (var expired in (await store.All()).Where(job => DateTimeOffset.UtcNow - job.Finished > retention))
            {
                await store.Update(expired.Id, job => job.Finished == expired.Finished ? null : job);
            }
        }
    }
}
