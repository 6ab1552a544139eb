using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;

namespace Shuttle.Silo;

/// <summary>Every second: reports this silo, reads the others' reports, and wakes the scheduler.</summary>
internal sealed partial class SiloHeartbeat(
    SiloSettings settings, JobStore store, ClusterView view, ComputePool pool, MembershipWatch membership, IGrainFactory grains,
    ILogger<SiloHeartbeat> logger) : BackgroundService
{
    // How often a silo reports, and how long the report of one that has gone is kept.
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1), ReportLifetime = TimeSpan.FromMinutes(5);

    private double storeFill;
    private bool connected;

    /// <summary>Whether the silo has joined, reached Redis at its last try, and is not draining.</summary>
    public bool IsReady => connected && !pool.Draining.IsCancellationRequested;

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await Beat();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        static void Gauge(string name, string description, Func<double> read) =>
            Telemetry.Meter.CreateObservableGauge($"shuttle.{name}", read, description: description);
        Telemetry.PublishCounters();
        Gauge("queue.depth", "Jobs waiting to be admitted", () => view.Admission.Load.Waiting);
        Gauge("jobs.running", "Jobs running in the cluster", () => view.Admission.Load.Running);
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

    private SiloReport LocalReport(DateTimeOffset now) => new(
        view.LocalAddress, pool.Threads, Environment.ProcessorCount, settings.MemoryBytes, pool.Busy, pool.Waiting,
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
            await store.Report(LocalReport(now));
            var reports = await store.Reports();
            view.Refresh(reports);
            view.WakeScheduler(grains);
            view.Admission = await store.Queue(view.Alive);
            storeFill = (await store.Usage()).Share;
            await Task.WhenAll(reports.Where(silo => now - silo.Seen > ReportLifetime).Select(store.Forget));
            if (!connected)
            {
                LogReady(view.LocalAddress, pool.Threads);
            }

            connected = true;
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            if (connected)
            {
                LogOutage();
            }

            connected = false;
        }
    }
}
