using System.Collections.Concurrent;
using System.Diagnostics;
using Shuttle.Grains;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Inference.Sampling;

namespace Shuttle.Client.Studies;

/// <param name="Silos">In increasing order.</param>
/// <param name="Size">0 to 2.</param>
internal sealed record StudyPlan(string[] Workloads, int[] Silos, int[] Batches, int Size)
{
    public static readonly string[] AllWorkloads = ["shuttle", "sharp", "dense", "sis"];
}

/// <summary>Runs generated jobs with this process as their coordinator, timing every unit.</summary>
/// <param name="coresOf">How many processor cores some silos have between them.</param>
internal sealed class ThroughputStudy(IGrainFactory grains, WorkerSilo[] workers, Func<WorkerSilo[], int> coresOf)
{
    public const int ManyWorkers = 1000;

    // For a message with nothing in it, and for each byte of a large one.
    private (double Seconds, double CpuSeconds) empty, large;

    public StudyResult Run(StudyPlan plan)
    {
        using var progress = new ProgressLine();
        List<StudyRun> runs = [];
        Dictionary<string, CoordinatorLoad> atScale = [];
        int all = plan.Silos[^1];
        empty = Echo(all, plan.Size == 0 ? 500 : 10_000, 0);
        large = Echo(all, 10 + (15 * plan.Size), 1 << 20);
        foreach (string workload in plan.Workloads)
        {
            void Show() => progress.Show(new Progress(
                $"studying {workload}", runs.Count, plan.Workloads.Length * plan.Batches.Length * plan.Silos.Length));

            // Once unmeasured, so that every process has compiled the code.
            Show();
            Sample(Job(workload, Math.Min(1, plan.Size)).Request, all, plan.Batches[^1]);
            var (request, work) = Job(workload, plan.Size);
            double alone = Independent(request, 1);
            var limits = plan.Silos.ToDictionary(silos => silos, silos => silos == 1 ? 1 : Independent(request, silos) / alone);
            foreach (var (batch, silos) in plan.Batches.SelectMany(batch => plan.Silos.Select(silos => (batch, silos))))
            {
                Show();
                runs.Add(Measure(workload, request, work, workers[..silos], batch, limits[silos]));
            }

            if (workload != "shuttle")
            {
                // A job of the next size, which is long enough to have messages of that length.
                using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(0.5 + (10 * plan.Size * plan.Size)));
                atScale[workload] = Load(Sample(Job(workload, plan.Size + 1).Request, all, null, ManyWorkers, limit.Token));
            }
        }

        return new StudyResult([.. runs], empty.Seconds, large.Seconds) { AtScale = atScale };
    }

    /// <summary>The time for each unit, or each byte if they have any, at full speed; and this process's part of it.</summary>
    private (double Seconds, double CpuSeconds) Echo(int silos, int units, int bytesEach)
    {
        // More slots than threads, so that the coordinator never waits.
        var runner = new ClusterRunner(
            grains, () => [.. workers[..silos].Select(worker => worker with { Threads = worker.Threads + 3 })]);
        EchoWorkload.Time(runner, units, bytesEach);
        var before = ProcessUsage.Now();
        double seconds = EchoWorkload.Time(runner, units, bytesEach), count = units * Math.Max(1, 2.0 * bytesEach);
        var used = ProcessUsage.Now().Since(before);
        return (seconds / count, Math.Max(used.CpuSeconds - used.JitSeconds - used.SerializationSeconds, 1e-3) / count);
    }

    // Not the process's own time, which with a few workers is mostly timers that do not grow with their number.
    private CoordinatorLoad Load(UnitSample[] samples)
    {
        var half = samples[(samples.Length / 2)..];
        return new CoordinatorLoad(
            half.Sum(sample => sample.Units),
            half.Sum(sample => sample.Handling + empty.CpuSeconds + (sample.Bytes * large.CpuSeconds)),
            half.Sum(sample => sample.Seconds));
    }

    private StudyRun Measure(string workload, Request request, double work, WorkerSilo[] used, int batch, double limit)
    {
        ProcessUsage[] Usage() => Array.ConvertAll(used, silo => UsageWorkload.Read(new ClusterRunner(grains, () => [silo])));
        var silosBefore = Usage();
        var before = ProcessUsage.Now();
        var clock = Stopwatch.StartNew();
        var samples = Sample(request, used.Length, batch);
        double seconds = clock.Elapsed.TotalSeconds;
        var coordinator = ProcessUsage.Now().Since(before);
        var silos = Usage().Zip(silosBefore, (now, earlier) => now.Since(earlier)).ToArray();

        // A sweep takes all of its silo's threads, and a unit one.
        double BusyShare(WorkerSilo silo) => samples.Where(sample => sample.Silo.Equals(silo.Address)).Sum(unit => unit.Seconds)
            / (seconds * (workload == "shuttle" ? 1 : silo.Threads));
        return new StudyRun(
            workload, used.Length, used.Sum(worker => worker.Threads), coresOf(used), batch, seconds, work,
            [.. samples.Select(sample => sample.Latency).Order()], samples.Sum(sample => sample.Seconds),
            samples.Sum(sample => sample.Bytes))
        {
            MachineLimit = limit,
            Units = samples.Sum(sample => sample.Units),
            Load = Load(samples),
            Processes = [
                new("coordinator", coordinator, null),
                .. used.Select((worker, i) => new ProcessShare($"silo {i + 1}", silos[i], BusyShare(worker)))],
        };
    }

    /// <summary>The whole jobs that some silos finish in a second, each on its own.</summary>
    private double Independent(Request request, int silos)
    {
        double[] seconds = new double[silos];
        DedicatedThreads.For(silos, silos, (_, i) =>
            seconds[i] = WholeJobWorkload.Time(new ClusterRunner(grains, () => [workers[i]]), request, workers[i].Threads));
        return seconds.Sum(time => 1 / time);
    }

    private UnitSample[] Sample(Request request, int silos, int? batch, int? sizedFor = null, CancellationToken stop = default)
    {
        ConcurrentQueue<UnitSample> samples = [];
        var runner = new ClusterRunner(grains, () => workers[..silos]) { Observe = samples.Enqueue, SizedFor = sizedFor };

        // The limit waits for a few messages, without which there is nothing to measure.
        using var stopped = new CancellationTokenSource();
        void StopIfDue(Progress _)
        {
            if (stop.IsCancellationRequested && samples.Count > 3)
            {
                stopped.CancelAfter(0);
            }
        }

        var context = new RunContext(runner, stopped.Token) { Batch = batch, Report = StopIfDue };
        request.Answer(context);
        return runner.LastLoss is null && !context.Counters.ContainsKey("retries")
            ? [.. samples]
            : throw new WorkerLostException("a silo was lost during the study, so its figures would be wrong; run it again");
    }

    private static (Request Request, double Work) Job(string workload, int size)
    {
        if (workload == "sis")
        {
            long draws = 2000 * (long)Math.Pow(20, size);
            var table = SyntheticTables.Survey(7, 5000, 1, "all-2");
            var sampling = new SamplingOptions(1, draws);
            return (new TestRequest(table, SearchMethod.Sis, Statistic.Probability, Target.Hypergeometric, sampling), draws);
        }

        if (workload == "dense")
        {
            // Each small cell needs a linear program and a witness of its own.
            int[] widths = [8, 10, 12, 16];
            var survey = SyntheticTables.Survey(widths[size], 20_000, 1, "all-3");
            var small = CellSelection.Parse(["small"], survey);
            return (new BoundsRequest(survey, small, BoundsMethod.Sharp), small.Count);
        }

        int variables = workload == "shuttle" ? new[] { 12, 16, 17 }[size] : new[] { 7, 10, 12, 14 }[size];
        var problem = SyntheticTables.Survey(variables, 20_000, 1, "all-2");
        return workload == "shuttle"
            ? (new BoundsRequest(problem, CellSelection.All(problem), BoundsMethod.Shuttle), Math.Pow(3, variables))
            : (new BoundsRequest(problem, CellSelection.All(problem), BoundsMethod.Sharp), problem.CellCount);
    }
}
