using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>Runs many small requests as units, each request on one thread.</summary>
/// <param name="memory">For each thread.</param>
internal abstract class Batches<TRequest, TResult>(long memory, double timeLimit) : OrderedWorkload<TRequest[], TResult[]>
    where TRequest : Request<TResult>
    where TResult : AnalysisResult
{
    private const int MinToShareOut = 4; // Fewer requests share the workers within each one instead.
    private const int UsualUnits = 64, MaxInUnit = 100; // Enough units to balance, but not a message for each tiny table.

    public long Memory { get; } = memory;

    public double TimeLimit { get; } = timeLimit;

    /// <param name="unreached">Stands for the result of each request that a stop came before.</param>
    public TResult[] RunEach(TRequest[] requests, TResult unreached, RunContext context)
    {
        List<TResult> results = [];
        bool Take(TResult[] batch)
        {
            results.AddRange(batch);
            context.Report(new Progress("analysing groups", results.Count, requests.Length));
            return true;
        }

        if (requests.Length >= MinToShareOut)
        {
            RunAll(context, requests.Chunk(Math.Clamp(requests.Length / UsualUnits, 1, MaxInUnit)), Take);
        }
        else
        {
            foreach (var request in requests)
            {
                Take([request.Run(context with { Report = _ => { } })]);
            }
        }

        return [.. results, .. Enumerable.Repeat(unreached, requests.Length - results.Count)];
    }

    protected override TResult[] Compute(long number, TRequest[] unit, CancellationToken stop)
    {
        var context = new RunContext(new ThreadRunner(1), stop) { MemoryBudget = Memory, TimeLimitSeconds = TimeLimit };
        return Array.ConvertAll(unit, request =>
        {
            stop.ThrowIfCancellationRequested();
            var result = request.Run(context);
            return result.Complete || !stop.IsCancellationRequested ? result : throw new OperationCanceledException();
        });
    }
}

internal sealed class CountBatches(long memory, double timeLimit) : Batches<CountRequest, CountResult>(memory, timeLimit);

internal sealed class TestBatches(long memory, double timeLimit) : Batches<TestRequest, TestResult>(memory, timeLimit)
{
    // A p-value is then known to 1.4% of itself, and only small ones take all the draws.
    private const int TailDraws = 5000;

    /// <summary>A test as one of many.</summary>
    public static TestRequest Among(TestRequest test, double autoSeconds) => test with
    {
        Sampling = test.Sampling with
        {
            TailDraws = test.Sampling.ChoosesSamples && test.Statistic != Model.Statistic.Linear ? TailDraws : null,
        },
        AutoSeconds = autoSeconds,
        WantsDistribution = false,
    };

    public static TestResult[] Run(TestRequest[] tests, RunContext context)
    {
        using var workload = new TestBatches(context.MemoryPerUnit, context.TimeLimitSeconds);
        var unreached =
            new TestResult(tests[0].Method == SearchMethod.Auto ? SearchMethod.Sis : tests[0].Method) { Complete = false };
        return workload.RunEach(tests, unreached, context);
    }
}
