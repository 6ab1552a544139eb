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

    // For a message with nothing in it, and for each byte of a large one.
    private (double Seconds, double CpuSeconds) empty, large;

    public StudyResult Run(StudyPlan plan)
    {
        using var progress = new ProgressLine();
        var (runs, atScale, most) = (new List<StudyRun>(), new Dictionary<string, CoordinatorLoad>(), plan.Silos[^1]);
        (empty, large) = (Echo(most, plan.Size == 0 ? 500 : 10_000, 0), Echo(most, 10 + (15 * plan.Size), 1 << 20));
        foreach (string workload in plan.Workloads)
        {
            void Show() => progress.Show(new Progress(
                $"studying {workload}", runs.Count, plan.Workloads.Length * plan.Batches.Length * plan.Silos.Length));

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
                using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(0.5 + (10 * plan.Size * plan.Size)));
                atScale[workload] = Load(Sample(Job(workload, plan.Size + 1).Analysis, most, null, ManyWorkers, limit.Token));
            }
        }

        return new StudyResult([.. runs], empty.Seconds, large.Seconds) { AtScale = atScale };
    }

    /// <summary>The time for each unit, or each byte if they have any, at full speed; and this process's part of it.</summary>
    private (double Seconds, double CpuSeconds) Echo(int silos, int units, int bytesEach)
    {
        // More slots than threads, so that the coordinator never waits.
        var runner = new ClusterRunner(
            grains, () => [.. seats[..silos].Select(seat => seat with { Threads = seat.Threads + 3 })]);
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

    private StudyRun Measure(string workload, Analysis analysis, double work, SiloSeat[] used, int batch, double limit)
    {
        ProcessUsage[] Usage() => Array.ConvertAll(used, seat => UsageWorkload.Read(new ClusterRunner(grains, () => [seat])));
        var (silosBefore, before, start) = (Usage(), ProcessUsage.Now(), Stopwatch.GetTimestamp());
        var samples = Sample(analysis, used.Length, batch);
        var (seconds, own, silos) = (Stopwatch.GetElapsedTime(start).TotalSeconds, ProcessUsage.Now().Since(before), Usage());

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
            Load = Load(samples),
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

    private UnitSample[] Sample(
        Analysis analysis, int silos, int? batch, int? sizedFor = null, CancellationToken stop = default)
    {
        ConcurrentQueue<UnitSample> samples = [];
        var runner = new ClusterRunner(grains, () => seats[..silos]) { Observe = samples.Enqueue, SizedFor = sizedFor };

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
}
