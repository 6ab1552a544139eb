using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace Shuttle.Silo;

/// <summary>What every Orleans host of ours has in common.</summary>
internal static class HostDefaults
{
    // A unit, with its component's ledger, travels as one message.
    private const int LargestMessage = 1 << 30;

    /// <summary>A host that reads no configuration, logs nowhere and leaves signals to its owner.</summary>
    public static HostApplicationBuilder Bare()
    {
        var builder = Host.CreateEmptyApplicationBuilder(
            new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.LeaveSignalsAlone();
        return builder;
    }

    public static void LeaveSignalsAlone(this IServiceCollection services) =>
        services.AddSingleton<IHostLifetime, QuietLifetime>();

    /// <summary>
    /// Stops a client in the background: closing connections to dead silos takes seconds that nobody needs to wait for.
    /// </summary>
    public static void Abandon(IHost client, IDisposable? beside = null) => Task.Run(async () =>
    {
        using (beside)
        using (client)
        {
            await client.StopAsync(new CancellationToken(canceled: true));
        }
    }).Ignore();

    public static IClientBuilder UseDefaults(this IClientBuilder client, string clusterId) => client
        .Configure<ClusterOptions>(options => (options.ClusterId, options.ServiceId) = (clusterId, "shuttle"))
        .Configure<ClientMessagingOptions>(options => options.MaxMessageBodySize = LargestMessage);

    public static ISiloBuilder UseDefaults(this ISiloBuilder silo, string clusterId) => silo
        .Configure<ClusterOptions>(options => (options.ClusterId, options.ServiceId) = (clusterId, "shuttle"))
        .Configure<SiloMessagingOptions>(options =>
        {
            options.MaxMessageBodySize = LargestMessage;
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
