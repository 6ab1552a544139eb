using System.Collections.Concurrent;
using System.Diagnostics;
using Shuttle.Client.Terminal;
using Shuttle.Grains;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Client.Studies;

/// <param name="Silos">In increasing order.</param>
/// <param name="Size">0 to 2.</param>
internal sealed record StudyPlan(string[] Workloads, int[] Silos, int[] Batches, int Size)
{
    public static readonly string[] AllWorkloads = ["shuttle", "sharp", "sis"];
}

/// <summary>Runs generated jobs with this process as their coordinator, timing every unit.</summary>
/// <param name="coresOf">How many processor cores some silos have between them.</param>
internal sealed class ThroughputStudy(IGrainFactory grains, SiloSeat[] seats, Func<SiloSeat[], int> coresOf)
{
    public const int ManyWorkers = 1000;

    public StudyResult Run(StudyPlan plan)
    {
        using var progress = new ProgressLine();
        var (runs, atScale, most) = (new List<StudyRun>(), new Dictionary<string, CoordinatorLoad>(), plan.Silos[^1]);
        foreach (string workload in plan.Workloads)
        {
            void Show() => progress.Show(
                new Progress($"studying {workload}", runs.Count, plan.Workloads.Length * plan.Batches.Length * plan.Silos.Length));

            // Once unmeasured, so that every process has compiled the code.
            Show();
            Sample(Job(workload, Math.Min(1, plan.Size)).Analysis, most, plan.Batches[^1]);
            var (analysis, work) = Job(workload, plan.Size);
            double alone = Independent(analysis, 1);
            var limits = plan.Silos.ToDictionary(silos => silos, silos => silos == 1 ? 1 : Independent(analysis, silos) / alone);
            foreach (var (batch, silos) in plan.Batches.SelectMany(batch => plan.Silos.Select(silos => (batch, silos))))
            {
                Show();
                runs.Add(Measure(workload, analysis, work, seats[..silos], batch, limits[silos]));
            }

            if (workload != "shuttle")
            {
                // A job of the next size, which is long enough to have messages of that length.
                using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(Math.Pow(6, plan.Size) + (2 * plan.Size)));
                atScale[workload] = Load(Sample(Job(workload, plan.Size + 1).Analysis, most, null, ManyWorkers, limit.Token));
            }
        }

        const int EmptyUnits = 2000, LargeUnits = 40, LargeBytes = 1 << 20;
        var runner = new ClusterRunner(grains, () => seats[..most]);
        EchoWorkload.Time(runner, EmptyUnits, 0);
        return new StudyResult(
            [.. runs],
            EchoWorkload.Time(runner, EmptyUnits, 0) / EmptyUnits,
            EchoWorkload.Time(runner, LargeUnits, LargeBytes) / (2.0 * LargeUnits * LargeBytes))
        {
            AtScale = atScale,
        };
    }

    private static CoordinatorLoad Load(Stamped[] samples)
    {
        var (before, half) = (samples[Math.Max(0, (samples.Length / 2) - 1)], samples[(samples.Length / 2)..]);
        var used = samples[^1].Coordinator.Since(before.Coordinator);
        return new CoordinatorLoad(
            half.Sum(sample => sample.Message.Units),
            Math.Max(used.CpuSeconds - used.JitSeconds, used.SerializationSeconds),
            half.Sum(sample => sample.Message.Seconds));
    }

    private StudyRun Measure(string workload, Analysis analysis, double work, SiloSeat[] used, int batch, double limit)
    {
        ProcessUsage[] Usage() => Array.ConvertAll(used, seat => UsageWorkload.Read(new ClusterRunner(grains, () => [seat])));
        var (silosBefore, before, start) = (Usage(), ProcessUsage.Now(), Stopwatch.GetTimestamp());
        var stamped = Sample(analysis, used.Length, batch);
        var (seconds, own, silos) = (Stopwatch.GetElapsedTime(start).TotalSeconds, ProcessUsage.Now().Since(before), Usage());
        var samples = Array.ConvertAll(stamped, sample => sample.Message);

        // A sweep takes all of its silo's threads, and a unit one.
        double BusyShare(SiloSeat seat) => samples.Where(sample => sample.Silo.Equals(seat.Address)).Sum(sample => sample.Seconds)
            / (seconds * (workload == "shuttle" ? 1 : seat.Threads));
        return new StudyRun(
            workload, used.Length, used.Sum(seat => seat.Threads), coresOf(used), batch, seconds, work,
            [.. samples.Select(sample => sample.Latency).Order()], samples.Sum(sample => sample.Seconds),
            samples.Sum(sample => sample.Bytes))
        {
            MachineLimit = limit,
            Units = samples.Sum(sample => sample.Units),
            Load = Load(stamped),
            Processes = [
                new("coordinator", own, null),
                .. used.Select((seat, i) => new ProcessShare($"silo {i + 1}", silos[i].Since(silosBefore[i]), BusyShare(seat)))],
        };
    }

    /// <summary>The whole jobs that some silos finish in a second, each on its own.</summary>
    private double Independent(Analysis analysis, int silos)
    {
        double[] seconds = new double[silos];
        DedicatedThreads.For(silos, silos, (_, silo) =>
            seconds[silo] = WholeJobWorkload.Time(new ClusterRunner(grains, () => [seats[silo]]), analysis, seats[silo].Threads));
        return seconds.Sum(time => 1 / time);
    }

    private Stamped[] Sample(Analysis analysis, int silos, int? batch, int? sizedFor = null, CancellationToken stop = default)
    {
        ConcurrentQueue<Stamped> samples = [];
        var runner = new ClusterRunner(grains, () => seats[..silos])
        {
            Observe = sample => samples.Enqueue(new Stamped(sample, ProcessUsage.Now())),
            SizedFor = sizedFor,
        };

        // The limit waits for a few messages, without which there is nothing to measure.
        using var stopped = new CancellationTokenSource();
        var context = new RunContext(runner, stopped.Token)
        {
            Batch = batch,
            Report = _ => (stop.IsCancellationRequested && samples.Count > 3 ? stopped : null)?.CancelAsync(),
        };
        analysis.Run(context);
        return runner.LastLoss is null && !context.Counters.ContainsKey("retries")
            ? [.. samples]
            : throw new WorkerLostException("a silo was lost during the study, so its figures would be wrong; run it again");
    }

    private static (Analysis Analysis, double Work) Job(string workload, int size)
    {
        if (workload == "sis")
        {
            long draws = 2000 * (long)Math.Pow(20, size);
            return (
                new TestAnalysis(
                    SyntheticTables.Survey(7, 5000, 1, "all-2"),
                    SearchMethod.Sis,
                    Statistic.Probability,
                    Target.Hypergeometric,
                    new SamplingOptions(1, draws)),
                draws);
        }

        int variables = workload == "shuttle" ? new[] { 12, 16, 17 }[size] : new[] { 7, 10, 12, 14 }[size];
        var problem = SyntheticTables.Survey(variables, 20_000, 1, "all-2");
        return workload == "shuttle"
            ? (new BoundsAnalysis(problem, CellSelection.All(problem), BoundsMethod.Shuttle), Math.Pow(3, variables))
            : (new BoundsAnalysis(problem, CellSelection.All(problem), BoundsMethod.Sharp), problem.CellCount);
    }

    private sealed record Stamped(UnitSample Message, ProcessUsage Coordinator);
}
