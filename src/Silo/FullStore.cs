using Shuttle.Grains.Jobs;
using Shuttle.Tables.Model;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>
/// The way out when Redis is full and no silo is left, for none can then join: whoever has Redis's password, and so can do
/// anything there, lists and deletes jobs without a silo.
/// </summary>
internal sealed class FullStore(ConnectionMultiplexer redis) : IDisposable
{
    private readonly JobStore store = new(redis, ClusterAccess.ClusterId);

    /// <summary>Null unless Redis answers and is full.</summary>
    public static FullStore? Open(ClusterAccess access)
    {
        FullStore? opened = null;
        try
        {
            opened = new FullStore(ConnectionMultiplexer.Connect(access.Redis()));
            if (opened.store.Usage().GetAwaiter().GetResult().Share >= StoreUsage.Full)
            {
                return opened;
            }
        }
        catch (Exception error) when (JobStore.IsOutage(error))
        {
            // The caller says that the cluster was not reached.
        }

        opened?.Dispose();
        return null;
    }

    public JobRecord[] Jobs() => store.All().GetAwaiter().GetResult();

    public void Delete(string id)
    {
        _ = store.Get(id).GetAwaiter().GetResult()
            ?? throw new InputException($"there is no job {Names.Quote(id)}; see shuttle job list");
        store.Update(id, _ => null).GetAwaiter().GetResult();
    }

    public void Dispose() => redis.Dispose();
}
