using System.Text.Json.Serialization;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>
/// One command's question, with everything needed to answer it anywhere. Each kind has a method <c>For</c>, which checks what the
/// user said and makes the request. The command line, the library and a cluster job then only run it.
/// </summary>
/// <remarks>
/// Stored jobs hold these as JSON, so their property names and the order of their enumerations are a released format.
/// </remarks>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "$kind")]
internal abstract record Request
{
    public abstract Problem Problem { get; init; }

    public ReadingNotes Notes { get; init; } = new();

    /// <summary>The published files, where there is no true table. They are read again to name a conflict.</summary>
    public ProblemSource? Source { get; init; }

    /// <summary>The name of its command.</summary>
    internal abstract string Command { get; }

    internal abstract Type ResultType { get; }

    /// <summary>Whether the tables that it emits have weights.</summary>
    internal virtual bool WeighsTables => false;

    /// <summary>What is known of feasibility before any work: the observed table, if there is one, fits.</summary>
    protected bool? KnownFeasible => Problem.Observed is null ? null : true;

    /// <summary>A rough estimate of the memory that it takes over a whole cluster, for admitting jobs.</summary>
    public virtual long MemoryEstimate(long budget) =>
        Problem.Shape.IsGrid ? 50_000_000 + (400L * Problem.CellCount) : 1_000_000_000;

    /// <summary>The request as the user gave it: a retried command draws another seed, but is the same job.</summary>
    public virtual Request WithoutDrawnSeed() => this;

    /// <summary>For callers that do not know the kind of request.</summary>
    public abstract AnalysisResult Answer(RunContext context);

    /// <summary>Adds to a request what it keeps of its files.</summary>
    protected static T ReadFrom<T>(LoadedProblem loaded, T request, IEnumerable<string>? warnings = null)
        where T : Request => request with
        {
            Notes = ReadingNotes.Of(loaded) with { Warnings = [.. warnings ?? []] },
            Source = loaded.Problem.Observed is null ? loaded.Source?.Quiet() : null,
        };
}

/// <inheritdoc cref="Request"/>
internal abstract record Request<TResult> : Request
    where TResult : AnalysisResult
{
    internal sealed override Type ResultType => typeof(TResult);

    public TResult Run(RunContext context)
    {
        var result = Compute(context);
        if (result.Feasible == false && Source is not null)
        {
            return result with { Conflict = Conflicts.Among(ProblemLoader.Load(Source), context.Stop) };
        }

        return result;
    }

    public sealed override AnalysisResult Answer(RunContext context) => Run(context);

    /// <summary>Does the work and the final checks. When told to stop, it returns what it has, and does not throw.</summary>
    protected abstract TResult Compute(RunContext context);
}

/// <summary>A request that may draw at random.</summary>
internal abstract record SamplingRequest<TResult>(SamplingOptions Sampling) : Request<TResult>
    where TResult : AnalysisResult
{
    public override Request WithoutDrawnSeed() =>
        Sampling.SeedWasDrawn ? this with { Sampling = Sampling with { Seed = 0 } } : this;
}
