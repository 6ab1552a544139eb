using System.Diagnostics;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Library;

/// <summary>What a stage of an analysis has done so far. It holds no counts and no labels.</summary>
/// <param name="Total">Zero where the amount of work is not known.</param>
public readonly record struct FiberProgress(string Stage, long Done, long Total);

/// <summary>What any analysis may be told.</summary>
public record AnalysisOptions
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    /// <summary>Hears of each new stage, and up to ten times a second within one. It may be called on any thread.</summary>
    public IProgress<FiberProgress>? Progress { get; init; }

    /// <summary>By default, every processor. No finished result depends on it.</summary>
    public int? Threads { get; init; }

    /// <summary>The budget for large structures. By default, half of the machine's memory.</summary>
    public long? MemoryBytes { get; init; }

    internal RunContext Context(CancellationToken stop)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Threads ?? 1, nameof(Threads));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MemoryBytes ?? 1, nameof(MemoryBytes));
        var (gate, stage, last) = (new Lock(), "", 0L);
        void Report(Progress progress)
        {
            lock (gate)
            {
                if (progress.Stage != stage || Stopwatch.GetElapsedTime(last) > Pause)
                {
                    (stage, last) = (progress.Stage, Stopwatch.GetTimestamp());
                    Progress!.Report(new FiberProgress(stage, progress.Done, progress.Total));
                }
            }
        }

        return new RunContext(new ThreadRunner(Threads ?? Environment.ProcessorCount), stop)
        {
            MemoryBudget = MemoryBytes ?? RunContext.DefaultMemoryBudget,
            Report = Progress is null ? _ => { } : Report,
        };
    }
}

/// <summary>What an analysis that may draw at random is told.</summary>
public abstract record SamplingAnalysisOptions : AnalysisOptions
{
    /// <summary>The same seed gives the same result. By default one is drawn, and the result has it.</summary>
    public long? Seed { get; init; }

    public long? Samples { get; init; }

    internal SamplingSettings Sampling(double? precision = null) => new(Seed, Samples) { Precision = precision };
}

/// <summary>How a count, a p-value or a sample is found.</summary>
public enum FiberMethod
{
    /// <summary>Exact where that is forecast to be cheap, and otherwise <see cref="Sis"/>.</summary>
    Auto,
    Exact,

    /// <summary>Sequential importance sampling.</summary>
    Sis,

    /// <summary>Markov chains. Not for counts.</summary>
    Mcmc,
}
