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

/// <summary>One workload on some silos with one batch size.</summary>
/// <param name="Work">Super-cells, cells or draws.</param>
/// <param name="Latencies">Of its units, or its sweeps and exchanges, in increasing order.</param>
/// <param name="BusySeconds">What they computed for, over all workers.</param>
internal sealed record StudyRun(
    string Workload,
    int Silos,
    int Workers,
    int Cores,
    int Batch,
    double Seconds,
    double Work,
    double[] Latencies,
    double BusySeconds,
    long Bytes)
{
    public double Throughput => Work / Seconds;

    public bool Oversubscribed => Workers > Cores;

    public double Percentile(double share) =>
        Latencies.Length == 0 ? double.NaN : Latencies[(int)(share * (Latencies.Length - 1))];
}

/// <summary>The time that the same job would take on more cores, if nothing but the measured costs came into play.</summary>
internal sealed record Projection(
    string Workload, int Batch, int Cores, double Seconds, double Speedup, string SaturatesFirst, double SaturationCores);

/// <param name="SecondsPerUnit">What an empty unit costs the coordinator.</param>
/// <param name="SecondsPerByte">What moving a byte costs.</param>
internal sealed record StudyResult(StudyRun[] Runs, double SecondsPerUnit, double SecondsPerByte)
{
    private static readonly int[] ProjectedCores = [56, 1000];

    /// <summary>Against the same workload and batch on the fewest silos.</summary>
    public double Speedup(StudyRun run) => Baseline(run).Seconds / run.Seconds;

    public double Efficiency(StudyRun run) => Speedup(run) * Baseline(run).Workers / run.Workers;

    /// <summary>From each workload's quickest batch size on the fewest silos, and its bytes on the most.</summary>
    public IEnumerable<Projection> Projections() =>
        from runs in Runs.GroupBy(run => run.Workload)
        let first = runs.Where(run => run == Baseline(run)).MinBy(run => run.Seconds)!
        let bytes = runs.Where(run => run.Batch == first.Batch).Max(run => run.Bytes)
        from cores in ProjectedCores
        select Project(first, bytes, cores);

    private StudyRun Baseline(StudyRun run) => Runs.First(other => other.Workload == run.Workload && other.Batch == run.Batch);

    // Time is the serial part, plus the parallel part shared out, but never less than any one resource needs for its own share.
    private Projection Project(StudyRun run, long bytes, int cores)
    {
        bool lattice = run.Workload == "shuttle";
        double parallel = run.BusySeconds * (lattice ? (double)run.Workers / run.Silos : 1),
            serial = Math.Max(0, run.Seconds - (parallel / run.Workers));
        (string Name, double Seconds)[] limits = [
            ("the coordinator's cost for each unit", run.Latencies.Length * SecondsPerUnit),
            (lattice ? "the bytes that shards exchange" : "the bytes through the coordinator", bytes * SecondsPerByte),
            lattice
                ? ("the number of slabs", parallel / Math.Sqrt(run.Work / 6561))
                : ("the size of one unit", parallel / Math.Max(1, run.Latencies.Length))];
        double seconds = serial + Math.Max(parallel / cores, limits.Max(limit => limit.Seconds));
        var (name, floor) = limits.Append((Name: "the serial part of the job", Seconds: serial)).MaxBy(limit => limit.Seconds);
        return new Projection(run.Workload, run.Batch, cores, seconds, (serial + parallel) / seconds, name, parallel / floor);
    }
}

/// <summary>Runs generated jobs with this process as their coordinator, timing every unit.</summary>
internal static class ThroughputStudy
{
    /// <param name="coresOf">How many processor cores some silos have between them.</param>
    public static StudyResult Run(StudyPlan plan, IGrainFactory grains, SiloSeat[] seats, Func<SiloSeat[], int> coresOf)
    {
        using var progress = new ProgressLine();
        StudyRun Measure(string workload, int silos, int batch, int size)
        {
            ConcurrentQueue<UnitSample> samples = [];
            var (analysis, work) = Job(workload, size);
            var runner = new ClusterRunner(grains, () => seats[..silos]) { Observe = samples.Enqueue };
            var context = new RunContext(runner) { Batch = batch };
            long start = Stopwatch.GetTimestamp();
            analysis.Run(context);
            if (runner.LastLoss is not null || context.Counters.ContainsKey("retries"))
            {
                throw new WorkerLostException("a silo was lost during the study, so its figures would be wrong; run it again");
            }

            return new StudyRun(
                workload, silos, seats[..silos].Sum(seat => seat.Threads), coresOf(seats[..silos]), batch,
                Stopwatch.GetElapsedTime(start).TotalSeconds, work,
                [.. samples.Select(sample => sample.Latency).Order()], samples.Sum(sample => sample.Seconds),
                samples.Sum(sample => sample.Bytes));
        }

        List<StudyRun> runs = [];
        foreach (string workload in plan.Workloads)
        {
            // Once unmeasured, so that every silo has compiled the code.
            Measure(workload, plan.Silos[^1], plan.Batches[^1], Math.Min(1, plan.Size));
            foreach (var (batch, silos) in plan.Batches.SelectMany(batch => plan.Silos.Select(silos => (batch, silos))))
            {
                progress.Show(new Progress(
                    $"studying {workload}", runs.Count, plan.Workloads.Length * plan.Batches.Length * plan.Silos.Length));
                runs.Add(Measure(workload, silos, batch, plan.Size));
            }
        }

        const int EmptyUnits = 5000, LargeUnits = 40, LargeBytes = 1 << 20;
        var runner = new ClusterRunner(grains, () => seats[..plan.Silos[^1]]);
        EchoWorkload.Time(runner, EmptyUnits, 0);
        return new StudyResult(
            [.. runs],
            EchoWorkload.Time(runner, EmptyUnits, 0) / EmptyUnits,
            EchoWorkload.Time(runner, LargeUnits, LargeBytes) / (2.0 * LargeUnits * LargeBytes));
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

        int variables = workload == "shuttle" ? new[] { 12, 16, 17 }[size] : new[] { 7, 10, 12 }[size];
        var problem = SyntheticTables.Survey(variables, 20_000, 1, "all-2");
        return workload == "shuttle"
            ? (new BoundsAnalysis(problem, CellSelection.All(problem), BoundsMethod.Shuttle), Math.Pow(3, variables))
            : (new BoundsAnalysis(problem, CellSelection.All(problem), BoundsMethod.Sharp), problem.CellCount);
    }
}
