using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Sampling;

namespace Shuttle.Tables.Library;

public sealed record SampleOptions : SamplingAnalysisOptions
{
    /// <summary>Independent weighted draws by default, or <see cref="FiberMethod.Mcmc"/>.</summary>
    public FiberMethod Method { get; init; }

    /// <summary>Whether all tables are to be equally probable, in place of the hypergeometric distribution.</summary>
    public bool Uniform { get; init; }

    /// <summary>Give unweighted tables, resampled from ten times as many draws.</summary>
    public bool Resample { get; init; }

    /// <summary>Takes each table as it is drawn, in order and perhaps on another thread. The result then holds none.</summary>
    public Action<SampledTable>? Take { get; init; }

    internal Target Target => Uniform ? Target.Uniform : Target.Hypergeometric;
}

public sealed class SampledTable
{
    internal SampledTable(long[] counts, double? logWeight) => (Counts, LogWeight) = ([.. counts], logWeight);

    /// <summary>One for each of <see cref="Fiber.Cells"/>.</summary>
    public IReadOnlyList<long> Counts { get; }

    /// <summary>Null for a table that needs no weight.</summary>
    public double? LogWeight { get; }
}

/// <summary>Typical tables that fit.</summary>
public sealed class FiberSample
{
    internal FiberSample(StreamResult result, List<SampledTable> tables) =>
        (Feasible, Tables, Sampling, Warnings) =
            (result.Feasible, tables, SamplingFacts.Of(result.Quality), result.Quality?.Warnings ?? []);

    /// <summary>True with a table, false with a proof that none fits, and null if no draw reached one.</summary>
    public bool? Feasible { get; }

    public IReadOnlyList<SampledTable> Tables { get; }

    public SamplingFacts? Sampling { get; }

    /// <summary>Reasons to distrust the sample.</summary>
    public IReadOnlyList<string> Warnings { get; }
}

/// <summary>What any sampled result says of itself.</summary>
public sealed class SamplingFacts
{
    private SamplingFacts(SampleQuality quality) =>
        (Seed, Samples, EffectiveSamples, RHat) = (quality.Seed, quality.Samples, quality.Ess, quality.RHat);

    public long Seed { get; }

    public long Samples { get; }

    /// <summary>How many independent, unweighted draws they are worth.</summary>
    public double EffectiveSamples { get; }

    /// <summary>For chains.</summary>
    public double? RHat { get; }

    internal static SamplingFacts? Of(SampleQuality? quality) => quality is null ? null : new SamplingFacts(quality);
}
