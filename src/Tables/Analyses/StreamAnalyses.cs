using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Inference.Counting;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Model;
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
internal sealed record EnumerateAnalysis(Problem Problem, long Limit) : Analysis(Problem)
{
    /// <summary>Each table's count in each existing cell. The array is reused.</summary>
    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public static IEnumerable<long[]> Tables(Problem problem, RunContext context)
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
            (FiniteFiber.Reduce(problem, context.Stop) is { } reduced ? Enumeration.Tables(reduced, context.Stop) : [])
                .GetEnumerator());
        Func<bool> next = tables.MoveNext;
        long[] counts = new long[problem.Cells.Length];
        for (long count = 0; Refusing(next);)
        {
            for (int i = 0; i < counts.Length; i++)
            {
                counts[i] = tables.Current[problem.Cells[i]];
            }

            yield return count > 0 || problem.IsSatisfiedBy(tables.Current)
                ? counts
                : throw new InvalidOperationException("An enumerated table does not fit.");
            context.Report(new Progress("enumerating", ++count, Detail: "tables"));
        }
    }

    public override StreamResult Run(RunContext context)
    {
        long count = 0;
        try
        {
            foreach (long[] counts in Tables(Problem, context))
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
internal sealed record SampleAnalysis(Problem Problem, SearchMethod Method, Target Target, SamplingOptions Sampling)
    : Analysis(Problem)
{
    public bool Resample { get; init; }

    public ChainOptions Chains { get; init; } = new();

    public override StreamResult Run(RunContext context)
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

        using var workload = new NullChains(
            Problem, setup.Moves, new ChainSchedule(Sampling.Seed, setup.Thin, 1, KeepTables: true), Scoring.Of(Problem, Target));
        var run = new ChainRun(workload, setup.Starts, Sampling.Samples, setup.BurnIn, context);
        bool complete = run.Run();
        var (rHat, ess) = ChainDiagnostics.Convergence(run.Series(record => Math.Round(record[0], 6)));
        return (complete, run.Quality(rHat, ess));
    }
}
