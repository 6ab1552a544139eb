using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace Shuttle.Silo;

/// <summary>What every Orleans host of ours has in common.</summary>
internal static class HostDefaults
{
    /// <summary>How long a silo that has accepted a connection may take to answer on it.</summary>
    public static readonly TimeSpan BusyTimeout = TimeSpan.FromSeconds(60);

    // A unit, with its component's ledger, travels as one message.
    private const int MaxMessageBytes = 1 << 30;

    /// <summary>A host that reads no configuration, logs nowhere and leaves signals to its owner.</summary>
    public static HostApplicationBuilder EmptyBuilder()
    {
        var builder = Host.CreateEmptyApplicationBuilder(
            new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.IgnoreSignals();
        return builder;
    }

    public static void IgnoreSignals(this IServiceCollection services) =>
        services.AddSingleton<IHostLifetime, QuietLifetime>();

    /// <summary>Closing a client's connections to dead silos takes seconds that nobody needs to wait for.</summary>
    public static void StopInBackground(IHost client, IDisposable? beside = null) => Task.Run(async () =>
    {
        using (beside)
        using (client)
        {
            await client.StopAsync(new CancellationToken(canceled: true));
        }
    }).Ignore();

    public static IClientBuilder UseDefaults(this IClientBuilder client, string clusterId) => client
        .Configure<ClusterOptions>(options => (options.ClusterId, options.ServiceId) = (clusterId, "shuttle"))
        .Configure<ConnectionOptions>(options => options.OpenConnectionTimeout = BusyTimeout)
        .Configure<ClientMessagingOptions>(options => options.MaxMessageBodySize = MaxMessageBytes);

    public static ISiloBuilder UseDefaults(this ISiloBuilder silo, string clusterId) => silo
        .Configure<ClusterOptions>(options => (options.ClusterId, options.ServiceId) = (clusterId, "shuttle"))
        .Configure<SiloMessagingOptions>(options =>
        {
            options.MaxMessageBodySize = MaxMessageBytes;
            options.MaxRequestProcessingTime = TimeSpan.FromDays(20);
        })

        // Every job has grains of its own, whose addresses would otherwise be remembered by the million.
        .Configure<GrainDirectoryOptions>(options => options.CacheSize = 4096)
        .Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = TimeSpan.FromSeconds(2);
            options.NumMissedProbesLimit = 3;
            options.MaxJoinAttemptTime = TimeSpan.FromMinutes(1);

            // After a crash of every silo, new ones wait until the dead ones' rows are this stale.
            options.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(3);
            options.NumMissedTableIAmAliveLimit = 3;
            options.TableRefreshTimeout = TimeSpan.FromSeconds(5);
        });

    private sealed class QuietLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
