using System.Text.Json.Nodes;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Silo;
using static Shuttle.Tests.Support.ClusterJobs;

namespace Shuttle.Tests.Cluster;

public class UpgradeTests
{
    [Theory]
    [InlineData("finished-0.2.0.json")]
    [InlineData("running-0.2.0.json")]
    [InlineData("finished-0.3.0.json")]
    [InlineData("running-0.3.0.json")]
    public void Jobs_of_every_command_that_a_release_stored_are_listed_finished_and_fetched(string name)
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        var fixture = cluster.Restore(name);
        cluster.Grow(1);
        AssertReports(cluster, fixture);
        Assert.Equal(
            fixture["results"]!.AsObject().Select(job => (job.Key, "done")),
            cluster.Shuttle("job", "list", "--format", "json").Json["jobs"]!.AsArray()
                .Select(job => ((string)job!["id"], (string)job["state"])));
    }

    [Fact]
    public async Task Jobs_that_the_first_release_left_running_pass_admission_again_and_finish()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        var fixture = cluster.Restore("running-v1.json");

        // Room for one of them at a time.
        cluster.Grow(1, 1, "--memory", "60MB");
        using var client = cluster.Connect();
        bool AllFinished()
        {
            var jobs = client.Jobs();
            Assert.InRange(jobs.Count(job => !job.IsFinished && cluster.At(job.Coordinator) is not null), 0, 1);
            return Array.TrueForAll(jobs, job => job.IsFinished);
        }

        Here.Until(AllFinished, "the jobs are finished");
        AssertReports(cluster, fixture);
        Assert.Equal([2, 2, 1], client.Jobs().Select(job => job.Epoch));

        // A client of the first release names none in its key.
        var refusal = await Assert.ThrowsAsync<NotSupportedException>(
            client.Grains.GetGrain<IGatewayGrain>(GrainId.Create(GatewayGrain.TypeName, "1F")).List);
        Assert.Equal(Release.Mismatch("0.1.0", Release.Current), refusal.Message);
    }

    [Fact]
    public async Task Beside_a_silo_of_another_release_a_client_and_a_new_silo_say_so()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        using var redis = cluster.OpenRedis();
        var store = new JobStore(redis, ClusterAccess.ClusterId);
        Task Report() => store.Report(new SiloReport($"127.0.0.1:{1}@1", 1, 1, 1, 0, 0, false, DateTimeOffset.UtcNow));
        await Report();
        using var heartbeat = new Timer(_ => Report(), null, 200, 200);
        Assert.Equal(
            Release.Mismatch(Release.Current, "0.1.0"), Assert.Throws<ClusterUnreachableException>(cluster.Connect).Message);
        Assert.Contains("is of release 0.1.0", Assert.Throws<InvalidOperationException>(() => cluster.Grow(1)).Message);
    }

    [Fact]
    public async Task A_job_whose_coordinator_keeps_dying_fails_with_the_reason_and_its_neighbour_goes_on()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        cluster.Grow(1);
        using var redis = cluster.OpenRedis();
        using var client = cluster.Connect();
        var store = new JobStore(redis, ClusterAccess.ClusterId);
        string doomed = Submit(client, Sis(1, long.MaxValue)).Id, neighbour = Submit(client, Sis(2, long.MaxValue)).Id;
        Here.Until(() => Array.TrueForAll(client.Jobs(), job => job.Epoch == 1), "both run");

        // The benchmarks go through all the deaths. Here both have been through all but two.
        foreach (string id in new[] { doomed, neighbour })
        {
            await store.Update(id, job => job with { FalseStarts = JobGrain.MaxFalseStarts - 1 });
        }

        cluster.Restart(cluster.Silos[0]);
        Here.Until(() => store.Get(doomed).Result!.Epoch == 2, "it has started again");
        cluster.Restart(cluster.Silos[0]);
        Here.Until(() => store.Get(neighbour).Result is { Epoch: 2, State: JobState.Running }, "the neighbour has its turn");
        Assert.Contains("its silo died 8 times in a row", (await store.Get(doomed))!.Error);
    }

    private static void AssertReports(StandingCluster cluster, JsonNode fixture)
    {
        foreach (var (id, expected) in fixture["results"]!.AsObject())
        {
            AssertHolds(expected, cluster.Shuttle("job", "result", id, "--wait", "--format", "json").Json, id);
        }
    }

    // A later release may add fields to a report, and may word its remarks anew.
    private static void AssertHolds(JsonNode expected, JsonNode actual, string path)
    {
        if (expected is JsonObject fields)
        {
            foreach (var (name, value) in fields.Where(field => field.Key != "warnings"))
            {
                AssertHolds(value, actual?[name], $"{path}.{name}");
            }
        }
        else if (expected is JsonArray items && items.Count == actual?.AsArray().Count)
        {
            Assert.All(items, (item, index) => AssertHolds(item, actual[index], $"{path}[{index}]"));
        }
        else
        {
            Assert.True(JsonNode.DeepEquals(expected, actual), $"{path}: {actual} is not {expected}");
        }
    }
}
