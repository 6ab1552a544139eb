using System.Numerics;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Inference.Counting;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <param name="Method">Exact or SIS.</param>
internal sealed record CountResult(SearchMethod Method) : AnalysisResult
{
    /// <summary>The exact count in decimal digits, if there is one.</summary>
    public string? Tables { get; init; }

    public double Log10Tables { get; init; } = double.NaN;

    public double Log10StandardError { get; init; } = double.NaN;

    public SampleQuality? Quality { get; init; }

    public static CountResult Exactly(BigInteger tables) =>
        new(SearchMethod.Exact)
        {
            Tables = tables.ToString(CultureInfo.InvariantCulture),
            Log10Tables = BigInteger.Log10(tables),
            Feasible = !tables.IsZero,
        };
}

/// <summary>How many tables fit?</summary>
[StoredAs("count")]
internal sealed record CountRequest(Problem Problem, SearchMethod Method, SamplingOptions Sampling)
    : SamplingRequest<CountResult>(Sampling)
{
    public override long MemoryEstimate(long budget) => base.MemoryEstimate(budget) + ExactBudget.Memory(Problem, Method, budget);

    internal override string Command => "count";

    /// <summary>The longest job that <see cref="SearchMethod.Auto"/> does exactly.</summary>
    public double AutoSeconds { get; init; } = ExactBudget.UsualSeconds;

    public static CountRequest For(LoadedProblem loaded, SearchMethod method, SamplingSettings sampling) =>
        ReadFrom(loaded, Bare(loaded, method, sampling), TableDoubts.OfDiagonal(loaded));

    /// <summary>Without any notes on its files.</summary>
    public static CountRequest Bare(LoadedProblem loaded, SearchMethod method, SamplingSettings sampling) =>
        method == SearchMethod.Mcmc
            ? throw new InputException("--method: chains do not count tables; use auto, exact or sis")
            : new CountRequest(loaded.Counts(), method, sampling.ForEstimate(method, loaded.Problem));

    protected override CountResult Compute(RunContext context)
    {
        var method = Method == SearchMethod.Sis ? Method : SearchMethod.Exact;
        try
        {
            if (FiniteFiber.Reduce(Problem, context.Stop) is not { } reduced)
            {
                return CountResult.Exactly(0);
            }

            if (method == SearchMethod.Exact && ExactBudget.Try(Method, context, AutoSeconds, Exactly(reduced)) is { } exact)
            {
                return exact.Feasible == false && Problem.Observed is not null
                    ? throw new InvalidOperationException("No table was counted, though the observed one fits.")
                    : exact;
            }

            method = SearchMethod.Sis;
            return Sample(reduced, context);
        }
        catch (OperationCanceledException)
        {
            return new CountResult(method) { Complete = false, Feasible = KnownFeasible };
        }
        catch (TooLargeException cause)
        {
            throw ExactBudget.Refusal(cause, "sampling");
        }
    }

    private Func<RunContext, WorkBudget, CountResult> Exactly(ReducedProblem reduced) => (context, budget) => CountResult.Exactly(
        (ZeroOneMargins.Of(Problem) is { } margins ? ZeroOneCount.Of(margins, budget, context) : null)
        ?? new ExactCount(reduced, context, budget).Run());

    private CountResult Sample(ReducedProblem reduced, RunContext context)
    {
        using var sampling = new ImportanceSampling(
            reduced, Scoring.Of(Problem, Target.Uniform), Sampling, context, scores: false);
        if (sampling.Plan.IsEmpty)
        {
            return CountResult.Exactly(0);
        }

        bool complete = sampling.Estimate(sums => sums.Log10StandardError), found = sampling.Sums.Valid > 0;
        return new CountResult(SearchMethod.Sis)
        {
            Feasible = found ? true : KnownFeasible,
            Complete = complete && found,
            Log10Tables = found ? sampling.Sums.LogMean / Math.Log(10) : double.NaN,
            Log10StandardError = found ? sampling.Sums.Log10StandardError : double.NaN,
            Quality = sampling.Quality,
        };
    }
}
