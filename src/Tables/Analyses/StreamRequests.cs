using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Inference.Counting;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>What follows a stream of tables.</summary>
internal sealed record StreamResult(SearchMethod Method, long Tables) : AnalysisResult
{
    /// <summary>Whether an enumeration has more tables than its limit.</summary>
    public bool Truncated { get; init; }

    public SampleQuality? Quality { get; init; }
}

/// <summary>Every table that fits, through <see cref="RunContext.Emit"/>.</summary>
[StoredAs("enumerate")]
internal sealed record EnumerateRequest(Problem Problem, long Limit) : Request<StreamResult>
{
    /// <summary>Each table's count in each existing cell. The array is reused.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public IEnumerable<long[]> Tables(RunContext context)
    {
        static T Refusing<T>(Func<T> work)
        {
            try
            {
                return work();
            }
            catch (TooLargeException cause)
            {
                throw ExactBudget.Refusal(cause, "enumeration");
            }
        }

        using var tables = Refusing(() =>
            (FiniteFiber.Reduce(Problem, context.Stop) is { } reduced
                ? Enumeration.Tables(reduced, context.Stop, context.MemoryBudget) : [])
                .GetEnumerator());
        Func<bool> next = tables.MoveNext;
        long[] counts = new long[Problem.Cells.Length];
        for (long count = 0; Refusing(next);)
        {
            for (int i = 0; i < counts.Length; i++)
            {
                counts[i] = tables.Current[Problem.Cells[i]];
            }

            yield return count > 0 || Problem.IsSatisfiedBy(tables.Current)
                ? counts
                : throw new InvalidOperationException("An enumerated table does not fit.");
            context.Report(new Progress("enumerating", ++count, Detail: "tables"));
        }
    }

    internal override string Command => "enumerate";

    public static EnumerateRequest For(LoadedProblem loaded, long? limit = null) =>
        ReadFrom(loaded, new EnumerateRequest(loaded.Counts(), limit ?? long.MaxValue));

    protected override StreamResult Compute(RunContext context)
    {
        long count = 0;
        try
        {
            foreach (long[] counts in Tables(context))
            {
                if (count == Limit)
                {
                    return new StreamResult(SearchMethod.Exact, count) { Feasible = true, Truncated = true };
                }

                context.Emit(counts, null);
                count++;
            }

            return new StreamResult(SearchMethod.Exact, count) { Feasible = count > 0 };
        }
        catch (OperationCanceledException)
        {
            return new StreamResult(SearchMethod.Exact, count) { Feasible = count > 0 ? true : KnownFeasible, Complete = false };
        }
    }
}

/// <summary>Typical tables that fit, through <see cref="RunContext.Emit"/>.</summary>
[StoredAs("sample")]
internal sealed record SampleRequest(Problem Problem, SearchMethod Method, Target Target, SamplingOptions Sampling)
    : SamplingRequest<StreamResult>(Sampling)
{
    public const long UsualSamples = 1000;

    public bool Resample { get; init; }

    public ChainOptions Chains { get; init; } = new();

    internal override string Command => "sample";

    internal override bool WeighsTables => Method == SearchMethod.Sis && !Resample;

    public static SampleRequest For(
        LoadedProblem loaded, SearchMethod method, Target target, SamplingSettings sampling, bool resample, ChainOptions chains)
    {
        if (method == SearchMethod.Exact || (method == SearchMethod.Mcmc && resample))
        {
            throw new InputException(resample ? "--resample is for --method sis" : "--method: tables are drawn by sis or mcmc");
        }

        method = method == SearchMethod.Auto ? SearchMethod.Sis : method;
        var request = new SampleRequest(loaded.Counts(), method, target, sampling.ForDraws(method, UsualSamples));
        return ReadFrom(loaded, request with { Resample = resample, Chains = chains }, TableDoubts.OfDiagonal(loaded));
    }

    protected override StreamResult Compute(RunContext context)
    {
        long count = 0;
        var counting = context with
        {
            Emit = (table, logWeight) =>
            {
                count++;
                context.Emit(table, logWeight);
            },
        };
        try
        {
            return (Method == SearchMethod.Mcmc ? ByChains(counting) : BySampling(counting)) is var (complete, quality)
                ? new StreamResult(Method, count)
                {
                    Feasible = count > 0 ? true : KnownFeasible,
                    Complete = complete && count > 0,
                    Quality = quality,
                }
                : new StreamResult(Method, 0) { Feasible = false };
        }
        catch (OperationCanceledException)
        {
            return new StreamResult(Method, count) { Feasible = KnownFeasible, Complete = false };
        }
        catch (TooLargeException cause)
        {
            throw ExactBudget.Refusal(cause, "sampling");
        }
    }

    private (bool, SampleQuality)? BySampling(RunContext context)
    {
        if (FiniteFiber.Reduce(Problem, context.Stop) is not { } reduced)
        {
            return null;
        }

        using var sampling = new ImportanceSampling(reduced, Scoring.Of(Problem, Target), Sampling, context, scores: false);
        return sampling.Plan.IsEmpty ? null : (Resample ? sampling.Resample() : sampling.Stream(), sampling.Quality);
    }

    // The chains are judged by the tables' log probability.
    private (bool, SampleQuality)? ByChains(RunContext context)
    {
        if (ChainSetup.Of(Problem, Target, Sampling, Chains, context) is not { } setup)
        {
            return null;
        }

        var schedule = setup.Schedule(Sampling, context, keepsTables: true);
        using var workload = new NullChains(Problem, setup.Moves, schedule, Scoring.Of(Problem, Target));
        var run = new ChainRun(workload, setup.Starts, Sampling.Samples, setup.BurnIn, context);
        bool complete = run.Run();
        var (rHat, ess) = ChainDiagnostics.Convergence(run.Series(record => Math.Round(record[0], 6)));
        return (complete, run.Quality(rHat, ess));
    }
}
