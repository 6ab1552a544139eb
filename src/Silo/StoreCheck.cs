using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Tables.Model;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>What a silo makes sure of before it joins, so that it fails in a moment and with the reason.</summary>
internal static class StoreCheck
{
    // The time between tries, and how long a silo that is alive may go without reporting.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500), MaxSilence = TimeSpan.FromSeconds(3);

    public static async Task<ConnectionMultiplexer> Connect(SiloSettings settings)
    {
        try
        {
            var redis = await WhenReachable(settings, SayOnce($"waiting for Redis at {settings.Where}"), default);
            var store = new JobStore(redis, ClusterAccess.ClusterId);

            // Redis accepts connections while it reads its file, which can take minutes.
            var loading = SayOnce($"waiting for Redis at {settings.Where} to load its data");
            CheckMemory(settings, await Retry(store.Usage, JobStore.IsLoading, loading, default));
            await CheckOthers(settings, store);
            return redis;
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            throw settings.RedisUnreachable();
        }
    }

    /// <summary>Tries until Redis accepts the connection, or refuses the password or certificate.</summary>
    public static Task<ConnectionMultiplexer> WhenReachable(ClusterAccess access, Action wait, CancellationToken stop) => Retry(
        () => ConnectionMultiplexer.ConnectAsync(access.Redis()),
        error => error is not RedisConnectionException { FailureType: ConnectionFailureType.AuthenticationFailure },
        wait,
        stop);

    private static Action SayOnce(string message)
    {
        var line = new Lazy<Task>(() => Console.Error.WriteLineAsync($"shuttle: {message}"));
        return () => line.Value.Wait();
    }

    private static async Task<T> Retry<T>(Func<Task<T>> call, Predicate<Exception> passes, Action waiting, CancellationToken stop)
    {
        for (; ; await Task.Delay(Pause, stop))
        {
            try
            {
                return await call();
            }
            catch (Exception error) when (JobStore.IsOutage(error) && passes(error))
            {
                waiting();
            }
        }
    }

    private static void CheckMemory(SiloSettings settings, StoreUsage usage)
    {
        if (usage is { Limit: > 0, Evicts: true })
        {
            throw new InputException(
                $"Redis at {settings.Where} may evict keys, which would lose jobs; set maxmemory-policy noeviction");
        }

        if (usage.Share >= StoreUsage.Full)
        {
            throw new ClusterUnreachableException($"Redis at {settings.Where} is full, so no silo can join; raise its maxmemory, "
                + "or free some with shuttle job delete");
        }
    }

    // A report outlives its silo, so only one that changes counts.
    private static async Task CheckOthers(SiloSettings settings, JobStore store)
    {
        string? Difference(SiloReport silo) =>
            silo.Release != Release.Current ? $"is of release {silo.Release}, and this one of {Release.Current}; stop all silos "
                + "of one release before starting another, and their jobs will wait in Redis"
            : (silo.Name is not null) != settings.UsesTls ? "differs from it in using TLS; all must, or none"
            : silo.Name is { } name && !settings.IsSilo(name) ? $"has the certificate of '{name}', and this one that of "
                + $"'{settings.Name}'; if both are silos, name them in every silo's --tls-silos"
            : null;
        var incompatible = (await store.Reports()).Where(silo => Difference(silo) is not null && !silo.Draining
            && DateTimeOffset.UtcNow - silo.Seen < 10 * MaxSilence).ToDictionary(silo => silo.Address, silo => silo.Seen);
        for (var waited = TimeSpan.Zero; incompatible.Count > 0 && waited < MaxSilence; waited += Pause)
        {
            await Task.Delay(Pause);
            if (Array.Find(await store.Reports(), silo => incompatible.GetValueOrDefault(silo.Address, silo.Seen) != silo.Seen)
                is { Draining: false } live)
            {
                throw new ClusterUnreachableException($"this silo cannot join: silo {live.Address} {Difference(live)}");
            }
        }
    }
}
