using System.Numerics;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Counting;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;

namespace Shuttle.Tests.Exact;

public class CountTests
{
    [Fact]
    public void Counts_and_enumerations_match_brute_force() => Needs.ForSeeds(600, seed =>
    {
        var problem = seed % 3 == 0 ? RandomProblems.Published(seed) : RandomProblems.Observed(seed);
        var expected = BruteForce.Tables(problem).Select(table => string.Join(' ', problem.Cells.Select(cell => table[cell])))
            .Order().ToList();
        List<string> listed = [];
        var stream = new EnumerateRequest(problem, long.MaxValue)
            .Run(Here.Threads() with { Emit = (table, _) => listed.Add(string.Join(' ', table)) });
        Assert.Equal(expected, listed.Order());
        Assert.Equal(($"{expected.Count}", expected.Count > 0), (Count(problem).Tables, stream.Feasible.Value));
    });

    [Fact]
    public void Merging_any_number_of_levels_in_any_order_gives_the_same_count() => Needs.ForSeeds(300, seed =>
    {
        var problem = seed % 2 == 0 ? RandomProblems.Knapsack(seed) : RandomProblems.Observed(seed);
        BigInteger product = 1;
        foreach (var component in ReducedProblem.Finite(problem, default).Components)
        {
            int[] order = [.. Enumerable.Range(0, component.ColumnCount)];
            new Shuttle.Kernels.RandomStream(seed).Shuffle(order.AsSpan());
            var walk = WalkBuilder.Build(component, order, default);
            List<Int128> counts = [];
            for (var layer = new CountLayer<Int128>(walk); layer is not null; layer = layer.Chosen < walk.Depth
                ? layer.Next(1 << 30, default)
                : null)
            {
                counts.Add(layer.States(default)
                    .Aggregate(
                        Int128.Zero,
                        (sum, item) => sum
                            + (item.Count * new TailCounter(walk, component.Ranges).Count(layer.Chosen, item.State, default))));
            }

            product *= Assert.Single(counts.Distinct());
        }

        Assert.Equal(BruteForce.Tables(problem).Count, product);
    });

    [Fact]
    public void Counts_go_past_128_bits()
    {
        // Two rows of 200 columns of one person each, with 100 in each row.
        var problem = RandomProblems.Table(
            [200, 2], [.. Enumerable.Range(0, 400).Select(cell => cell % 4 is 0 or 3 ? 1L : 0)], "all-1");
        Assert.Equal(
            Enumerable.Range(1, 100).Aggregate(BigInteger.One, (choose, i) => choose * (100 + i) / i)
                .ToString(CultureInfo.InvariantCulture),
            Count(problem).Tables);
    }

    [Fact]
    public void A_job_too_large_for_the_exact_method_says_so_and_the_automatic_one_samples()
    {
        var problem = SyntheticTables.Survey(7, 5000, 1, "all-2");
        Assert.Contains("--method sis", Assert.Throws<InputException>(() => Count(problem)).Message);
        Assert.Contains("--method sis", Assert.Throws<InputException>(() => ExactTestTests.Test(problem, Statistic.G2)).Message);
        Assert.True(new CountRequest(problem, SearchMethod.Auto, new SamplingOptions(1, 500))
            .Run(Here.Threads()) is { Method: SearchMethod.Sis, Tables: null, Complete: true });
    }

    [Fact]
    public void A_small_memory_budget_changes_nothing_but_the_time() =>
        Assert.Equal(
            "83087976",
            new CountRequest(Here.Load("abortion.csv", "all-3").Problem, SearchMethod.Exact, null)
                .Run(Here.Threads(2) with { MemoryBudget = 3000 }).Tables);

    [Fact]
    public void A_stopped_count_is_unknown_and_never_zero()
    {
        var result = new CountRequest(Here.Load("abortion.csv", "all-3").Problem, SearchMethod.Exact, null)
            .Run(Here.Threads(1, new CancellationToken(true)));
        Assert.True(result is { Complete: false, Tables: null, Feasible: true });
    }

    private static CountResult Count(Problem problem) =>
        new CountRequest(problem, SearchMethod.Exact, null).Run(Here.Threads(2));
}
