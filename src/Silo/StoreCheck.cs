using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Tables.Model;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>What a silo makes sure of before it joins, so that it fails in a moment and with the reason.</summary>
internal static class StoreCheck
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500), LongestSilence = TimeSpan.FromSeconds(3);

    public static async Task<ConnectionMultiplexer> Connect(SiloSettings settings)
    {
        try
        {
            var redis = await ConnectionMultiplexer.ConnectAsync(settings.Redis());
            var store = new JobStore(redis, ClusterAccess.ClusterId);
            CheckMemory(settings, await WhenLoaded(settings, store));
            await CheckOthers(settings, store);
            return redis;
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            throw settings.RedisUnreachable();
        }
    }

    // Redis accepts connections while it reads its file, which can take minutes.
    private static async Task<StoreUsage> WhenLoaded(SiloSettings settings, JobStore store)
    {
        for (bool said = false; ; said = true)
        {
            try
            {
                return await store.Usage();
            }
            catch (RedisException error) when (JobStore.IsLoading(error))
            {
                Console.Error.Write(said ? "" : $"shuttle: waiting for Redis at {settings.Where} to load its data\n");
                await Task.Delay(Pause);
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
        var strangers = (await store.Reports()).Where(silo => Difference(silo) is not null && !silo.Draining
            && DateTimeOffset.UtcNow - silo.Seen < 10 * LongestSilence).ToDictionary(silo => silo.Address, silo => silo.Seen);
        for (var waited = TimeSpan.Zero; strangers.Count > 0 && waited < LongestSilence; waited += Pause)
        {
            await Task.Delay(Pause);
            if (Array.Find(await store.Reports(), silo => strangers.GetValueOrDefault(silo.Address, silo.Seen) != silo.Seen)
                is { Draining: false } live)
            {
                throw new ClusterUnreachableException($"this silo cannot join: silo {live.Address} {Difference(live)}");
            }
        }
    }
}
