using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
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
    private readonly string where;

    private ClusterClient(IHost host, string where) => (this.host, this.where) = (host, where);

    public IGrainFactory Grains => host.Services.GetRequiredService<IClusterClient>();

    /// <exception cref="ClusterUnreachableException">No silo answered in time.</exception>
    public static ClusterClient Connect(ClusterAccess access)
    {
        access.Validate();
        long start = Stopwatch.GetTimestamp();
        bool reachedRedis = false;
        var builder = HostDefaults.Bare();
        builder.UseOrleansClient(client =>
        {
            client.UseRedisClustering(options =>
            {
                options.ConfigurationOptions = access.Redis();
                options.CreateMultiplexer = async settings =>
                {
                    var redis = await ConnectionMultiplexer.ConnectAsync(settings.ConfigurationOptions!);
                    reachedRedis = redis.IsConnected;
                    return (redis, IsShared: false);
                };
            });
            client.UseDefaults(ClusterAccess.ClusterId)
                .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(2))
                .Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(10))
                .UseConnectionRetryFilter(async (error, cancel) =>
                {
                    await Task.Delay(Pause, cancel);
                    return error is not RedisConnectionException { FailureType: ConnectionFailureType.AuthenticationFailure }
                        && Stopwatch.GetElapsedTime(start) < ConnectLimit;
                });
            _ = access.UsesTls ? client.UseTls(access.Configure) : client;
        });
        var connection = new ClusterClient(builder.Build(), access.Where);
        try
        {
            Task.Run(() => connection.host.StartAsync())
                .WaitAsync(ConnectLimit - TimeSpan.FromTicks(Math.Min(ConnectLimit.Ticks, Stopwatch.GetElapsedTime(start).Ticks)))
                .GetAwaiter().GetResult();
            return connection;
        }
        catch (Exception)
        {
            connection.Dispose();
            throw reachedRedis
                ? new ClusterUnreachableException(
                    $"no silo of the cluster at {access.Where} answered; check that one is running, and the --tls options")
                : access.RedisUnreachable();
        }
    }

    /// <summary>
    /// Returns once the job is stored. With the id of an earlier job that asks the same, that job is returned instead.
    /// </summary>
    public JobRecord Submit(JobRecord job, byte[] input)
    {
        foreach (var (index, chunk) in Chunks.Split(input).Index())
        {
            Call(async gateway =>
            {
                await gateway.Upload(job.Id, job.Fingerprint, index, new(chunk));
                return true;
            });
        }

        var stored = Wire.Read<JobRecord>(Call(gateway => gateway.Submit(Wire.Write(job))));
        return stored.Fingerprint == job.Fingerprint
            ? stored
            : throw new InputException($"--job-id: another job is called {job.Id}; delete it, or choose another id");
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

    public void Dispose() => HostDefaults.Abandon(host);

    private static JobRecord Known(string id, byte[]? record) =>
        record is null
            ? throw new InputException($"there is no job {Names.Quote(id)}; see shuttle job list")
            : Wire.Read<JobRecord>(record);

    private T Call<T>(Func<IGatewayGrain, Task<T>> call)
    {
        for (long start = Stopwatch.GetTimestamp(); ; Thread.Sleep(Pause))
        {
            try
            {
                // Each key is tied to one gateway, so a retry takes another.
                return call(Grains.GetGrain<IGatewayGrain>(Random.Shared.Next(64))).GetAwaiter().GetResult();
            }
            catch (StoreFullException)
            {
                throw new InputException(
                    $"Redis at {where} has no room for this job; delete finished jobs, or raise its maxmemory");
            }
            catch (Exception error) when (GrainCalls.IsLoss(error) || JobStore.IsOutage(error))
            {
                if (Stopwatch.GetElapsedTime(start) > OutageLimit)
                {
                    throw new ClusterUnreachableException($"the cluster at {where} stopped answering; its jobs go on when it "
                        + $"is back, and shuttle job list shows them");
                }
            }
        }
    }
}
