using System.Text.Json.Serialization;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <param name="Tests">One for each stratum; null where there was nothing to test.</param>
internal sealed record StratifiedResult(TestResult?[] Tests) : AnalysisResult;

/// <summary>The same test at each locus in each population.</summary>
/// <param name="Test">Its own problem is not used.</param>
[StoredAs("tests")]
internal sealed record StratifiedTestRequest(Stratum[] Strata, TestRequest Test) : Request<StratifiedResult>
{
    // A p-value is then known to 1.4% of itself, and only small ones take all the draws.
    private const int TailDraws = 5000;

    // Fewer tests, or tests of any length, share the workers within each test instead.
    private const int MinToShareOut = 4;

    [JsonIgnore]
    public override Problem Problem { get => Test.Problem; init => Test = Test with { Problem = value }; }

    internal override string Command => "test";

    public override Request WithoutDrawnSeed() => this with { Test = (TestRequest)Test.WithoutDrawnSeed() };

    protected override StratifiedResult Compute(RunContext context)
    {
        int[] tested = [.. Enumerable.Range(0, Strata.Length).Where(number => Strata[number].Problem is not null)];
        var results = new TestResult?[Strata.Length];
        int done = 0;
        bool Take(TestResult result)
        {
            results[tested[done++]] = result;
            context.Report(new Progress("testing loci", done, tested.Length));
            return true;
        }

        var tests = tested.Select(number => TestOf(number, tested.Length));
        if (tested.Length >= MinToShareOut && Test.Method != SearchMethod.Exact)
        {
            using var workload = new StrataWorkload(context.MemoryBudget, context.TimeLimitSeconds);
            workload.RunAll(context, tests, Take);
        }
        else
        {
            foreach (var test in tests)
            {
                Take(test.Run(context with { Report = _ => { } }));
            }
        }

        var unreached = new TestResult(Test.Method == SearchMethod.Auto ? SearchMethod.Sis : Test.Method) { Complete = false };
        Array.ForEach(tested[done..], number => results[number] = unreached);
        return new StratifiedResult(results) { Feasible = true, Complete = results.All(test => test?.Complete ?? true) };
    }

    // Each stratum has a seed of its own, so that their errors are independent.
    private TestRequest TestOf(int number, int tests) => Test with
    {
        Problem = Strata[number].Problem!,
        Sampling = Test.Sampling with
        {
            Seed = Test.Sampling.Seed + number,
            TailDraws = Test.Sampling.ChoosesSamples ? TailDraws : null,
        },
        AutoSeconds = Math.Max(0.005, ExactBudget.UsualSeconds / tests / tests),
        WantsDistribution = false,
    };
}

/// <summary>Runs whole tests, each on one thread.</summary>
internal sealed class StrataWorkload(long memory, double timeLimit) : OrderedWorkload<TestRequest, TestResult>
{
    public long Memory { get; } = memory;

    public double TimeLimit { get; } = timeLimit;

    protected override TestResult Compute(long number, TestRequest unit, CancellationToken stop)
    {
        var result = unit.Run(new RunContext(new ThreadRunner(1), stop) { MemoryBudget = Memory, TimeLimitSeconds = TimeLimit });
        return result.Complete || !stop.IsCancellationRequested ? result : throw new OperationCanceledException();
    }
}
