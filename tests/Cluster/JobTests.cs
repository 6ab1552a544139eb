using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;

namespace Shuttle.Tests.Cluster;

public class JobTests
{
    [Fact]
    public void Jobs_are_stored_shared_cancelled_and_deleted()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        using var scratch = new Scratch();
        cluster.Grow(1);
        string[] endless = [
            "count", "examples/abortion.csv", "--margins", "all-3", "--method", "sis", "--samples", "1e12", "--detach",
            "--job-id", "long", "--seed", "1"];
        Assert.Equal(["long\n", "long\n"], new[] { cluster.Shuttle(endless).Output, cluster.Shuttle(endless).Output });
        Assert.Contains("another job", cluster.Shuttle([.. endless[..^1], "2"]).Error);

        // These pass the endless job on the silo's one thread. The last has a result of several chunks.
        foreach (string job in new[]
        {
            "bounds examples/czech.csv --margins all-4",
            "audit --release examples/clinics.csv --fail-on-disclosure",
            "sample examples/czech.csv --margins all-4 --samples 9000 --seed 1",
        })
        {
            string[] arguments = [.. job.Split(' '), "--format", "json"];
            Ran local = Here.Shuttle(arguments),
                stored = cluster.Shuttle(
                    "job", "result", cluster.Shuttle([.. arguments, "--detach"]).Output.Trim(), "--wait", "--format", "json");
            Assert.Equal((local.ExitCode, local.Stable), (stored.ExitCode, stored.Stable));
        }

        string[] proven = ["examples/czech.csv", "--margins", "all-4", "--proof", scratch["proof"], "--format", "json"];
        Assert.Equal(0, cluster.Shuttle(["bounds", .. proven, "--job-id", "proven"]).ExitCode);
        Assert.Equal(64, Here.Shuttle(["verify", .. proven]).Json["cells"].AsArray().Count(cell => (bool)cell["sharp"]));

        var refused = cluster.Shuttle("count", "--release", scratch.Write("open.csv", "a,count\nx,>1\n"));
        Assert.True(refused.ExitCode == 2 && refused.Error.Contains("infinitely many", StringComparison.Ordinal), refused.Error);
        Assert.Equal(
            ["running", "done", "done", "done", "done", "failed"],
            cluster.Shuttle("job", "list", "--format", "json").Json["jobs"].AsArray().Select(job => (string)job["state"]));
        Assert.Single(cluster.Shuttle("cluster", "status", "--format", "json").Json["silos"].AsArray());
        Assert.Equal("cancelled", (string)cluster.Shuttle("job", "cancel", "long", "--format", "json").Json["state"]);
        var partial = cluster.Shuttle("job", "result", "long", "--format", "json");
        Assert.Equal(4, partial.ExitCode);
        Assert.Equal(Math.Log10(83_087_976), (double)partial.Json["log10Tables"], 5 * (double)partial.Json["log10StandardError"]);
        cluster.Shuttle("job", "delete", "long");
        Assert.Contains("there is no job", cluster.Shuttle("job", "status", "long").Error);
    }

    [Fact]
    public void A_job_stops_at_its_time_limit_outlives_a_terminated_client_and_fails_when_Redis_is_full()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster(port => ["--port", $"{port}", "--maxmemory", "8mb"]);
        cluster.Grow(1);
        string[] endless = ["examples/czech.csv", "--margins", "all-4", "--method", "sis", "--samples", "1e12"];
        Assert.Equal(4, cluster.Shuttle(["count", .. endless, "--time-limit", "1"]).ExitCode);

        using var client = cluster.Connect();
        var waiting = Here.Start(Here.Program, ["count", .. endless, "--job-id", "kept"], cluster.Environment);
        Here.Until(() => client.Jobs().Length == 2, "the job is stored");
        Here.Signal(waiting, "TERM");
        Assert.Contains("job kept goes on", Here.Finish(waiting).Error);
        Assert.False(client.Status("kept").CancelRequested);
        client.Delete("kept");

        var full = cluster.Shuttle(["sample", .. endless]);
        Assert.Equal((2, true), (full.ExitCode, full.Error.Contains("no room", StringComparison.Ordinal)));
        Assert.Equal(0, cluster.Shuttle("bounds", "examples/czech.csv", "--margins", "all-5").ExitCode);
    }

    [Fact]
    public void An_input_and_a_result_of_several_chunks_arrive_whole()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        cluster.Grow(1);
        using var client = cluster.Connect();
        var random = new Shuttle.Kernels.RandomStream(1);
        var problem = RandomProblems.Table([500, 500], [.. new long[250_000].Select(_ => random.Next(1L << 30))], "all-2");
        var bounds = new BoundsRequest(problem, CellSelection.All(problem), BoundsMethod.Sharp);
        var job = client.Wait(ClusterJobs.Submit(client, bounds).Id, _ => { });
        Assert.True(job is { InputChunks: > 1, ResultChunks: > 1 }, $"{job}");
        Assert.Equal(ClusterJobs.Undisturbed(bounds), ClusterJobs.Result(client, job.Id, bounds));
    }

    [Fact]
    public void Stored_jobs_of_version_1_still_open_and_run_and_old_ones_expire()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        using var redis = cluster.OpenRedis();
        var fixture = cluster.Restore("jobs-v1.json");
        cluster.Grow(1);
        foreach (var (id, expected) in fixture["results"].AsObject())
        {
            var result = cluster.Shuttle("job", "result", id, "--wait", "--format", "json").Json;
            Assert.All(
                expected.AsObject(),
                field => Assert.True(
                    System.Text.Json.Nodes.JsonNode.DeepEquals(field.Value, result[field.Key]), $"{id}: {field.Key}"));
        }

        Here.Signal(cluster.Silos[0].Process, "TERM");
        cluster.Silos[0].Process.WaitForExit();
        cluster.Grow(1, 1, "--keep-hours", "0.0001");
        Here.Until(
            () => redis.GetDatabase().HashLength("{shuttle}:jobs") == 0
                && !redis.GetDatabase().KeyExists("{shuttle}:chunks:bounds"),
            "the jobs have expired");
    }

    [Fact]
    public void One_trace_runs_from_the_client_through_every_unit_and_holds_no_counts_or_labels()
    {
        Needs.Tool("redis-server");
        using var scratch = new Scratch();
        using var receiver = new HttpListener { Prefixes = { $"http://127.0.0.1:{Ports.Next()}/" } };
        ConcurrentQueue<(string Path, byte[] Body)> received = [];
        receiver.Start();
        _ = Task.Run(async () =>
        {
            while (await receiver.GetContextAsync() is var context)
            {
                using var body = new MemoryStream();
                await context.Request.InputStream.CopyToAsync(body);
                received.Enqueue((context.Request.Url.AbsolutePath, body.ToArray()));
                context.Response.Close();
            }
        });

        using var cluster = new StandingCluster();
        foreach (var (name, value) in new[]
        {
            ("EXPORTER_OTLP_ENDPOINT", receiver.Prefixes.First()),
            ("EXPORTER_OTLP_TRACES_ENDPOINT", $"{receiver.Prefixes.First()}spans"),
            ("EXPORTER_OTLP_PROTOCOL", "http/protobuf"),
            ("BSP_SCHEDULE_DELAY", "100"),
            ("METRIC_EXPORT_INTERVAL", "500"),
        })
        {
            cluster.Environment[$"OTEL_{name}"] = value;
        }

        cluster.Grow(1);
        string table = scratch.Write(
            "t.csv", "diagnosis,village,count\nleprosy,Smallby,7654321\nleprosy,Bigton,3\ngout,Smallby,5\ngout,Bigton,9\n");
        Assert.Equal(0, cluster.Shuttle("count", table, "--margins", "all-1", "--method", "sis", "--samples", "30000").ExitCode);

        // In OTLP's protobuf, spans lie at fields 1, 2, 2; a span's trace is its field 1, its name 5, and its attributes 9.
        List<(string Trace, string Name, string[] Keys)> Spans() => [.. received.Where(request => request.Path == "/spans")
            .SelectMany(request => Fields(request.Body, 1)).SelectMany(resource => Fields(resource, 2))
            .SelectMany(scope => Fields(scope, 2))
            .Select(span => (
                Convert.ToHexString(Fields(span, 1).Single()),
                Encoding.UTF8.GetString(Fields(span, 5).Single()),
                Fields(span, 9).Select(attribute => Encoding.UTF8.GetString(Fields(attribute, 1).Single())).ToArray()))];
        Here.Until(
            () => Spans().Count >= 6
                && received.Any(
                    request => Encoding.Latin1.GetString(request.Body).Contains("shuttle.samples", StringComparison.Ordinal)),
            "the telemetry has arrived");
        Assert.Equal(["job", "submit", "unit", "unit", "unit", "unit"], Spans().Select(span => span.Name).Order());
        Assert.Single(Spans().DistinctBy(span => span.Trace));
        Assert.Equal(
            ["shuttle.command", "shuttle.job", "shuttle.start", "shuttle.workload"],
            Spans().SelectMany(span => span.Keys).Distinct().Order());
        string metrics = StandingCluster.Get(cluster.Silos[0], "/metrics");
        Assert.Contains("\nshuttle_samples 30000\n", metrics);
        Assert.Contains("# TYPE shuttle_samples_total counter\nshuttle_samples_total 30000\n", metrics);
        Assert.Contains("shuttle_unit_seconds_bucket{le=\"0.03\"}", metrics);
        Assert.All(
            "sweeps bytes_exchanged bounds_closed retries queue_depth".Split(),
            name => Assert.Contains($"\nshuttle_{name} ", metrics));
        Assert.DoesNotMatch(
            "diagnosis|leprosy|Smallby|7654321",
            string.Concat([metrics, .. cluster.Log, .. received.Select(request => Encoding.Latin1.GetString(request.Body))]));
    }

    private static IEnumerable<byte[]> Fields(byte[] message, int number)
    {
        using var input = new Google.Protobuf.CodedInputStream(message);
        for (uint tag; (tag = input.ReadTag()) != 0;)
        {
            if (tag == ((number << 3) | 2))
            {
                yield return input.ReadBytes().ToByteArray();
            }
            else
            {
                input.SkipLastField();
            }
        }
    }
}
