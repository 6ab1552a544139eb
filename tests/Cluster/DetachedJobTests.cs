using System.Runtime.Versioning;
using Shuttle.Grains.Jobs;
using Shuttle.Silo;
using Shuttle.Tables.Bounds;
using static Shuttle.Tests.Support.ClusterJobs;

namespace Shuttle.Tests.Cluster;

[UnsupportedOSPlatform("windows")]
public sealed class DetachedJobTests : IDisposable
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private readonly StandingCluster cluster;
    private readonly ClusterClient client;
    private readonly Scratch scratch = new();

    public DetachedJobTests()
    {
        Needs.Tool("redis-server");
        cluster = new StandingCluster();
        cluster.Grow(1, 1, "--memory", "1GB");
        client = cluster.Connect();
    }

    [Fact]
    public void The_output_of_a_protect_job_is_the_table_to_publish_and_its_report_is_private()
    {
        string[] protect = ["protect", "examples/visits.csv", "--small", "2"];
        Assert.Equal(0, Here.Shuttle([.. protect, "--output", scratch["local.csv"]]).ExitCode);
        string id = cluster.Shuttle([.. protect, "--proof", scratch["proof"], "--detach"]).Output.Trim();
        Assert.False(File.Exists(scratch["proof"]));
        var fetched = cluster.Shuttle(
            "job", "result", id, "--wait", "--output", scratch["pub.csv"], "--report", scratch["report.csv"],
            "--proof", scratch["proof"]);
        Assert.True(fetched.ExitCode == 0, fetched.Error);
        Assert.Equal(File.ReadAllText(scratch["local.csv"]), File.ReadAllText(scratch["pub.csv"]));
        Assert.Equal(File.GetUnixFileMode(scratch.Write("ordinary", "")), File.GetUnixFileMode(scratch["pub.csv"]));
        Assert.All(["report.csv", "proof"], name => Assert.Equal(OwnerOnly, File.GetUnixFileMode(scratch[name])));

        // Nor does a job that has no such table ever give its report in that place.
        AssertRefused(id, "pub.xlsx", "name a .csv file");
        cluster.Restore("finished-0.2.0.json");
        AssertRefused("protect", "old.csv", "no table to publish");

        void AssertRefused(string job, string name, string cause)
        {
            var refused = cluster.Shuttle("job", "result", job, "--output", scratch[name]);
            Assert.Equal((2, false), (refused.ExitCode, File.Exists(scratch[name])));
            Assert.Contains(cause, refused.Error);
        }
    }

    [Fact]
    public void Evidence_is_fetched_later_and_a_finished_job_is_a_state_to_start_from()
    {
        string[] czech = ["examples/czech.csv", "--margins", "all-4", "--format", "json"];
        string[] files = ["--proof", scratch["proof"], "--witness", scratch["witness.csv"], "--save", scratch["state"]];
        string id = cluster.Shuttle(["bounds", .. czech, .. files, "--detach"]).Output.Trim();
        Assert.Equal(0, cluster.Shuttle(["job", "result", id, "--wait", .. files]).ExitCode);
        Assert.All(["proof", "witness.csv", "state"], name => Assert.Equal(OwnerOnly, File.GetUnixFileMode(scratch[name])));
        var verified = Here.Shuttle(["verify", .. czech, .. files[..2]]).Json["cells"].AsArray();
        Assert.Equal(64, verified.Count(cell => (bool)cell["sharp"]));

        // This job was not asked to save anything.
        string[] fewer = ["bounds", "examples/czech.csv", "--margins", "all-3"];
        Assert.Equal(0, cluster.Shuttle([.. fewer, "--job-id", "plain"]).ExitCode);
        var again = cluster.Shuttle(["bounds", .. czech, "--from", "plain"]).Json;
        Assert.Equal(
            verified.Select(cell => ((long)cell["lower"], (long)cell["upper"])),
            again["cells"].AsArray().Select(cell => ((long)cell["lower"], (long)cell["upper"])));
        Assert.NotEmpty(again["changed"].AsArray());
        Assert.Contains("submit it again with --proof", cluster.Shuttle(["job", "result", "plain", .. files[..2]]).Error);
    }

    [Fact]
    public void A_job_that_is_stopped_and_cancelled_on_its_way_ends_with_the_undisturbed_digits()
    {
        var sampling = Sis(1, 400_000);
        var job = client.Wait(Submit(client, sampling, seconds: 0.1).Id, _ => { });
        Assert.Equal("stopped", (string)cluster.Shuttle("job", "status", job.Id, "--format", "json").Json["state"]);
        client.Resume(job, null);
        Here.Until(() => client.Status(job.Id) is { IsFinished: true } or { Progress.Done: > 0 }, "it has draws");
        job = client.Wait(client.Cancel(job.Id).Id, _ => { });
        Assert.Equal(job.State == JobState.Done ? 2 : 0, cluster.Shuttle("job", "resume", job.Id).ExitCode);
        Assert.Equal(Undisturbed(sampling), Result(client, job.Id, sampling));
        job = client.Status(job.Id);
        Assert.Equal((JobState.Done, true), (job.State, job.Epoch == 2 || job.Counters["unitsResumed"] > 0));
        using var redis = cluster.OpenRedis();
        Assert.False(redis.GetDatabase().KeyExists($"{{shuttle}}:journal:{job.Id}"));
    }

    [Fact]
    public void A_search_that_is_resumed_for_a_moment_keeps_every_bound_that_it_had()
    {
        var search = ClusterJobs.Bounds(15, "all-2", BoundsMethod.Sharp);
        string id = Submit(client, search).Id;
        BoundsResult Finished() =>
            (BoundsResult)Client.Commands.ClusterRun.Fetch(client, client.Wait(id, _ => { }), search, (_, _) => { }).Item1;
        using var redis = cluster.OpenRedis();
        Here.Until(() => redis.GetDatabase().HashLength($"{{shuttle}}:journal:{id}") >= 8, "it has found something");
        client.Cancel(id);
        var before = Finished();
        client.Resume(client.Status(id), 0.01);
        var after = Finished();
        Assert.Equal((JobState.Stopped, 2), (client.Status(id).State, client.Status(id).Epoch));
        Assert.DoesNotContain(
            Enumerable.Range(0, before.Proven.Count),
            i => after.Proven.Lower[i] < before.Proven.Lower[i] || after.Proven.Upper[i] > before.Proven.Upper[i]
                || after.Reached.Lower[i] > before.Reached.Lower[i] || after.Reached.Upper[i] < before.Reached.Upper[i]);
    }

    [Fact]
    public void Jobs_wait_for_the_memory_that_they_asked_for_and_owners_take_turns()
    {
        string Endless(string id, string user)
        {
            var request = Sis(1, long.MaxValue);
            var memory = JobMemory.For(request, 600_000_000, client.Silos());
            var job = new JobRecord(id, "test", id, memory.Budget, memory.SetAside, 1) { User = user };
            return client.Submit(job, JobFiles.Pack(request)).Id;
        }

        Endless("a1", "ann");
        Here.Until(() => client.Status("a1").State == JobState.Running, "the first runs");
        string[] waiting = [Endless("a2", "ann"), Endless("a3", "ann"), Endless("b1", "bob")];
        var list = cluster.Shuttle("job", "list", "--format", "json").Json;
        Assert.Equal([null, 2, 3, 1], list["jobs"].AsArray().Select(job => (int?)job["queuePlace"]));
        Assert.Equal("waits for 600 MB of memory", (string)list["jobs"][3]["waitReason"]);
        Assert.Equal((1, 3, 2), ((int)list["runningJobs"], (int)list["waitingJobs"], (int)list["owners"]));
        var refusal = Assert.Throws<InputException>(() => JobMemory.For(Sis(1, 1), 1L << 31, client.Silos()));
        Assert.StartsWith("--memory", refusal.Message);

        client.Cancel("a1");
        Here.Until(() => client.Jobs().Skip(1).Any(job => job.State == JobState.Running), "the next runs");
        Assert.Equal(JobState.Running, client.Status("b1").State);
        var cancelled = cluster.Shuttle(["job", "cancel", "unknown", .. waiting, "--format", "json"]);
        Assert.Equal(2, cancelled.ExitCode);
        Assert.Equal(waiting.Select(_ => "cancelled"), cancelled.Json["jobs"].AsArray().Select(job => (string)job["state"]));
        Assert.Equal(0, cluster.Shuttle(["job", "delete", "a1", .. waiting]).ExitCode);
        Assert.Empty(client.Jobs());
    }

    [Fact]
    public void A_job_that_cannot_fit_its_budget_is_refused_by_name_and_its_silo_goes_on()
    {
        var lattice = ClusterJobs.Bounds(16, "all-3", BoundsMethod.Shuttle);
        string id = Client.Commands.ClusterRun.Submit(client, lattice, new(1, 0, null, Memory: 1_000_000)).Id;
        Assert.Contains("raise --memory", Assert.Throws<InputException>(() => Result(client, id, lattice)).Message);
        Assert.Equal(Undisturbed(Sis(1, 100)), Result(client, Submit(client, Sis(1, 100)).Id, Sis(1, 100)));
    }

    public void Dispose()
    {
        client.Dispose();
        cluster.Dispose();
        scratch.Dispose();
    }
}
