using System.Text.Json.Serialization;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <param name="Tests">One for each stratum; null where there was nothing to test.</param>
internal sealed record StratifiedResult(TestResult?[] Tests) : AnalysisResult
{
    /// <summary>Each test's p-value adjusted for the number of tests; NaN where it has none.</summary>
    public (double Holm, double BenjaminiHochberg)[] Adjusted()
    {
        double[] pValues = [.. Tests.OfType<TestResult>().Select(test => Math.Exp(test.LogP))];
        var adjusted = new Queue<(double, double)>(AdjustedPValues.Holm(pValues).Zip(AdjustedPValues.BenjaminiHochberg(pValues)));
        return Array.ConvertAll(Tests, test => test is null ? (double.NaN, double.NaN) : adjusted.Dequeue());
    }
}

/// <summary>The same test at each locus in each population.</summary>
/// <param name="Test">Its own problem is not used.</param>
[StoredAs("tests")]
internal sealed record StratifiedTestRequest(Stratum[] Strata, TestRequest Test) : Request<StratifiedResult>
{
    private const double MinAutoSeconds = 0.005; // Genotypes are drawn so quickly that an exact test seldom pays.

    [JsonIgnore]
    public override Problem Problem { get => Test.Problem; init => Test = Test with { Problem = value }; }

    internal override string Command => "test";

    public override Request WithoutDrawnSeed() => this with { Test = (TestRequest)Test.WithoutDrawnSeed() };

    protected override StratifiedResult Compute(RunContext context)
    {
        int[] tested = [.. Enumerable.Range(0, Strata.Length).Where(number => Strata[number].Problem is not null)];
        var results = new TestResult?[Strata.Length];
        foreach (var (number, result) in tested.Zip(
            TestBatches.Run([.. tested.Select(number => TestOf(number, tested.Length))], context)))
        {
            results[number] = result;
        }

        return new StratifiedResult(results) { Feasible = true, Complete = results.All(test => test?.Complete ?? true) };
    }

    // Each stratum has a seed of its own, so that their errors are independent.
    private TestRequest TestOf(int number, int tests) => TestBatches.Among(
        Test with { Problem = Strata[number].Problem!, Sampling = Test.Sampling with { Seed = Test.Sampling.Seed + number } },
        Math.Max(MinAutoSeconds, ExactBudget.UsualSeconds / tests / tests));
}
