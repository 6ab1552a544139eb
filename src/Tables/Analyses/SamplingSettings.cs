using System.Security.Cryptography;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;

namespace Shuttle.Tables.Analyses;

/// <summary>What a user says of random draws. Null leaves a choice to the request.</summary>
internal sealed record SamplingSettings(long? Seed, long? Samples)
{
    /// <inheritdoc cref="SamplingOptions.Precision"/>
    public double? Precision { get; init; }

    /// <summary>Whether the seed is one that a request drew, and not the user's.</summary>
    public bool SeedWasDrawn { get; init; }

    public int? Paths { get; init; }

    public Proposal Proposal { get; init; }

    public IntervalMethod Intervals { get; init; }

    /// <summary>For a fixed number of draws.</summary>
    public SamplingOptions ForDraws(SearchMethod method, long usualSamples)
    {
        long maxSamples = method == SearchMethod.Mcmc ? ChainOptions.MaxSamples : SamplingOptions.MaxSamples;
        InputException.ThrowIfOutside("--samples", Samples, 1, maxSamples, isArgument: true);
        if (Precision is not (null or > 0))
        {
            throw new InputException("--precision must be above 0") { IsArgument = true };
        }

        var options = new SamplingOptions(Seed ?? RandomNumberGenerator.GetInt32(int.MaxValue), Samples ?? usualSamples)
        {
            SeedWasDrawn = SeedWasDrawn || Seed is null,
            Precision = method == SearchMethod.Mcmc ? null : Precision,
            Paths = Paths ?? 1,
            Proposal = Proposal,
            Intervals = Intervals,
        };
        return options.Paths == 1 || options.TakesPaths
            ? options
            : throw new InputException("--paths needs the default --proposal and --intervals");
    }

    /// <summary>For a count or a p-value, whose draws and paths depend on the problem unless they are given.</summary>
    public SamplingOptions ForEstimate(SearchMethod method, Problem problem)
    {
        var options = ForDraws(method, usualSamples: 100_000);
        return method == SearchMethod.Mcmc ? options : options.ForEstimate(problem, Samples, Paths);
    }
}
