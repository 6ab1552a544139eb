namespace Shuttle.Grains.Jobs;

/// <summary>A silo's last report of itself.</summary>
internal sealed record SiloReport(
    string Address, int Threads, int Cores, long Memory, int Busy, int Waiting, bool Draining, DateTimeOffset Seen)
{
    public string Release { get; init; } = Grains.Release.First;

    public int GatewayPort { get; init; }

    /// <summary>The subject of its certificate.</summary>
    public string? Name { get; init; }
}

/// <summary>
/// Tells which silos are still reporting. Silence is counted in this silo's own readings and not by any clock, so an absence of
/// Redis, which silences all, counts against none.
/// </summary>
internal sealed class FailureDetector
{
    public const int MaxSilentReadings = 6;

    // Clocks judge only a report that is read for the first time; one that they misjudge is believed as soon as it changes.
    private static readonly TimeSpan Fresh = TimeSpan.FromSeconds(MaxSilentReadings);

    private Dictionary<string, (DateTimeOffset Seen, int Silent)> heard = [];

    /// <param name="reports">As read now, about a second after the last time.</param>
    public SiloReport[] Answering(SiloReport[] reports, DateTimeOffset now)
    {
        int Silence(SiloReport silo) => heard.TryGetValue(silo.Address, out var last)
            ? (last.Seen == silo.Seen ? last.Silent + 1 : 0)
            : (now - silo.Seen < Fresh ? 0 : MaxSilentReadings);
        heard = reports.ToDictionary(silo => silo.Address, silo => (silo.Seen, Silence(silo)));
        return Array.FindAll(reports, silo => heard[silo.Address].Silent < MaxSilentReadings);
    }
}
