namespace Shuttle.Client.Studies;

/// <summary>Where one process's time went during a run.</summary>
/// <param name="BusyShare">The share of its threads' time that a silo spent on units; null for the coordinator.</param>
internal sealed record ProcessShare(string Name, ProcessUsage Usage, double? BusyShare);

/// <summary>What a coordinator spends beside its workers, over the second half of a run.</summary>
/// <param name="CpuSeconds">The coordinator's, on making, serializing, sending and merging units.</param>
/// <param name="WorkSeconds">The workers'.</param>
internal sealed record CoordinatorLoad(int Units, double CpuSeconds, double WorkSeconds)
{
    public double SecondsPerUnit => CpuSeconds / Units;

    /// <summary>How many workers would take one whole core of the coordinator.</summary>
    public double SaturationWorkers => WorkSeconds / CpuSeconds;
}

/// <summary>One workload on some silos with one batch size.</summary>
/// <param name="Work">Super-cells, cells or draws.</param>
/// <param name="Latencies">Of its messages, or its sweeps and exchanges, in increasing order.</param>
/// <param name="BusySeconds">What they computed for, over all workers.</param>
internal sealed record StudyRun(
    string Workload, int Silos, int Workers, int Cores, int Batch, double Seconds, double Work, double[] Latencies,
    double BusySeconds, long Bytes)
{
    /// <summary>The throughput of independent runs, one in each silo and without messages, over that of one alone.</summary>
    public required double MachineLimit { get; init; }

    public required int Units { get; init; }

    public required CoordinatorLoad Load { get; init; }

    /// <summary>The coordinator, and then each silo.</summary>
    public required ProcessShare[] Processes { get; init; }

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
    // A tile of the lattice has 3^8 super-cells.
    private const int TileSize = 6561;
    private static readonly int[] ProjectedCores = [56, 1000];

    /// <summary>For each workload of units, the load when messages are as large as they would be for 1,000 workers.</summary>
    public Dictionary<string, CoordinatorLoad> AtScale { get; init; } = [];

    /// <summary>The speed-up that the machines themselves allow.</summary>
    public double Limit(StudyRun run) => run.MachineLimit / Baseline(run).MachineLimit;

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
        var load = AtScale.GetValueOrDefault(run.Workload, run.Load);
        bool lattice = run.Workload == "shuttle";
        double parallel = run.BusySeconds * (lattice ? (double)run.Workers / run.Silos : 1),
            serial = Math.Max(0, run.Seconds - (parallel / run.Workers));
        (string Name, double Seconds)[] limits = [
            ("the coordinator's cost for each unit", parallel / load.SaturationWorkers),
            (lattice ? "the bytes that shards exchange" : "the bytes through the coordinator", bytes * SecondsPerByte),
            lattice
                ? ("the number of slabs", parallel / Math.Sqrt(run.Work / TileSize))
                : ("the size of one unit", parallel / Math.Max(1, run.Units))];
        double seconds = serial + Math.Max(parallel / cores, limits.Max(limit => limit.Seconds));
        var (name, floor) = limits.Append((Name: "the serial part of the job", Seconds: serial)).MaxBy(limit => limit.Seconds);
        return new Projection(run.Workload, run.Batch, cores, seconds, (serial + parallel) / seconds, name, parallel / floor);
    }
}
