using Shuttle.Grains.Jobs;
using Shuttle.Silo;
using StackExchange.Redis;
using static Shuttle.Tests.Support.ClusterJobs;

namespace Shuttle.Tests.Cluster;

public class StoreTests
{
    [Fact]
    public async Task Jobs_are_refused_before_Redis_is_full_and_can_be_deleted_when_it_is()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster(port => ["--port", $"{port}", "--maxmemory", "12mb"]);
        cluster.Grow(1);
        using var redis = cluster.OpenRedis();
        using var client = cluster.Connect();
        int stored = 0;
        var refusal = Assert.Throws<InputException>(() =>
        {
            for (; stored < 100; stored++)
            {
                client.Submit(new JobRecord($"j{stored}", "", "", 1, 1, 1), new byte[300_000]);
            }
        });
        Assert.Contains("no room", refusal.Message);
        Assert.InRange(stored, 4, 40);
        Assert.InRange((await new JobStore(redis, ClusterAccess.ClusterId).Usage()).Share, 0.5, 0.9);
        Assert.Empty(redis.GetServers()[0].Keys(pattern: "*upload*"));

        redis.GetServers()[0].ConfigSet("maxmemory", "100kb");
        Assert.Equal(0, cluster.Shuttle("job", "delete", "j0").ExitCode);

        // No silo can join now, so the client goes to Redis itself.
        cluster.Kill(cluster.Silos[0]);
        Assert.Contains("is full", Assert.Throws<InvalidOperationException>(() => cluster.Grow(1)).Message);
        Assert.Equal(0, cluster.Shuttle("job", "delete", "j1").ExitCode);
        Assert.Equal(stored - 2, redis.GetDatabase().HashLength("{shuttle}:jobs"));
        Assert.False(redis.GetDatabase().KeyExists("{shuttle}:chunks:j1"));
    }

    [Fact]
    public void A_silo_exits_when_Redis_forgets_it_and_the_next_waits_for_Redis_to_load()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        cluster.Grow(1);
        cluster.KillRedis();
        cluster.StartRedis(empty: true);
        Assert.Equal((true, 6), (cluster.Silos[0].Process.WaitForExit(60_000), cluster.Silos[0].Process.ExitCode));
        Here.Until(() => cluster.Complaints.Contains("has come back empty"), "the silo has said why");

        using (var redis = cluster.OpenRedis())
        {
            redis.GetDatabase().StringSet(
                [.. Enumerable.Range(0, 100).Select(key => KeyValuePair.Create<RedisKey, RedisValue>($"{key}", key))]);
            redis.GetServers()[0].Execute("BGREWRITEAOF");
            Here.Until(() => redis.GetServers()[0].InfoRaw("persistence")!.Contains("aof_rewrite_in_progress:0"), "it is saved");
        }

        cluster.KillRedis();
        cluster.StartRedis(loadingSeconds: 2.5);
        cluster.Grow(1);
        using var client = cluster.Connect();
        Assert.Equal(Undisturbed(Sis(1, 2000)), Result(client, Submit(client, Sis(1, 2000)).Id, Sis(1, 2000)));
    }

    [Fact]
    public async Task A_deleted_jobs_coordinator_cannot_write_into_a_later_job_of_the_same_id()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        using var redis = cluster.OpenRedis();
        var store = new JobStore(redis, ClusterAccess.ClusterId);
        JobRecord anns = new("id", "", "print", 0, 0, 1) { Owner = "CN=ann", Submitted = DateTimeOffset.UtcNow },
            bobs = anns with { Owner = "CN=bob", Submitted = anns.Submitted.AddSeconds(1) };
        string input = JobStore.InputChunk("print", 0);
        await store.Upload("id", anns.Owner, input, [1]);
        Assert.Null(await store.Create(bobs));
        Assert.Equal(anns.Owner, (await store.Create(anns))?.Owner);
        await store.Update("id", _ => null);
        await store.Upload("id", bobs.Owner, input, [2]);
        await store.Create(bobs);
        await store.Put(anns, "result", [1]);
        Assert.Equal(
            [null, null, [2]], [await store.Read(bobs, "result"), await store.Read(anns, input), await store.Read(bobs, input)]);
    }
}
