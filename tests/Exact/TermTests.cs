using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Proof;

namespace Shuttle.Tests.Exact;

/// <summary>Linear statistics and the estimates of their coefficients.</summary>
public class TermTests
{
    private const double Sigmas = 4.5;

    private static readonly WorkBudget Ample = new WorkBudget(1e6);

    [Fact]
    public void The_recursion_and_the_network_give_any_sum_the_distribution_of_brute_force() => Needs.ForSeeds(300, seed =>
    {
        var (problem, random) = (RandomProblems.Observed(seed), new RandomStream(seed, 1));
        double[] scores =
            [.. Enumerable.Range(0, problem.CellCount).Select(_ => (random.Next(7) - 2.0) * (seed % 5 == 0 ? 1001 : 1)
            + (seed % 10 == 0 ? random.Next(2) : 0))];
        var scoring = Scoring.Of(problem, Target.Hypergeometric, Statistic.Linear, scores);
        var expected = Law(problem, table => table.Zip(scores, (x, score) => x * score).Sum());
        var reduced = ReducedProblem.Finite(problem, default);
        foreach (var law in new[]
        {
            new ExactTest(reduced, scoring, Here.Threads(), Ample).Distribution(),
            new ExactTest(reduced, scoring, Here.Threads(), Ample).NetworkDistribution(Ample),
        })
        {
            Assert.Equal(expected.Select(entry => entry.T), law.Values.Select(value => (double)value));
            Assert.All(expected.Zip(law.Logs), pair => Assert.Equal(Math.Log(pair.First.P), pair.Second, 1e-9));
        }
    });

    [Fact]
    public void A_study_with_age_and_two_more_covariates_has_the_same_distribution_by_both_methods_and_layouts() =>
        Needs.ForSeeds(6, seed =>
    {
        var laws = new[] { true, false }.Select(crossed =>
        {
            var (reduced, scoring) = Study(seed, 45, seed % 2 == 0 ? "age" : "c", crossed);
            return crossed
                ? new ExactTest(reduced, scoring, Here.Threads(), Ample).NetworkDistribution(Ample)
                : SumDistribution.Of(reduced, scoring, Ample, Here.Threads());
        }).ToArray();
        Assert.Equal(laws[0].Values, laws[1].Values);
        Assert.All(laws[0].Logs.Zip(laws[1].Logs), pair => Assert.Equal(pair.First, pair.Second, 1e-8));
    });

    [Fact]
    public void The_linear_by_linear_test_matches_brute_force_with_and_without_strata() => Needs.ForSeeds(60, seed =>
    {
        var random = new RandomStream(seed);
        string[] doses = seed % 3 == 0 ? ["low", "mid", "high"] : ["0.5", "-1", "2.25"];
        double[] doseScores = seed % 3 == 0 ? [1, 2, 3] : [0.5, -1, 2.25], rankScores = [0, 1, 3];
        var shape = new TableShape([new("d", doses), new("r", ["0", "1", "3"]), new("s", seed % 2 == 0 ? ["a"] : ["a", "b"])]);
        var problem = new Problem(
            shape, MarginSpec.Parse("[d,s][r,s]", shape), [], [],
            SparseTable.FromDense(RandomProblems.Scatter(random, shape.CellCount, 11)));
        var law = Law(problem, table => table.Select(
            (x, cell) => x * doseScores[shape.LevelOf(cell, 0)] * rankScores[shape.LevelOf(cell, 1)]).Sum());
        double mean = law.Sum(entry => entry.T * entry.P), variance = law.Sum(entry => Math.Pow(entry.T - mean, 2) * entry.P);
        double twoSided = law.Where(entry => Math.Abs(entry.T - mean) >= Math.Abs(mean) - 1e-9).Sum(entry => entry.P);
        var asked = Ask(problem, SearchMethod.Exact, Statistic.Linear, Alternative.TwoSided, seed);
        Assert.Equal(variance, asked.Moments.Variance / asked.TermScale / asked.TermScale, 1e-9);
        var exact = asked.Run(Here.Threads());
        Assert.Equal(twoSided, Math.Exp(exact.LogP), 1e-9);
        AssertEstimates(law, exact.Term);
        Assert.Equal(
            law.Where(entry => entry.T >= 0).Sum(entry => entry.P),
            Math.Exp((asked with { Alternative = Alternative.Greater }).Run(Here.Threads()).LogP),
            1e-9);
        var sampled = (asked with { Method = seed % 10 == 1 ? SearchMethod.Mcmc : SearchMethod.Sis }).Run(Here.Threads());
        Assert.Equal(twoSided, Math.Exp(sampled.LogP), (Sigmas * sampled.StandardError) + 0.002);
    });

    [Fact]
    public void The_odds_ratio_of_any_number_of_strata_matches_brute_force() => Needs.ForSeeds(90, seed =>
    {
        int strata = 1 + (seed % 3);
        var problem = RandomProblems.Table(
            [2, 2, strata], RandomProblems.Scatter(new RandomStream(seed), 4 * strata, 7 * strata), "[AC][BC]");
        var law = Law(problem, table => table[..strata].Sum());
        var result = Ask(problem, SearchMethod.Auto, null, Alternative.TwoSided, seed).Run(Here.Threads());
        AssertEstimates(law, result.Term);
        Assert.Equal(
            ExactTestTests.Tail(problem, Statistic.Probability, Target.Hypergeometric).AtLeast, Math.Exp(result.LogP), 1e-9);
        double observed = law.Single(entry => entry.T == 0).P;
        Assert.Equal(
            strata == 1 ? double.NaN : law.Where(entry => entry.P <= observed * (1 + 1e-7)).Sum(entry => entry.P),
            Math.Exp(result.TermLogP),
            1e-9);
    });

    [Fact]
    public void Large_counts_far_from_independence_keep_their_estimate_and_their_p_value()
    {
        // With counts this large the conditional estimate is the plain one, and its interval Woolf's.
        long[] counts = [3_000_000, 1_000_000, 2_000_000, 5_000_000];
        var term = Ask(RandomProblems.Table([2, 2], counts, "all-1"), SearchMethod.Sis, null, 0, 1).Run(Here.Threads()).Term;
        Assert.Equal(Math.Log(7.5), term.Estimate, 1e-5);
        Assert.Equal(1.959964 * Math.Sqrt(counts.Sum(count => 1.0 / count)), term.Upper95 - term.Estimate, 1e-5);

        // Only the observed table is as extreme, in each of two strata.
        var extreme = RandomProblems.Table([2, 2, 2], [600, 600, 0, 0, 0, 0, 600, 600], "[AC][BC]");
        Assert.Equal(
            -2 * LogWeights.Choose(1200, 600),
            Ask(extreme, SearchMethod.Exact, null, Alternative.Greater, 1).Run(Here.Threads()).LogP,
            1e-6);
    }

    [Fact]
    public void A_sampled_estimate_is_the_exact_one_within_its_error() => Needs.ForSeeds(8, seed =>
    {
        var (reduced, scoring) = Study(seed, 50, seed % 2 == 0 ? "age" : "c", crossed: false);
        var exact = new TermInference(SumDistribution.Of(reduced, scoring, Ample, Here.Threads())).Estimate(Alternative.TwoSided);
        var sampled =
            SampledSum.Estimate(reduced, scoring, new SamplingOptions(seed, 4000), Alternative.TwoSided, Here.Threads());
        double error = Sigmas * sampled.SamplingError.Value;
        Assert.Equal(exact.MedianUnbiased, sampled.MedianUnbiased);
        Assert.Equal(exact.Estimate, sampled.Estimate, 2 * error);
        Assert.Equal(exact.Lower95, sampled.Lower95, 5 * error);
        Assert.Equal(exact.Upper95, sampled.Upper95, 5 * error);
    });

    [Fact]
    public void The_sampler_for_regressions_gives_tables_that_fit_with_weights_that_match_the_recursion() =>
        Needs.ForSeeds(4, seed =>
    {
        var (reduced, scoring) = Study(seed, 150, seed % 2 == 0 ? "b" : "c", crossed: false, ages: 40, sites: 2);
        var exact = SumDistribution.Of(reduced, scoring, Ample, Here.Threads());
        using var sampler =
            RegressionOrders.Samplers(reduced, scoring, default).ElementAt(seed / 2).Widened(seed % 2 == 0 ? 1 : 40).NewSampler();
        var (random, sums) = (new RandomStream(seed), new WeightSums());
        while (sums.Draws < 5000)
        {
            double logWeight = sampler.Draw(random, default);
            Assert.True(double.IsNegativeInfinity(logWeight) || reduced.Problem.IsSatisfiedBy(sampler.Table));
            sums.Add(logWeight, Math.Sign(scoring.Excess(sampler.Table, reduced.Partition.Free)) + 1);
        }

        double p = Math.Exp(new TermInference(exact).Tail(Alternative.Greater).LogAtLeast);
        Assert.Equal(p, sums.Tail().Share, Sigmas * sums.Tail().StandardError);
        Assert.InRange(sums.Cv2, 0, 1);
    });

    [Fact]
    public void One_sided_Hardy_Weinberg_tests_match_brute_force() => Needs.ForSeeds(80, seed =>
    {
        var problem = RandomProblems.Genotype(seed);
        int alleles = problem.Shape.LevelCount(0);
        var law = Law(problem, table => Enumerable.Range(0, alleles).Where(a => problem.Rows[a].Lower > 0)
            .Sum(a => table[a * (alleles + 1)] * 2.0 * table.Sum() / problem.Rows[a].Lower));
        foreach (var (side, sign) in new[] { (Alternative.Deficit, 1), (Alternative.Excess, -1) })
        {
            double p = law.Where(entry => sign * entry.T >= 0).Sum(entry => entry.P);
            Assert.Equal(p, Math.Exp(Ask(problem, SearchMethod.Exact, null, side, seed).Run(Here.Threads()).LogP), 1e-9);
            var sampled = Ask(problem, SearchMethod.Sis, null, side, seed).Run(Here.Threads());
            Assert.Equal(p, Math.Exp(sampled.LogP), (Sigmas * sampled.StandardError) + 0.002);
        }
    });

    // Wherever an exact method runs out of patience, it must say so and never give what it had.
    [Fact]
    public void A_small_allowance_gives_the_exact_answer_or_none()
    {
        int refused = 0;
        Needs.ForSeeds(120, seed =>
        {
            var problem = RandomProblems.Table([3, 4], RandomProblems.Scatter(new RandomStream(seed), 12, 25), "all-1");
            var (reduced, scoring) = (ReducedProblem.Finite(problem, default), Scoring.Of(problem, Target.Hypergeometric));
            object Answer(WorkBudget allowance) => seed % 2 == 0
                ? new Tables.Inference.Counting.ExactCount(reduced, Here.Threads(), allowance).Run()
                : Math.Round(new ExactTest(reduced, scoring, Here.Threads(), allowance).Tail().LogAtLeast, 8);
            try
            {
                Assert.Equal(Answer(Ample), Answer(new WorkBudget(1) { TrialLimit = Math.Pow(10, -7 + (seed / 24.0)) }));
            }
            catch (TooLargeException)
            {
                refused++;
            }
        });
        Assert.InRange(refused, 10, 110);
    }

    [Fact]
    public void Degrees_of_freedom_count_rows_that_floating_point_takes_for_dependent()
    {
        LinearRow Row(int[] a) => new([0, 1, 2, 3], a, 3L * a.Sum(), 3L * a.Sum());
        var problem = new Problem(
            RandomProblems.Shape(4), [], [], [Row([1, 1, 1, 1]), Row([1_000_000, 1_000_001, 1_000_002, 1_000_003])],
            SparseTable.FromDense([3, 3, 3, 3]));
        Assert.Equal(2, NullModel.Fit(problem, default).DegreesOfFreedom);
    }

    private static TestRequest Ask(Problem problem, SearchMethod method, Statistic? statistic, Alternative side, int seed) =>
        new TestSettings(method, statistic, null, side).For(new LoadedProblem(problem), new SamplingOptions(seed, 3000));

    // Each value of a statistic less the observed one, with its probability.
    private static (double T, double P)[] Law(Problem problem, Func<long[], double> statistic)
    {
        var tables = BruteForce.Tables(problem);
        double observed = statistic(problem.Observed.ToDense(problem.CellCount));
        return [.. tables.Zip(BruteForce.Probabilities(problem, tables))
            .GroupBy(
                pair => Math.Round(statistic(pair.First) - observed, 8) + 0.0, (t, pairs) => (t, pairs.Sum(pair => pair.Second)))
            .Order()];
    }

    private static void AssertEstimates((double T, double P)[] law, TermEstimate term)
    {
        double Mean(double beta, Func<double, double> f) =>
            law.Sum(entry => f(entry.T) * entry.P * Math.Exp(beta * entry.T))
            / law.Sum(entry => entry.P * Math.Exp(beta * entry.T));
        Assert.Equal(law.Length == 1, term is null);
        if (term is not null)
        {
            bool least = law[0].T == 0, most = law[^1].T == 0;
            Assert.Equal((least || most, least, most),
                (term.MedianUnbiased, double.IsInfinity(term.Lower95), double.IsInfinity(term.Upper95)));
            Assert.Equal(least || most ? 0.5 : 0, Mean(term.Estimate, t => least || most ? (t == 0 ? 1 : 0) : t), 1e-6);
            Assert.Equal(0.025, least ? 0.025 : Mean(term.Lower95, t => t >= 0 ? 1 : 0), 1e-7);
            Assert.Equal(0.025, most ? 0.025 : Mean(term.Upper95, t => t <= 0 ? 1 : 0), 1e-7);
        }
    }

    private static (ReducedProblem, Scoring) Study(int seed, int people, string term, bool crossed, int ages = 7, int sites = 3)
    {
        var shape = new TableShape([
            new("age", [.. Enumerable.Range(0, ages).Select(age => $"{20 + (age * 1.5)}")]),
            new("b", "x y z".Split()[..sites]), new("c", ["0", "1"]),
            new("y", ["yes", "no"])]);
        long[] counts = RandomProblems.Scatter(new RandomStream(seed), shape.CellCount, people);
        var (problem, row, _) = LogisticModel.Build(
            new LogisticSpec("y", "yes", ["age", "b", "c"], [], term), shape,
            SparseTable.FromDense(counts), Problem.Unbounded, crossed);
        double[] scores = new double[problem.CellCount];
        Array.ForEach([.. row.Cells.Index()], entry => scores[entry.Item] = row.Coefficient(entry.Index));
        return (ReducedProblem.Finite(problem, default), Scoring.Of(problem, Target.Hypergeometric, Statistic.Linear, scores));
    }
}
