using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Messaging;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>A connection to a standing cluster. Calls are repeated through the death of a silo or a restart of Redis.</summary>
internal sealed class ClusterClient : IDisposable
{
    // With start-up, inside the ten seconds that a client is promised.
    private static readonly TimeSpan ConnectLimit = TimeSpan.FromSeconds(7.5), OutageLimit = TimeSpan.FromSeconds(90),
        Pause = TimeSpan.FromMilliseconds(300);

    private readonly IHost host;
    private readonly ClusterAccess access;
    private readonly GatewayFinder finder;

    private ClusterClient(ClusterAccess access)
    {
        (this.access, finder) = (access, new GatewayFinder(access));
        var builder = HostDefaults.Bare();
        builder.Services.AddSingleton<IGatewayListProvider>(finder);
        builder.UseOrleansClient(client => client.UseDefaults(ClusterAccess.ClusterId)
            .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = finder.MaxStaleness)
            .Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(10))
            .Configure<ClientConnectionOptions>(options => options.ConfigureConnection(connection =>
            {
                if (access.UsesTls)
                {
                    connection.UseClientTls(access.Tls.Options(finder.IsSilo));
                }
            }))
            .UseConnectionRetryFilter(async (_, cancel) =>
            {
                await Task.Delay(Pause, cancel);
                return !await finder.IsHopeless();
            }));
        host = builder.Build();
    }

    public IGrainFactory Grains => host.Services.GetRequiredService<IClusterClient>();

    /// <exception cref="ClusterUnreachableException">No silo of this release answered in time.</exception>
    public static ClusterClient Connect(ClusterAccess access)
    {
        access.Validate();
        using var limit = new CancellationTokenSource(ConnectLimit);
        var client = new ClusterClient(access);
        try
        {
            string release = Task.Run(() => client.Open(limit)).WaitAsync(limit.Token).GetAwaiter().GetResult();
            return release == Release.Current
                ? client
                : throw new NotSupportedException(Release.Mismatch(Release.Current, release));
        }
        catch (Exception error)
        {
            limit.Cancel();
            var failure = error is NotSupportedException ? new ClusterUnreachableException(error.Message) : client.Unreached();
            client.Dispose();
            throw failure;
        }
    }

    /// <summary>
    /// Returns once the job is stored. With the id of an earlier job that asks the same, that job is returned instead.
    /// </summary>
    public JobRecord Submit(JobRecord job, byte[] input)
    {
        // An upload is lost if Redis crashes before it has written it down.
        for (int attempt = 0; attempt < 3; attempt++)
        {
            foreach (var (index, chunk) in Chunks.Split(input).Index())
            {
                Call(async gateway =>
                {
                    await gateway.Upload(job.Id, job.Fingerprint, index, new(chunk));
                    return true;
                });
            }

            if (Call(gateway => gateway.Submit(Wire.Write(job))) is { } record)
            {
                return Wire.Read<JobRecord>(record) is var stored && stored.Fingerprint == job.Fingerprint
                    ? stored
                    : throw new InputException($"--job-id: another job is called {job.Id}; delete it, or choose another id");
            }
        }

        throw new ClusterUnreachableException($"the cluster at {access.Where} keeps losing the job's input; check its Redis");
    }

    public JobRecord Status(string id) => Known(id, Call(gateway => gateway.Status(id)));

    public JobRecord Cancel(string id) => Known(id, Call(gateway => gateway.Cancel(id)));

    public void Delete(string id) => Call(async gateway =>
    {
        await gateway.Delete(id);
        return true;
    });

    public JobRecord[] Jobs() => Wire.Read<JobRecord[]>(Call(gateway => gateway.List()));

    public SiloReport[] Silos() => Wire.Read<SiloReport[]>(Call(gateway => gateway.Silos()));

    public byte[] Read(string id, string chunk) =>
        Call(gateway => gateway.Read(id, chunk)).Value
            ?? throw new InputException($"job {id} was deleted while it was being read");

    /// <param name="seen">Hears each state before the last.</param>
    public JobRecord Wait(string id, Action<JobRecord> seen)
    {
        for (int pause = 10; ; pause = Math.Min(250, 2 * pause))
        {
            var job = Status(id);
            if (job.IsFinished)
            {
                return job;
            }

            seen(job);
            Thread.Sleep(pause);
        }
    }

    public void Dispose() => HostDefaults.Abandon(host, finder);

    // Each key is tied to one gateway, so a retry takes another.
    private IGatewayGrain AnyGateway() => Grains.GetGrain<IGatewayGrain>(Random.Shared.Next(64), Release.Current);

    private JobRecord Known(string id, byte[]? record) => record is null
        ? throw new InputException(
            $"there is no job {Names.Quote(id)}{(access.Name is { } name ? $" that {name} may see" : "")}; see shuttle job list")
        : Wire.Read<JobRecord>(record);

    /// <returns>The silos' release.</returns>
    private async Task<string> Open(CancellationTokenSource limit)
    {
        for (bool started = false; ; await Task.Delay(Pause, limit.Token))
        {
            try
            {
                if (!started)
                {
                    await finder.Open();
                    await host.StartAsync(limit.Token);

                    // A silo has answered, so from here on this is a call like any other.
                    started = true;
                    limit.CancelAfter(OutageLimit);
                }

                if (Wire.Read<SiloReport[]>(await AnyGateway().Silos()) is [var silo, ..])
                {
                    return silo.Release;
                }
            }
            catch (Exception error) when (started
                ? GrainCalls.IsLoss(error)
                : finder.Store is null && JobStore.IsOutage(error)
                    && error is not RedisConnectionException { FailureType: ConnectionFailureType.AuthenticationFailure })
            {
                // Redis or the silo may be on its way back.
            }
        }
    }

    private ClusterUnreachableException Unreached() =>
        !access.IsDirect && finder.Store is null ? access.RedisUnreachable()
        : new(finder.OtherRelease is { } release ? Release.Mismatch(Release.Current, release)
            : finder.Stranger is { } name ? $"{access.Where} answered with the certificate of '{name}', which is not known "
                + "as a silo's; if it is one, name it in --tls-silos"
            : $"no silo of the cluster at {access.Where} answered; check that one is running, and the --tls options")
        {
            RedisAnswered = finder is { Store: not null, OtherRelease: null },
        };

    private T Call<T>(Func<IGatewayGrain, Task<T>> call)
    {
        for (long start = Stopwatch.GetTimestamp(); ; Thread.Sleep(Pause))
        {
            try
            {
                return call(AnyGateway()).GetAwaiter().GetResult();
            }
            catch (StoreFullException)
            {
                throw new InputException($"the cluster at {access.Where} has no room for this job in Redis; delete finished "
                    + "jobs, or raise Redis's maxmemory");
            }
            catch (NotSupportedException upgraded)
            {
                throw new ClusterUnreachableException(upgraded.Message);
            }
            catch (Exception error) when (GrainCalls.IsLoss(error) || JobStore.IsOutage(error))
            {
                if (Stopwatch.GetElapsedTime(start) > OutageLimit)
                {
                    throw new ClusterUnreachableException($"the cluster at {access.Where} stopped answering; its jobs go on "
                        + "when it is back, and shuttle job list shows them");
                }
            }
        }
    }
}
