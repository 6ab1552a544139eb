using System.Collections.Concurrent;
using System.Diagnostics;

namespace Shuttle.Tables.Running;

/// <summary>What a stage of an analysis has done so far. It holds no counts and no labels.</summary>
/// <param name="Total">Zero where the amount of work is not known.</param>
internal readonly record struct Progress(string Stage, long Done, long Total = 0, string? Detail = null);

/// <summary>The surroundings of one analysis: where it runs, when it must stop, and who hears how it goes.</summary>
internal sealed record RunContext(IRunner Runner, CancellationToken Stop = default)
{
    // Shared with every copy.
    private readonly ConcurrentDictionary<string, long> counters = [];
    private readonly long created = Stopwatch.GetTimestamp();

    /// <summary>The budget in bytes for the analysis's large structures, over all processes together.</summary>
    public long MemoryBudget { get; init; } = DefaultMemoryBudget;

    /// <summary>
    /// What one unit may use where that can change its result. It is a fixed share, so that no result depends on the runner.
    /// </summary>
    public long MemoryPerUnit => MemoryBudget / 8;

    /// <summary>For planning only: it is <see cref="Stop"/> that ends the run.</summary>
    public double TimeLimitSeconds { get; init; } = double.PositiveInfinity;

    /// <summary>What is left of the time limit, which began when the first copy of this context was made.</summary>
    public double SecondsLeft => TimeLimitSeconds - Stopwatch.GetElapsedTime(created).TotalSeconds;

    /// <summary>Called from any thread, and often: it must be quick.</summary>
    public Action<Progress> Report { get; init; } = _ => { };

    /// <summary>
    /// Takes each table of an analysis that streams them, in order: its count in each existing cell, and its log weight.
    /// </summary>
    public Action<long[], double?> Emit { get; init; } = (_, _) => { };

    /// <summary>
    /// For throughput studies: goals or draws to a unit, or tiles to a packet. Null leaves that to the analysis.
    /// </summary>
    public int? Batch { get; init; }

    public static long DefaultMemoryBudget => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    /// <summary>Measures of work, such as sweeps and solver calls, which may differ between two runs of one job.</summary>
    public IReadOnlyDictionary<string, long> Counters => counters;

    public void Count(string name, long amount) => counters.AddOrUpdate(name, amount, (_, sum) => sum + amount);
}
