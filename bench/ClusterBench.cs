using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Silo;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tests.Support;
using static Shuttle.Bench.Workbench;
using static Shuttle.Tests.Support.ClusterJobs;

namespace Shuttle.Bench;

/// <summary>What a standing cluster costs.</summary>
internal static class ClusterBench
{
    public static void Overhead(Workbench bench)
    {
        using (var silo = LocalCluster.Start([bench.Program], 1, 4))
        {
            double rate = 30_000 / Median(3, () => EchoWorkload.Time(new ClusterRunner(silo.Grains, silo.Workers), 30_000, 1));
            Row("one coordinator, empty messages", $"{rate:N0} a second", "5,000", rate >= 5000);
        }

        string[] job = ["test", Data("abortion.csv"), "--margins", "all-3", "--method", "sis", "--seed", "1", "--samples", "2e6"];
        double local = bench.Shuttle([.. job, "--threads", "1"]).Seconds;
        using var cluster = Start(bench, 1);
        double remote = Time(() => _ = cluster.Shuttle([.. job, "--format", "json"]).Json);
        Row(
            "SIS on a standing silo against in-process, one thread, whole command",
            $"{remote:F1} s against {local:F1} s: {(remote / local) - 1:+0%;−0%}",
            "at most 10% slower",
            remote <= 1.1 * local);
    }

    /// <summary>Each client waits for one job before it submits the next.</summary>
    public static void ManyClients(Workbench bench)
    {
        const int Jobs = 2000, Clients = 32;
        using var cluster = Start(bench, 2);
        Request[] jobs = [.. Enumerable.Range(0, Jobs).Select(seed => seed % 4 == 0 ? Small(seed) : (Request)Sis(seed, 500))];
        var (results, resident, finished) = (new byte[Jobs][], new long[Jobs], 0);
        ClusterClient[] clients = [.. Enumerable.Range(0, Clients).Select(_ => cluster.Connect())];
        double seconds = Time(() => DedicatedThreads.For(Clients, Clients, (_, first) =>
        {
            using var client = clients[first];
            for (int index = first; index < Jobs; index += Clients)
            {
                results[index] = Result(client, Submit(client, jobs[index]).Id, jobs[index]);
                resident[Interlocked.Increment(ref finished) - 1] = cluster.Silos.Sum(Resident) / cluster.Silos.Count;
            }
        }));
        int same = jobs.Zip(results).Count(pair => Undisturbed(pair.First).SequenceEqual(pair.Second));
        double[] quarters = [.. resident.Chunk(Jobs / 4).Select(quarter => quarter.Average())];
        Row(
            $"{Jobs:N0} small jobs from {Clients} clients at once",
            $"{same:N0} right, in {seconds:F0} s; a silo's mean memory in each quarter: "
                + string.Join(", ", quarters.Select(Sizes.Text)),
            "all right; the last quarter within 5% of the third",
            same == Jobs && quarters[3] <= 1.05 * quarters[2]);
    }

    /// <summary>One user's thousand jobs are each longer than the whole measurement.</summary>
    public static void Fairness(Workbench bench)
    {
        using var cluster = Start(bench, 1);
        using var client = cluster.Connect();
        string Queue(Request request, string id, string user)
        {
            var memory = JobMemory.For(request, null, client.Silos());
            var job = new JobRecord(id, request.Command, id, memory.Budget, memory.SetAside, 1) { User = user };
            return client.Submit(job, JobFiles.Pack(request)).Id;
        }

        var endless = Sis(1, long.MaxValue);
        string[] crowd = [.. Enumerable.Range(0, 1000).Select(number => Queue(endless, $"ann-{number}", "ann"))];
        var small = client.Wait(Queue(Sis(2, 2000), "bob", "bob"), _ => { });
        double started = (small.Started - small.Submitted)!.Value.TotalSeconds;
        Row(
            $"one small job behind {crowd.Length:N0} of another owner's",
            $"starts after {started:F2} s, and is {small.State} after {small.ComputeSeconds:F1} s more",
            "starts within 2 s of a free thread",
            started <= 2);
    }

    /// <summary>The baseline is the program that SHUTTLE_BASELINE names, such as the last release.</summary>
    public static void SiloStart(Workbench bench)
    {
        string baseline = Environment.GetEnvironmentVariable("SHUTTLE_BASELINE")
            ?? throw new FileNotFoundException("set SHUTTLE_BASELINE to the program to compare with");
        string[] job = ["bounds", Data("nltcs.csv"), "--margins", StartupBench.PaperMargins, "--method", "shuttle"];
        double Extra(string program) => Median(7, () => Execute(program, [.. job, "--silos", "2"]).Seconds)
            - Median(7, () => Execute(program, [.. job, "--threads", "2"]).Seconds);
        double before = Extra(baseline), now = Extra(bench.Program);
        Row(
            "the 2^16 shuttle: what two local silos take beyond two threads",
            $"{now:F2} s against the baseline's {before:F2} s: {now / before:P0}",
            "half",
            now <= before / 2);
    }

    public static StandingCluster Start(Workbench bench, int silos, bool proxied = false)
    {
        Here.Program = Here.IsInstalled("redis-server")
            ? bench.Program
            : throw new FileNotFoundException("redis-server is not installed");
        var cluster = new StandingCluster { IsProxied = proxied };
        cluster.Grow(silos);
        return cluster;
    }

    private static BoundsRequest Small(int seed)
    {
        var problem = SyntheticTables.Survey(5, 200, seed, "all-2");
        return new BoundsRequest(problem, CellSelection.All(problem), BoundsMethod.Sharp);
    }

    private static long Resident(SiloProcess silo)
    {
        using var process = System.Diagnostics.Process.GetProcessById(silo.Process.Id);
        return process.WorkingSet64;
    }
}
