using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Testing;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Proof;

namespace Shuttle.Tests.Exact;

public class ExactTestTests
{
    [Fact]
    public void P_values_and_mid_p_match_brute_force_with_ties_empty_rows_and_single_tables() => Needs.ForSeeds(600, seed =>
    {
        var problem = RandomProblems.Observed(seed);
        var (statistic, target) = ((Statistic)(seed % 3), seed % 5 == 0 ? Target.Uniform : Target.Hypergeometric);
        var (above, atLeast) = Tail(problem, statistic, target);
        var result = Test(problem, statistic, target);
        Assert.Equal(atLeast, Math.Exp(result.LogP), 1e-9);
        Assert.Equal((above + atLeast) / 2, Math.Exp(result.LogMidP), 1e-9);
    });

    [Fact]
    public void The_fit_has_the_sufficient_statistics_and_the_degrees_of_freedom_are_the_fibers_dimension() =>
        Needs.ForSeeds(120, seed =>
    {
        var problem = seed % 4 == 0 ? RandomProblems.Genotype(seed)
            : seed % 4 == 1 ? RandomProblems.Logistic(seed).Problem : RandomProblems.Margins(seed, figures: false);
        var model = NullModel.Fit(problem, default);
        Assert.All(
            BruteForce.Rows(problem),
            row => Assert.Equal(row.Lower, row.Coefficients.Zip(model.Fitted, (a, mean) => a * mean).Sum(), 1e-5));

        // The cells that some real table makes positive, by linear programs.
        var real = Tables.Bounds.LpBounds.Run(problem, CellSelection.All(problem), Here.Threads());
        int[] positive = [.. problem.Cells.Where((_, item) => real.Upper(item) > 0)];
        Assert.Equal(positive, problem.Cells.Where(cell => model.Fitted[cell] > 0));
        int rank = positive.Length == 0
            ? 0
            : MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfRows(BruteForce.Rows(problem)
                .Select(row => positive.Select(cell => (double)row.Coefficients[cell]))).Svd().S.Count(s => s > 1e-8);
        Assert.Equal(positive.Length - rank, model.DegreesOfFreedom);
    });

    [Fact]
    public void The_two_way_network_matches_the_general_one_at_every_meeting_level() => Needs.ForSeeds(60, seed =>
    {
        var random = new RandomStream(seed);
        int[] levels = [2 + random.Next(3), 2 + random.Next(4)];
        var problem = RandomProblems.Table(
            levels, RandomProblems.Scatter(random, levels[0] * levels[1], 12 + random.Next(30)), "all-1");

        // A figure that says nothing hides the table's kind.
        var general = Test(
            new Problem(problem.Shape, problem.Margins, [new Figure(new SuperCell([null, null]), 0, 999)], [], problem.Observed),
            Statistic.Probability);
        var (network, masses) = (new TwoWayNetwork(TwoWayMargins.Of(problem)), new MassArithmetic(InLogs: seed % 2 == 0));
        var search = new TailSearch(network, masses, 1e-7, 1e-10);
        var (layer, decided) = (new[] { search.Start }, new TailMass(masses.Zero, masses.Zero));
        for (int level = 0; level <= network.Depth; level++)
        {
            Assert.Equal(general.LogP, masses.ToLog(decided.Plus(search.Finish(level, layer, default), masses).AtLeast), 1e-9);
            (layer, var more) = level < network.Depth
                ? search.Advance(level, layer, long.MaxValue, default).Value
                : (layer, decided);
            decided = decided.Plus(more, masses);
        }
    });

    [Fact]
    public void A_p_value_too_small_for_a_double_keeps_its_logarithm()
    {
        // The two diagonal tables are the least probable, each with probability 1 / C(4000, 2000).
        var result = Test(RandomProblems.Table([2, 2], [2000, 0, 0, 2000], "all-1"), Statistic.Probability);
        Assert.Equal(Math.Log(2) - Enumerable.Range(1, 2000).Sum(i => Math.Log((2000.0 + i) / i)), result.LogP, 1e-6);
    }

    [Fact]
    public void One_coefficient_is_tested_and_estimated_as_brute_force_has_it() => Needs.ForSeeds(60, seed =>
    {
        var (problem, term) = RandomProblems.Logistic(seed, seed % 2 == 0 ? "dose" : "sex");
        var tables = BruteForce.Tables(problem);
        var draws = tables.Zip(
            BruteForce.Probabilities(problem, tables),
            (table, p) => (T: (double)(term.Evaluate(table) - term.Lower), P: p)).ToList();
        double Mass(double beta, Func<double, double> f) =>
            draws.Sum(d => f(d.T) * d.P * Math.Exp(beta * d.T)) / draws.Sum(d => d.P * Math.Exp(beta * d.T));
        TestResult Run(Alternative side) =>
            new TestRequest(problem, SearchMethod.Exact, Statistic.Linear, Target.Hypergeometric, null)
            { Term = term, Alternative = side }.Run(Here.Threads());
        Assert.Equal(Mass(0, t => t >= 0 ? 1 : 0), Math.Exp(Run(Alternative.Greater).LogP), 1e-9);
        Assert.Equal(Mass(0, t => t <= 0 ? 1 : 0), Math.Exp(Run(Alternative.Less).LogP), 1e-9);
        if (Run(Alternative.TwoSided).Term is { MedianUnbiased: false } estimate)
        {
            Assert.Equal(0, Mass(estimate.Estimate, t => t), 1e-6);
            Assert.Equal(0.025, Mass(estimate.Lower95, t => t >= 0 ? 1 : 0), 1e-7);
            Assert.Equal(0.025, Mass(estimate.Upper95, t => t <= 0 ? 1 : 0), 1e-7);
        }
    });

    [Fact]
    public void A_structural_zero_from_a_release_changes_the_Hardy_Weinberg_test()
    {
        using var scratch = new Scratch();
        string[] job = [
            "count", scratch.Write("g.csv", "a,b,count\nX,Y,2\nZ,X,2\nY,Z,2\n"), "--model", "hardy-weinberg", "--format", "json"];

        // With all allele totals 4, the heterozygote counts share a parity and no two add up to over 4.
        Assert.Equal("15", (string)Here.Shuttle(job).Json["tables"]);
        Assert.Equal(
            "6", (string)Here.Shuttle([.. job, "--release", scratch.Write("z.csv", "a,b,count\nX,X,0\n")]).Json["tables"]);
    }

    [Fact]
    public void A_large_two_by_two_table_loses_nothing_with_its_far_tails() => Needs.ForSeeds(12, seed =>
    {
        var random = new RandomStream(seed);
        long Count(int around) => around + random.Next(1 + (around * (seed % 4) / 10));
        var problem = RandomProblems.Table([2, 2], [Count(3000), Count(9000), Count(20_000), Count(60_000)], "all-1");
        var whole = ReducedProblem.Finite(problem, default);
        var tail = new ExactTest(whole, Scoring.Of(problem, Target.Hypergeometric), Here.Threads(), new WorkBudget(1e9)).Tail();
        Assert.True(TwoByTwo.WithoutFarTails(whole, default).Components[0].Ranges[0] < whole.Components[0].Ranges[0]);
        Assert.Equal(tail.LogAtLeast, Test(problem, Statistic.Probability).LogP, 1e-8);
    });

    internal static TestResult Test(Problem problem, Statistic statistic, Target target = Target.Hypergeometric) =>
        new TestRequest(problem, SearchMethod.Exact, statistic, target, null).Run(Here.Threads());

    internal static (double Above, double AtLeast) Tail(Problem problem, Statistic statistic, Target target)
    {
        var tables = BruteForce.Tables(problem);
        double[] chances = BruteForce.Probabilities(problem, tables, target), weights = BruteForce.Probabilities(problem, tables),
            fitted = NullModel.Fit(problem, default).Fitted;
        double Term(long x, double mean) =>
            mean == 0 ? 0
                : statistic == Statistic.X2 ? Math.Pow(x - mean, 2) / mean
                : 2 * ((x == 0 ? 0 : x * Math.Log(x / mean)) - x + mean);
        double[] values = [.. tables.Select(
            (table, i) => statistic == Statistic.Probability ? -Math.Log(weights[i]) : table.Zip(fitted, Term).Sum())];
        double observed = values[tables.FindIndex(table => table.SequenceEqual(problem.Observed.ToDense(problem.CellCount)))];
        return (
            chances.Where((_, i) => values[i] > observed + 1e-6).Sum(),
            chances.Where((_, i) => values[i] > observed - 1e-6).Sum());
    }
}
