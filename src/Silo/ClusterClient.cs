using System.Diagnostics;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Messaging;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Silo;

/// <summary>A connection to a standing cluster. Calls are repeated through the death of a silo or a restart of Redis.</summary>
internal sealed class ClusterClient : IDisposable
{
    // How long a client goes on trying while nothing accepts its connections, and while a silo is there but does not answer.
    private static readonly TimeSpan AbsenceLimit = TimeSpan.FromSeconds(6), OutageLimit = TimeSpan.FromSeconds(90);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(300);

    private readonly IHost host;
    private readonly ClusterAccess access;
    private readonly GatewayFinder finder;
    private int openConnections;

    private ClusterClient(ClusterAccess access)
    {
        this.access = access;
        finder = new GatewayFinder(access);
        var builder = HostDefaults.EmptyBuilder();
        builder.Services.AddSingleton<IGatewayListProvider>(finder);
        builder.UseOrleansClient(client => client.UseDefaults(ClusterAccess.ClusterId)
            .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = finder.MaxStaleness)
            .Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(10))
            .Configure<ClientConnectionOptions>(options => options.ConfigureConnection(Configure))
            .UseConnectionRetryFilter(async (_, cancel) =>
            {
                await Task.Delay(Pause, cancel);
                return !await finder.IsWaitingUseless();
            }));
        host = builder.Build();
    }

    public IGrainFactory Grains => host.Services.GetRequiredService<IClusterClient>();

    /// <exception cref="ClusterUnreachableException">No silo of this release answered in time.</exception>
    public static ClusterClient Connect(ClusterAccess access)
    {
        access.Validate();
        using var limit = new CancellationTokenSource(OutageLimit);
        var client = new ClusterClient(access);
        try
        {
            // Neither this client's own start nor a busy silo's silence counts as the cluster's absence.
            var opening = Task.Run(() => client.Open(limit.Token)).WaitAsync(limit.Token);
            for (var absence = TimeSpan.Zero; Task.WaitAny([opening], Pause) < 0;)
            {
                absence += client.finder.HasTried && client.openConnections == 0 ? Pause : TimeSpan.Zero;
                if (absence >= AbsenceLimit)
                {
                    throw new TimeoutException();
                }
            }

            string release = opening.GetAwaiter().GetResult();
            return release == Release.Current
                ? client
                : throw new ClusterUnreachableException(Release.Mismatch(Release.Current, release));
        }
        catch (Exception error)
        {
            limit.Cancel();
            var failure = error as ClusterUnreachableException ?? client.ConnectionFailure();
            client.Dispose();
            throw failure;
        }
    }

    /// <summary>Returns the job once it is stored, or an earlier job of that id which asks the same.</summary>
    public JobRecord Submit(JobRecord job, byte[] input)
    {
        // An upload is lost if Redis crashes before it has written it down.
        for (int attempt = 0; attempt < 3; attempt++)
        {
            foreach (var (index, chunk) in Chunks.Split(input).Index())
            {
                Call(gateway => gateway.Upload(job.Id, job.Fingerprint, index, new(chunk)).WithResult());
            }

            if (Call(gateway => gateway.Submit(Wire.Write(job))) is { } record)
            {
                var stored = Wire.Read<JobRecord>(record);
                return stored.Fingerprint == job.Fingerprint
                    ? stored
                    : throw new InputException($"--job-id: another job is called {job.Id}; delete it, or choose another id");
            }
        }

        throw new ClusterUnreachableException($"the cluster at {access.Where} keeps losing the job's input; check its Redis");
    }

    public JobRecord Status(string id) => Known(id, Call(gateway => gateway.Status(id)));

    /// <summary>Null if there is no such job that this user may see.</summary>
    public JobRecord? Find(string id) => Call(gateway => gateway.Status(id)) is { } record ? Wire.Read<JobRecord>(record) : null;

    public JobRecord Cancel(string id) => Known(id, Call(gateway => gateway.Cancel(id)));

    /// <inheritdoc cref="IGatewayGrain.Resume"/>
    public JobRecord Resume(JobRecord job, double? seconds) =>
        Known(job.Id, Call(gateway => gateway.Resume(job.Id, job.Epoch, seconds)));

    public void Delete(string id) => Call(gateway => gateway.Delete(id).WithResult());

    public JobRecord[] Jobs() => Wire.Read<JobRecord[]>(Call(gateway => gateway.List()));

    public SiloReport[] Silos() => Wire.Read<SiloReport[]>(Call(gateway => gateway.Silos()));

    public ClusterLoad Load() => Wire.Read<ClusterLoad>(Call(gateway => gateway.Load()));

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

    public void Dispose() => HostDefaults.StopInBackground(host, finder);

    // Each key is tied to one gateway, so a retry takes another.
    private IGatewayGrain AnyGateway() => Grains.GetGrain<IGatewayGrain>(Random.Shared.Next(64), Release.Current);

    private JobRecord Known(string id, byte[]? record) => record is null
        ? throw new InputException(
            $"there is no job {Names.Quote(id)}{(access.Name is { } name ? $" that {name} may see" : "")}; see shuttle job list")
        : Wire.Read<JobRecord>(record);

    private void Configure(IConnectionBuilder builder)
    {
        builder.Use(next => async connection =>
        {
            Interlocked.Increment(ref openConnections);
            await next(connection).ContinueWith(_ => Interlocked.Decrement(ref openConnections), TaskScheduler.Default);
        });
        if (access.UsesTls)
        {
            builder.UseClientTls(access.Tls.Options(finder.IsSilo));
        }
    }

    /// <returns>The silos' release.</returns>
    private async Task<string> Open(CancellationToken limit)
    {
        await finder.Open(limit);
        await host.StartAsync(limit);
        for (; ; await Task.Delay(Pause, limit))
        {
            if (Silos() is [var silo, ..])
            {
                return silo.Release;
            }
        }
    }

    private ClusterUnreachableException ConnectionFailure() => finder switch
    {
        { Store: null } when !access.IsDirect => access.RedisUnreachable(),
        { OtherRelease: { } release } => new(Release.Mismatch(Release.Current, release)),
        { UnknownSubject: { } name } => new($"{access.Where} answered with the certificate of '{name}', which is not known as a "
            + "silo's; if it is one, name it in --tls-silos"),
        _ => new($"no silo of the cluster at {access.Where} answered; check that one is running, and the --tls options")
        {
            RedisAnswered = finder.Store is not null,
        },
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
