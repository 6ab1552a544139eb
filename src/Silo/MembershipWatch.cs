using Microsoft.Extensions.Options;
using Orleans.Clustering.Redis;
using Orleans.Configuration;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>
/// Notices that Redis has come back empty, or from an older copy. Orleans does not: it ignores a table older
/// than the one it knows, and stays up where no other silo can find it.
/// </summary>
internal sealed class MembershipWatch(
    IConnectionMultiplexer redis, IClusterMembershipService membership, ILocalSiloDetails silo, IOptions<ClusterOptions> cluster)
{
    public async Task<bool> IsForgotten()
    {
        long known = membership.CurrentSnapshot.Version.Value;
        var stored = await redis.GetDatabase().HashGetAsync(
            RedisClusteringOptions.DefaultCreateRedisKey(cluster.Value), ["Version", silo.SiloAddress.ToString()]);
        return stored[1].IsNull || (long)stored[0] < known;
    }
}
