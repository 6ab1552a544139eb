using System.Security.Cryptography;
using Shuttle.Client.Commands;
using Shuttle.Client.Reports;
using Shuttle.Grains.Jobs;
using Shuttle.Kernels;
using Shuttle.Silo;
using Shuttle.Tables.Bounds;
using Shuttle.Tests.Support;
using static Shuttle.Bench.Workbench;
using static Shuttle.Tests.Support.ClusterJobs;

namespace Shuttle.Bench;

/// <summary>What a standing cluster survives, and how soon it recovers.</summary>
internal static class FaultBench
{
    private const int Faults = 1000, FaultsEach = 20;

    // Beside the three long workloads, one of these is submitted before each fault. PROOF and TABLE stand for files.
    private static readonly string[] Commands =
    [
        "bounds examples/czech.csv --margins all-4 --proof PROOF",
        "verify examples/czech.csv --margins all-4 --proof PROOF",
        "audit --release examples/clinics.csv --small 2",
        "protect examples/visits.csv --small 2 --output TABLE",
        "count examples/abortion.csv --margins all-3 --method sis --samples 100000 --seed 1",
        "enumerate examples/oesophageal.csv --margins all-2",
        "test examples/czech.csv --margins all-4 --method mcmc --samples 20000 --seed 1",
        "sample examples/czech.csv --margins all-4 --samples 20000 --seed 1",
        "impute examples/czech.csv --margins all-4 --fit all-5 --cells small --samples 2000 --seed 1",
        "basis examples/oesophageal.csv --margins all-2",
    ];

    // Each is given the cluster, a silo, and a length of time. One in five is long enough for a silo to be voted out.
    private static readonly (string Name, Action<StandingCluster, SiloProcess, int> Strike)[] Kinds =
    [
        ("kill", (cluster, silo, _) => cluster.Kill(silo)),
        ("drain", (_, silo, _) => Drain(silo)),
        ("freeze", (_, silo, time) => During(
            time, () => Here.Signal(silo.Process, "STOP"), () => Here.Signal(silo.Process, "CONT"))),
        ("Redis killed", (cluster, _, time) => During(time, cluster.KillRedis, () => cluster.StartRedis())),
        ("partition between silos", (cluster, _, time) => Cut(time, [.. cluster.Silos.Select(silo => silo.Proxies[0])])),
        ("partition from Redis", (_, silo, time) => Cut(time, silo.Proxies[2])),
        ("partition from all", (cluster, silo, time) => Cut(
            time, [.. cluster.Silos.Select(other => other.Proxies[0]), .. silo.Proxies])),
        ("delay", (_, silo, time) => During(
            time,
            () => Array.ForEach(silo.Proxies, proxy => proxy.DelayMilliseconds = 20 + (time % 400)),
            () => Array.ForEach(silo.Proxies, proxy => proxy.DelayMilliseconds = 0))),
        ("connections dropped", (cluster, _, _) => Drop(cluster)),
        ("messages lost", (cluster, silo, time) => During(
            time / 4,
            () => Array.ForEach(silo.Proxies, proxy => proxy.IsCut = true),
            () =>
            {
                Drop(cluster);
                Array.ForEach(silo.Proxies, proxy => proxy.IsCut = false);
            })),
    ];

    /// <summary>
    /// Each fault strikes while one job of each long workload is unfinished, and just after a job of some command was submitted.
    /// Before every third fault a job is cancelled, and it is resumed after the fault. A silo that exits is replaced.
    /// </summary>
    public static void Seeded(Workbench bench)
    {
        Request[] lengthy = [Bounds(15, "all-3", BoundsMethod.Shuttle), Bounds(10, "all-2", BoundsMethod.Sharp), Sis(1, 400_000)];
        Request[] requests = [.. lengthy, .. Requests(bench)];
        string[] expected = Array.ConvertAll(
            requests, request => Digest(request, emit => request.Answer(Here.Threads(2) with { Emit = emit })));
        int faults = 0, jobs = 0, same = 0, restarts = 0, resumed = 0;
        foreach (int seed in Pieces.Of(Faults / FaultsEach))
        {
            using var cluster = ClusterBench.Start(bench, 2, proxied: true);
            using var client = cluster.Connect();
            List<(int Request, string Id)> submitted = [];
            var random = new RandomStream(seed);
            var kinds = Enumerable.Range(0, FaultsEach).Select(n => Kinds[n % Kinds.Length]).OrderBy(_ => random.NextDouble());
            foreach (var (number, kind) in kinds.Index())
            {
                bool IsIdle(int request) =>
                    submitted.FindLast(job => job.Request == request).Id is not { } id || client.Status(id).IsFinished;
                int command = lengthy.Length + (number % Commands.Length);
                foreach (int request in Enumerable.Range(0, lengthy.Length).Where(IsIdle).Append(command))
                {
                    submitted.Add((request, Submit(client, requests[request]).Id));
                }

                Thread.Sleep(200 + random.Next(1000));
                var cancelled = number % 3 == 0 ? client.Cancel(submitted[^(1 + random.Next(3))].Id) : null;
                var (silo, time) = (cluster.Silos[random.Next(2)], random.Next(5) == 0 ? 12_000 : 500 + random.Next(2500));
                Console.Error.WriteLine($"{DateTime.UtcNow:T} seed {seed}, fault {++faults}: {kind.Name}, {time} ms");
                kind.Strike(cluster, silo, time);
                Supervise(cluster);
                if (cancelled is not null && client.Wait(cancelled.Id, _ => Supervise(cluster)) is { IsResumable: true } stopped)
                {
                    client.Resume(stopped, null);
                    resumed++;
                }
            }

            foreach (var (index, id) in submitted)
            {
                var job = client.Wait(id, _ => Supervise(cluster));
                var request = requests[index];
                bool isSame = job.State == JobState.Done
                    && Digest(request, emit => ClusterRun.Fetch(client, job, request, emit).Item1) == expected[index];
                jobs++;
                restarts += job.Epoch - 1;
                same += isSame ? 1 : 0;
                Console.Error.Write(isSame ? "" : $"job {id} of {job.Command} differs; it is {job.State}. {job.Error}\n");
            }
        }

        Row(
            $"{faults} seeded faults of {Kinds.Length} kinds, over all commands",
            $"{same} of {jobs} jobs gave the undisturbed result, after {restarts} new starts and {resumed} resumptions",
            $"{Faults:N0} faults; none lost or changed",
            faults >= Faults && same == jobs);
    }

    public static void Recovery(Workbench bench)
    {
        using var cluster = ClusterBench.Start(bench, 2, proxied: true);
        using var client = cluster.Connect();
        (string What, bool Coordinator, Action<SiloProcess> Strike)[] faults = [
            ("`kill -9` of a worker", false, cluster.Kill),
            ("`kill -9` of the coordinator", true, cluster.Kill),
            ("the coordinator froze", true, silo => Here.Signal(silo.Process, "STOP")),
            ("the coordinator lost Redis", true, silo => silo.Proxies[2].IsCut = true)];
        using var redis = cluster.OpenRedis();
        var store = new JobStore(redis, ClusterAccess.ClusterId);
        string id = Submit(client, Sis(1, long.MaxValue)).Id;
        JobRecord Job() => store.Get(id).GetAwaiter().GetResult()!;
        foreach (var (what, coordinator, strike) in faults)
        {
            cluster.Grow(2);
            Thread.Sleep(2000);
            Here.Until(() => Job().Progress?.Done > 0, "the job is under way");
            var victim = cluster.Silos.First(silo => silo == cluster.At(Job().Coordinator) == coordinator);
            double seconds = Time(() =>
            {
                // By then, whatever could be merged without the victim has been.
                strike(victim);
                Thread.Sleep(1500);
                long before = Job().Progress?.Done ?? 0;
                Here.Until(() => Job().Progress?.Done > before, "work is going again");
            });
            Row($"work going again after {what}", $"{seconds:F1} s", "within 15 s", seconds <= 15);
            cluster.Kill(victim);
        }
    }

    public static void DyingCoordinator(Workbench bench)
    {
        using var cluster = ClusterBench.Start(bench, 1);
        using var client = cluster.Connect();
        var job = Submit(client, Sis(1, long.MaxValue));
        int deaths = 0;
        while (deaths < 20)
        {
            Here.Until(() => (job = client.Status(job.Id)).IsFinished || job.Epoch > deaths, "the job has started again");
            if (job.IsFinished)
            {
                break;
            }

            cluster.Restart(cluster.Silos[0]);
            deaths++;
        }

        Row(
            "a job whose coordinator is killed at each start",
            $"after {deaths} deaths: {job.Error}",
            "fails with the reason",
            job.State == JobState.Failed);
    }

    // As the command line makes them.
    private static Request[] Requests(Workbench bench)
    {
        using var cluster = ClusterBench.Start(bench, 1);
        using var client = cluster.Connect();
        string WithFiles(string word) =>
            word switch { "PROOF" => bench.Scratch("proof"), "TABLE" => bench.Scratch("table.csv"), _ => word };
        Array.ForEach(Commands, command => cluster.Shuttle([.. command.Split().Select(WithFiles)]));
        return Array.ConvertAll(client.Jobs(), job => ClusterRun.ReadInput(client, job));
    }

    // The report, the streamed tables and the table to publish. Which witness a proof holds may depend on timing.
    private static string Digest(Request request, Func<Action<long[], double?>, AnalysisResult> run)
    {
        using var bytes = new MemoryStream();
        var result = run((counts, weight) => bytes.Write(Wire.Write((counts, weight))));
        CommandTable.Find(request.Command)!.Report(request, result, new RunFacts(1, 0, 0, [])).Write(ReportFormat.Json, bytes);
        Array.Find(result.Attachments, file => file.Kind == AttachmentKind.Table)?.WriteTo(bytes);
        return Convert.ToHexString(SHA256.HashData(bytes.ToArray()));
    }

    private static void Drain(SiloProcess silo)
    {
        Here.Signal(silo.Process, "TERM");
        silo.Process.WaitForExit();
    }

    private static void During(int milliseconds, Action begin, Action end)
    {
        begin();
        Thread.Sleep(milliseconds);
        end();
    }

    private static void Cut(int milliseconds, params FaultProxy[] proxies) => During(
        milliseconds,
        () => Array.ForEach(proxies, proxy => proxy.IsCut = true),
        () => Array.ForEach(proxies, proxy => proxy.IsCut = false));

    private static void Drop(StandingCluster cluster) =>
        cluster.Silos.ForEach(silo => Array.ForEach(silo.Proxies, proxy => proxy.Drop()));

    private static void Supervise(StandingCluster cluster)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                cluster.Grow(2);
                return;
            }
            catch (InvalidOperationException) when (attempt < 5)
            {
                // A silo learnt only now that it had been voted out.
            }
        }
    }
}
