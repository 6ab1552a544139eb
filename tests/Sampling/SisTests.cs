using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Proof;
using Shuttle.Tests.Exact;

namespace Shuttle.Tests.Sampling;

public class SisTests
{
    private const double Sigmas = 4.5;

    [Fact]
    public void Every_table_can_be_drawn_and_the_proposals_probabilities_add_up_to_the_share_of_valid_draws()
    {
        int withDeadEnds = 0;
        Needs.ForSeeds(160, seed =>
        {
            var problem = RandomProblems.Observed(seed);
            var (reduced, random) = (ReducedProblem.Finite(problem, default), new RandomStream(seed));
            var intervals = seed % 23 < 3 && problem.CellCount <= 16 ? (IntervalMethod)(1 + (seed % 23)) : IntervalMethod.Auto;
            var options = new SamplingOptions(0, 0) { Proposal = (Proposal)(seed % 3), Intervals = intervals };
            var plan = new SamplingPlan(reduced, Scoring.Of(problem, (Target)(seed / 3 % 2)), options, default);
            foreach (var (c, component) in plan.IsDirect ? [] : reduced.Components.Index())
            {
                using var sampler = plan.NewWalkSampler(c);
                var points = BruteForce.Tables(problem)
                    .Select(table => reduced.ColumnsOf(c, table))
                    .Distinct(SequenceComparer<long>.Instance);
                double[] chances = [.. points.Take(intervals == IntervalMethod.Auto ? int.MaxValue : 30)
                    .Select(point => Math.Exp(sampler.Draw(random, default, point)))];
                Assert.All(chances, chance => Assert.True(chance > 0));
                double total = chances.Sum(), draws = 4000;
                Assert.True(total < 1 + 1e-9);
                if (intervals == IntervalMethod.Auto)
                {
                    withDeadEnds += total < 0.999 ? 1 : 0;
                    double valid = Enumerable.Range(0, (int)draws)
                        .Count(_ => !double.IsNaN(sampler.Draw(random, default))) / draws;
                    Assert.Equal(total, valid, (Sigmas * Math.Sqrt(Math.Abs(total * (1 - total)) / draws)) + (3 / draws));
                }
            }
        });
        Assert.True(withDeadEnds > 10);
    }

    [Fact]
    public void Counts_and_p_values_are_within_their_standard_errors_of_brute_force() => Needs.ForSeeds(100, seed =>
    {
        var problem = RandomProblems.Observed(seed);
        var options = new SamplingOptions(seed, 6000) { Proposal = seed % 7 == 0 ? Proposal.Uniform : Proposal.Fitted };
        var count = new CountRequest(problem, SearchMethod.Sis, options).Run(Here.Threads());
        Assert.Equal(Math.Log10(BruteForce.Tables(problem).Count), count.Log10Tables, (Sigmas * count.Log10StandardError) + 1e-4);
        var test = new TestRequest(problem, SearchMethod.Sis, Statistic.X2, Target.Hypergeometric, options).Run(Here.Threads());
        Assert.Equal(
            ExactTestTests.Tail(problem, Statistic.X2, Target.Hypergeometric).AtLeast,
            Math.Exp(test.LogP),
            (Sigmas * test.StandardError) + (5 / test.Quality.Ess));
    });

    [Fact]
    public void Direct_and_resampled_tables_have_the_targets_frequencies() => Needs.ForSeeds(24, seed =>
    {
        var problem = seed % 3 == 0 ? RandomProblems.Genotype(seed, zero: false) : seed % 3 == 1 ? RandomProblems.Knapsack(seed)
            : RandomProblems.Table(
                [2, 2, 3], RandomProblems.Scatter(new RandomStream(seed), 12, 9), seed % 2 == 0 ? "[AB][BC]" : "all-1");
        const int Draws = 8000;
        List<long[]> drawn = [];
        var result = new SampleRequest(
            problem, SearchMethod.Sis, Target.Hypergeometric, new SamplingOptions(seed, Draws))
        { Resample = true }
            .Run(Here.Threads() with { Emit = (table, _) => drawn.Add(table) });
        Assert.Equal((Draws, seed % 3 != 1), (drawn.Count, result.Quality.Direct));
        var (tables, counts) = (
            BruteForce.Tables(problem),
            drawn.CountBy(table => table, SequenceComparer<long>.Instance).ToDictionary(SequenceComparer<long>.Instance));

        // Resampling adds the error of the weighted draws that it picks from.
        double inflation = result.Quality.Direct ? 1 : 1 + (Draws / result.Quality.Ess);
        foreach (var (table, p) in tables.Zip(BruteForce.Probabilities(problem, tables)))
        {
            Assert.Equal(
                Draws * p,
                counts.GetValueOrDefault([.. problem.Cells.Select(cell => table[cell])]),
                (Sigmas * Math.Sqrt(Draws * p * (1 - p) * inflation)) + 4);
        }
    });

    [Fact]
    public void Ranges_of_billions_are_sampled_without_being_listed()
    {
        // A 2×3 table with equal rows and columns of n has 3n²/4 + 3n/2 + 1 tables.
        const long N = 4_000_000_000;
        var problem = RandomProblems.Table([2, 3], [.. Enumerable.Repeat(N / 2, 6)], "all-1");
        var count = new CountRequest(problem, SearchMethod.Sis, new SamplingOptions(1, 4000)).Run(Here.Threads());
        Assert.Equal(Math.Log10((0.75 * N * N) + (1.5 * N) + 1), count.Log10Tables, Sigmas * count.Log10StandardError);
        Assert.True(count.Quality.Cv2 < 0.2);

        var random = new RandomStream(1);
        double[] scores = [
            .. Enumerable.Range(0, 20_000).Select(_ => (random.Hypergeometric(2 * N, N, N) - (N / 2)) / Math.Sqrt(N / 8.0))];
        Assert.Equal(0, scores.Average(), Sigmas / Math.Sqrt(scores.Length));
        Assert.Equal(1, scores.Average(z => z * z), Sigmas * Math.Sqrt(2.0 / scores.Length));
    }

    [Fact]
    public void The_same_seed_gives_the_same_result_on_any_number_of_threads_and_a_precision_is_met()
    {
        var asked = new TestRequest(
            Here.Load("abortion.csv", "all-3").Problem,
            SearchMethod.Sis,
            Statistic.G2,
            Target.Hypergeometric,
            new SamplingOptions(7, long.MaxValue) { Precision = 0.002 });
        TestResult one = asked.Run(Here.Threads(1)), three = asked.Run(Here.Threads(3));
        Assert.Equal(
            (one.LogP, one.StandardError, one.Quality.Samples), (three.LogP, three.StandardError, three.Quality.Samples));
        Assert.InRange(one.StandardError, 0.0015, 0.002);
    }

    [Fact]
    public void With_nothing_in_the_tail_the_p_value_is_an_upper_limit()
    {
        var result = new TestRequest(
            RandomProblems.Table([2, 2], [50, 0, 0, 50], "all-1"),
            SearchMethod.Sis,
            Statistic.X2,
            Target.Hypergeometric,
            new SamplingOptions(1, 1000)).Run(Here.Threads());
        Assert.True(result.IsUpperLimit);
        Assert.Equal(1 - Math.Pow(0.05, 0.001), Math.Exp(result.LogP), 1e-12);
    }

    [Theory]
    [InlineData(40, 5, 30)]
    [InlineData(12, 9, 8)]
    [InlineData(90, 40, 25)]
    public void Draws_from_an_urn_have_the_hypergeometric_probabilities(int items, int marked, int drawn)
    {
        const int Draws = 40_000;
        var random = new RandomStream(1);
        var seen = Enumerable.Range(0, Draws).CountBy(_ => (int)random.Hypergeometric(items, marked, drawn));
        Assert.All(seen, pair =>
        {
            double expected = Draws * MathNet.Numerics.Distributions.Hypergeometric.PMF(items, marked, drawn, pair.Key);
            Assert.True(expected > 0 && Math.Abs(pair.Value - expected) < 5 * Math.Sqrt(expected + 1), $"{pair}");
        });
    }

    [Fact]
    public void A_proposal_whose_weights_collapse_is_called_out() => Assert.Contains(
        "cannot be trusted",
        Assert.Single(new TestRequest(
            SyntheticTables.Survey(6, 5000, 1, "all-2"),
            SearchMethod.Sis,
            Statistic.G2,
            Target.Hypergeometric,
            new SamplingOptions(1, 20_000) { Proposal = Proposal.Hypergeometric })
            .Run(Here.Threads()).Quality.Warnings)
                .Replace("there is no estimate", "cannot be trusted", StringComparison.Ordinal));
}
