using System.Collections.Concurrent;
using System.Diagnostics;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Silo;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tests.Kernels;

namespace Shuttle.Tests.Cluster;

public class LocalSiloTests
{
    [Fact]
    public void One_to_four_silos_give_what_threads_give()
    {
        using var cluster = LocalCluster.Start([Here.Program], 4, 1);
        RunContext On(int silos) => new(new ClusterRunner(cluster.Grains, () => cluster.Workers()[..silos]));
        Needs.ForSeeds(16, seed =>
        {
            var job = LatticeTests.Job(seed / 4, new[] { 65_535, 1L << 31, 1L << 40 }[seed % 3]);
            LatticeTests.AssertSame(
                GeneralizedShuttle.Run(job, Here.Threads()).Bounds, GeneralizedShuttle.Run(job, On(1 + (seed % 4))).Bounds);
        });

        Problem czech = Here.Load("czech.csv", "all-4").Problem, abortion = Here.Load("abortion.csv", "all-3").Problem;
        Problem square = RandomProblems.Table(
            [3, 3, 3], RandomProblems.Scatter(new Shuttle.Kernels.RandomStream(1), 27, 300), "all-2");
        var sampling = new SamplingOptions(1, 20_000);
        Request[] analyses = [
            new BoundsRequest(czech, CellSelection.All(czech), BoundsMethod.Sharp),
            new BoundsRequest(czech, CellSelection.All(czech), BoundsMethod.Lp),
            new CountRequest(square, SearchMethod.Exact, sampling),
            new CountRequest(abortion, SearchMethod.Sis, sampling),
            new TestRequest(
                RandomProblems.Table(
                    [4, 4], [.. RandomProblems.Scatter(new Shuttle.Kernels.RandomStream(1), 15, 130), 30], "all-1"),
                SearchMethod.Exact,
                Statistic.Probability,
                Target.Hypergeometric,
                sampling),
            new TestRequest(czech, SearchMethod.Mcmc, Statistic.G2, Target.Hypergeometric, sampling)
            {
                Chains = new ChainOptions { Global = true },
            },
            new ImputeRequest(
                czech,
                czech.Margins,
                null,
                new CellSelection([0], []),
                sampling with { Samples = 400 },
                new ChainOptions { Global = true })];
        foreach (var (number, analysis) in analyses.Index())
        {
            int units = 0;
            var silos = new RunContext(
                new ClusterRunner(cluster.Grains, () => cluster.Workers()[..(1 + (number % 3))]) { Observe = _ => units++ });
            Assert.Equal(JobFiles.Pack(analysis.Answer(Here.Threads(2))), JobFiles.Pack(analysis.Answer(silos)));
            Assert.True(units > 0, $"analysis {number} never reached a silo");
        }

        // As many units as silos, each long enough for all to have asked: none waits at one silo while another is idle.
        ConcurrentQueue<SiloAddress> used = [];
        new CountRequest(abortion, SearchMethod.Sis, sampling with { Samples = 40_000 }).Run(
            new RunContext(new ClusterRunner(cluster.Grains, cluster.Workers) { Observe = sample => used.Enqueue(sample.Silo) })
            {
                Batch = 10_000,
            });
        Assert.Equal(4, used.Distinct().Count());
    }

    [Fact]
    public async Task Killing_the_first_silo_with_more_slots_than_the_job_has_units_changes_no_result()
    {
        using var cluster = LocalCluster.Start([Here.Program], 2, 8);
        var chains = new TestRequest(
            Here.Load("czech.csv", Here.CzechSix).Problem,
            SearchMethod.Mcmc,
            Statistic.G2,
            Target.Hypergeometric,
            new SamplingOptions(1, 40_000))
        { Chains = new ChainOptions { Thin = 1000 } };
        int units = 0;
        void KillEarly(UnitSample _)
        {
            if (Interlocked.Increment(ref units) == 3)
            {
                cluster.Processes[0].Kill();
            }
        }

        var run = DedicatedThreads.Start(() => chains.Run(new RunContext(new ClusterRunner(cluster.Grains, cluster.Workers)
        {
            Observe = KillEarly,
            IdleTimeout = TimeSpan.FromMinutes(1),
        })));
        Assert.Equal(ClusterJobs.Undisturbed(chains), JobFiles.Pack(await run.WaitAsync(TimeSpan.FromMinutes(3))));
        Assert.True(units > 6, "the job was over before the kill");
    }

    [Fact]
    public void A_killed_client_leaves_no_silo_behind()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "children are found through /proc");
        using var client = Here.Start(
            Here.Program, ["sample", "examples/czech.csv", "--margins", "all-4", "--samples", "1e12", "--silos", "2"]);
        client.StandardOutput.ReadLine();
        string[] silos = [.. Process.GetProcesses().Select(process => $"/proc/{process.Id}/stat")
            .Where(stat => Stat(stat) is [_, var parent, ..] && parent == $"{client.Id}")];
        Assert.Equal(2, silos.Length);
        client.Kill();
        Here.Until(() => silos.All(stat => Stat(stat) is [] or ["Z", ..]), "the silos have gone");
    }

    [Fact]
    public void A_study_measures_each_combination_and_labels_its_projections()
    {
        using var scratch = new Scratch();
        var study = Here.Shuttle(
            "cluster",
            "study",
            "--size",
            "small",
            "--batches",
            "64",
            "--threads",
            $"{Environment.ProcessorCount}",
            "--format",
            "json",
            "--html",
            scratch["s.html"]).Json;
        Assert.Equal(
            [false, true, false, true, false, true, false, true],
            study["runs"].AsArray().Select(run => (bool)run["oversubscribed"]));
        Assert.All(
            study["runs"].AsArray(),
            run => Assert.True((double)run["throughput"] > 0 && (double)run["latencyP99"] >= (double)run["latencyP50"]));
        Assert.All(
            study["runs"].AsArray().Concat(study["atScale"].AsArray()),
            run => Assert.True((double)run["saturationWorkers"] > 0 && (double)run["coordinatorSecondsPerUnit"] > 0));
        Assert.All(study["runs"].AsArray(), run => Assert.Equal((int)run["silos"] == 1, (double)run["machineLimit"] == 1));
        Assert.All(
            study["processes"].AsArray().Where(process => (string)process["process"] != "coordinator"),
            silo => Assert.InRange((double)silo["busyShare"], 0, 1));
        Assert.Equal(
            [56, 1000, 56, 1000, 56, 1000, 56, 1000], study["projections"].AsArray().Select(each => (int)each["cores"]));
        Assert.Contains("Projections, not measurements", File.ReadAllText(scratch["s.html"]));
    }

    [Fact]
    public void A_lost_unit_is_run_again_and_merged_once_and_one_that_is_always_lost_fails_its_job()
    {
        List<byte> taken = [];
        using var plan = new OrderedPlan<byte, byte[]>([1, 2, 3], result => { taken.Add(result[0]); return true; }, () => 8);
        var dispatcher = new Dispatcher<Numbered<byte>, byte[]>(plan, default);
        Assert.NotNull(dispatcher.Serve(unit => unit.Unit == 2 ? throw new WorkerLostException("it died") : [unit.Unit]));
        Assert.Null(dispatcher.Serve(unit => [unit.Unit]));
        Assert.Equal([1, 2, 3], taken);

        using var doomed = new OrderedPlan<byte, byte[]>([1], _ => true, () => 8);
        dispatcher = new(doomed, default);
        Assert.Contains(
            "it died",
            Assert.Throws<InvalidOperationException>(() => Enumerable.Range(0, 20)
                .Select(_ => dispatcher.Serve(_ => throw new WorkerLostException("it died"))).ToList()).Message);
    }

    [Fact]
    public void Units_that_are_lost_together_are_run_again_one_by_one()
    {
        List<byte> taken = [];
        List<int> sizes = [];
        using var plan = new OrderedPlan<byte, byte[]>(
            [1, 2, 3, 4, 5], result => { taken.Add(result[0]); return true; }, () => 8);
        var dispatcher = new Dispatcher<Numbered<byte>, byte[]>(plan, default);
        Assert.NotNull(dispatcher.Serve(_ => throw new WorkerLostException("it died"), () => 3));
        byte[][] Execute(Numbered<byte>[] units)
        {
            sizes.Add(units.Length);
            return Array.ConvertAll(units, unit => new[] { unit.Unit });
        }

        Assert.Null(dispatcher.Serve(Execute, () => 3));
        Assert.Equal([1, 1, 1, 2], sizes);
        Assert.Equal([1, 2, 3, 4, 5], taken);
    }

    [Theory]
    [InlineData(1000, 100, 130)]
    [InlineData(1000, 100_000, 10)]
    [InlineData(100_000, 100, 256)]
    public void Messages_grow_until_one_coordinator_feeds_all_workers(int workers, int bytesEach, int units)
    {
        // Units of 20 ms, and a coordinator that takes 1 ms beside Orleans' 0.3.
        var sizer = new MessageSizer();
        for (int message = 0; message < 40; message++)
        {
            var sample = new UnitSample(null, sizer.Units, 0, 0.02 * sizer.Units, (long)bytesEach * sizer.Units);
            sizer.Observe(sample with { Handling = 0.001 }, workers);
        }

        Assert.InRange(sizer.Units, units - 1, units);
    }

    // The fields after the command's name: state, parent and so on.
    private static string[] Stat(string path)
    {
        try
        {
            return File.ReadAllText(path).Split(") ")[^1].Split(' ');
        }
        catch (IOException)
        {
            return [];
        }
    }
}
