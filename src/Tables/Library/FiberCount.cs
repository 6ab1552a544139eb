using System.Numerics;
using Shuttle.Tables.Analyses;

namespace Shuttle.Tables.Library;

public sealed record CountOptions : SamplingAnalysisOptions
{
    public FiberMethod Method { get; init; }

    /// <summary>Draw until the standard error of the count's base-10 logarithm is this small.</summary>
    public double? Precision { get; init; }
}

/// <summary>How many tables fit.</summary>
public sealed class FiberCount
{
    internal FiberCount(CountResult result)
    {
        Tables = result.Tables is null ? null : BigInteger.Parse(result.Tables, CultureInfo.InvariantCulture);
        (Log10Tables, Log10StandardError) = (result.Log10Tables, Tables is null ? result.Log10StandardError : 0);
        (Sampling, Warnings) = (SamplingFacts.Of(result.Quality), result.Quality?.Warnings ?? []);
    }

    /// <summary>The exact number, or null if it was estimated.</summary>
    public BigInteger? Tables { get; }

    /// <summary>NaN if sampling found no table.</summary>
    public double Log10Tables { get; }

    public double Log10StandardError { get; }

    /// <summary>Null if nothing was sampled.</summary>
    public SamplingFacts? Sampling { get; }

    /// <summary>Reasons to distrust an estimate.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
