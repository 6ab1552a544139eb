using System.Reflection;
using System.Text.Json.Serialization;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>A question about a problem, with everything needed to answer it anywhere.</summary>
/// <remarks>
/// Stored jobs hold these as JSON, so their property names and the order of their enumerations are a released format.
/// </remarks>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "$kind")]
[JsonDerivedType(typeof(BoundsAnalysis), "bounds")]
[JsonDerivedType(typeof(AuditAnalysis), "audit")]
[JsonDerivedType(typeof(CountAnalysis), "count")]
[JsonDerivedType(typeof(EnumerateAnalysis), "enumerate")]
[JsonDerivedType(typeof(TestAnalysis), "test")]
[JsonDerivedType(typeof(StratifiedTest), "tests")]
[JsonDerivedType(typeof(SampleAnalysis), "sample")]
[JsonDerivedType(typeof(ImputeAnalysis), "impute")]
[JsonDerivedType(typeof(BasisAnalysis), "basis")]
[JsonDerivedType(typeof(ProtectAnalysis), "protect")]
[JsonDerivedType(typeof(MarginsAnalysis), "margins")]
internal abstract record Analysis(Problem Problem)
{
    /// <summary>What is known of feasibility before any work: the observed table, if there is one, fits.</summary>
    protected bool? KnownFeasible => Problem.Observed is null ? null : true;

    /// <summary>The class of its result.</summary>
    internal Type ResultType =>
        GetType().GetMethod(nameof(Run), BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly)!.ReturnType;

    /// <summary>The name of its command.</summary>
    internal string Command =>
        this is StratifiedTest
            ? "test"
            : GetType().Name.Replace(nameof(Analysis), "", StringComparison.Ordinal).ToLowerInvariant();

    /// <summary>A rough estimate of the memory that it takes over a whole cluster, for admitting jobs.</summary>
    public virtual long MemoryEstimate(long budget) =>
        Problem.Shape.IsGrid ? 50_000_000 + (400L * Problem.CellCount) : 1_000_000_000;

    public abstract AnalysisResult Run(RunContext context);
}
