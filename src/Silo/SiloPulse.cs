using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;

namespace Shuttle.Silo;

/// <summary>Every second: reports this silo, reads the others' reports, and wakes the scheduler.</summary>
internal sealed partial class SiloPulse(
    SiloSettings settings,
    JobStore store,
    ClusterView view,
    ComputePool pool,
    MembershipWatch membership,
    IGrainFactory grains,
    ILogger<SiloPulse> logger) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1), Forgotten = TimeSpan.FromMinutes(5);

    private JobRecord[] active = [];
    private double storeFill;
    private bool inTouch;

    /// <summary>Whether the silo has joined, reached Redis at its last try, and is not draining.</summary>
    public bool IsReady => inTouch && !pool.Draining.IsCancellationRequested;

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await Beat();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        static void Gauge(string name, string description, Func<double> read) =>
            Telemetry.Meter.CreateObservableGauge($"shuttle.{name}", read, description: description);
        Telemetry.Announce();
        Gauge("queue.depth", "Jobs waiting to be admitted", () => active.Count(job => job.Coordinator is null));
        Gauge("jobs.running", "Jobs running in the cluster", () => active.Count(job => job.Coordinator is not null));
        Gauge("units.waiting", "Units waiting for one of this silo's threads", () => pool.Waiting);
        Gauge("threads.busy", "This silo's threads that are computing", () => pool.Busy);
        Gauge("store.fill", "The share of its limit of memory that Redis uses", () => storeFill);
        while (!stoppingToken.IsCancellationRequested)
        {
            await Beat();
            await Task.Delay(Period, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    [LoggerMessage(LogLevel.Information, "Silo {Address} is ready, with {Threads} threads")]
    private partial void LogReady(string address, int threads);

    [LoggerMessage(LogLevel.Warning, "Redis cannot be reached; jobs go on and will be stored when it is back")]
    private partial void LogOutage();

    private SiloReport OwnReport(DateTimeOffset now) => new(
        view.OwnAddress, pool.Threads, Environment.ProcessorCount, settings.MemoryBytes, pool.Busy, pool.Waiting,
        pool.Draining.IsCancellationRequested, now)
    {
        Release = Release.Current,
        GatewayPort = settings.GatewayPort,
        Name = settings.Name,
    };

    private async Task Beat()
    {
        try
        {
            if (!pool.Draining.IsCancellationRequested && await membership.IsForgotten())
            {
                SiloExit.Now($"Redis at {settings.Where} has come back empty or from an older copy, and no longer lists it");
            }

            var now = DateTimeOffset.UtcNow;
            await store.Report(OwnReport(now));
            var reports = await store.Reports();
            view.Refresh(reports);
            view.WakeScheduler(grains);
            (active, storeFill) = (await store.Active(), (await store.Usage()).Share);
            await Task.WhenAll(reports.Where(silo => now - silo.Seen > Forgotten).Select(store.Forget));
            if (!inTouch)
            {
                LogReady(view.OwnAddress, pool.Threads);
            }

            inTouch = true;
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            if (inTouch)
            {
                LogOutage();
            }

            inTouch = false;
        }
    }
}
