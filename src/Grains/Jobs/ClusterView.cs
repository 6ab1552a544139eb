namespace Shuttle.Grains.Jobs;

/// <summary>The silos of this one's release that keep reporting, and that membership holds to be alive.</summary>
/// <param name="retention">How long finished jobs are kept; null for until they are deleted.</param>
internal sealed class ClusterView(ISiloStatusOracle oracle, TimeSpan? retention)
{
    private readonly FailureDetector detector = new();
    private (SiloReport Report, SiloAddress Address)[] answering = [];

    public TimeSpan? Retention => retention;

    public string LocalAddress { get; } = oracle.SiloAddress.ToParsableString();

    public SiloReport[] Alive =>
        [.. answering.Where(silo => oracle.GetApproximateSiloStatus(silo.Address) == SiloStatus.Active)
            .Select(silo => silo.Report)];

    /// <summary>The queue as it was at this silo's last heartbeat.</summary>
    public Admission Admission { get; set; } = new([], []);

    public static WorkerSilo[] Workers(IEnumerable<SiloReport> silos) =>
        [.. silos.Where(silo => !silo.Draining)
            .Select(silo => new WorkerSilo(SiloAddress.FromParsableString(silo.Address), silo.Threads))];

    public bool IsDead(string address) =>
        oracle.GetApproximateSiloStatus(SiloAddress.FromParsableString(address)) == SiloStatus.Dead;

    /// <summary>Called every second, while Redis answers.</summary>
    public void Refresh(SiloReport[] reports) => answering = [
        .. detector.Answering(reports, DateTimeOffset.UtcNow).Where(silo => silo.Release == Release.Current)
            .Select(silo => (silo, SiloAddress.FromParsableString(silo.Address)))];

    /// <summary>The scheduler lives on the first silo that is alive, so it never stays with one that has fallen silent.</summary>
    public void WakeScheduler(IGrainFactory grains)
    {
        if (Array.Find(Alive, silo => !silo.Draining) is { Address: var first })
        {
            GrainCalls.SendAndForget(() => GrainCalls.Placed(
                SiloAddress.FromParsableString(first), grains.GetGrain<ISchedulerGrain>(first).Tick));
        }
    }
}
