using MathNet.Numerics.LinearAlgebra;
using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Statistics;

public sealed class NestedModelTests
{
    [Theory]
    [InlineData("[a,c][b,c]", "all-2")]
    [InlineData("all-1", "[a,b][c]")]
    [InlineData("[a,b][c]", "saturated")]
    public void A_model_against_a_larger_one_has_the_brute_force_p_value(string smaller, string larger)
    {
        for (int seed = 0; seed < 8; seed++)
        {
            var loaded =
                Given.Table(Given.RandomRows(new RandomStream(seed), 2, 2, 2 + (seed % 2), 2), new() { Margins = smaller });
            var problem = loaded.Problem;
            var margins = MarginSpec.Parse(larger == "saturated" ? "all-3" : larger, problem.Shape);
            var design = Design(new Problem(problem.Shape, margins, [], [], problem.Observed));
            double expected = Given.Tail(problem, table => Drop(Design(problem), design, table), 1e-5);
            var result = Given.Test(loaded, Given.Settings() with { Against = larger });
            Assert.True(Math.Abs(result.P() - expected) < 1e-9, $"seed {seed}: {result.P()} and {expected}");
            Assert.Equal(Drop(Design(problem), design, problem.Observed!.ToDense(problem.CellCount)), result.Observed, 1e-5);
        }
    }

    [Theory]
    [InlineData("Sis")]
    [InlineData("Mcmc")]
    public void Sampling_agrees_with_the_exact_drop(string method)
    {
        var loaded = Given.Table(Given.RandomRows(new RandomStream(3), 5, 3, 2, 2), new() { Margins = "[a,c][b,c]" });
        var exact = Given.Test(loaded, Given.Settings() with { Against = "all-2" });
        var sampled = Given.Test(loaded, Given.Settings(Enum.Parse<SearchMethod>(method)) with { Against = "all-2" }, 8000);
        Assert.Equal(2, sampled.DegreesOfFreedom);
        Assert.Equal(exact.P(), sampled.P(), 4 * sampled.StandardError);
    }

    [Theory]
    [InlineData("x", "group", 2)]
    [InlineData("x", "x:group", 2)]
    [InlineData("", "x,group", 3)]
    public void A_term_of_several_coefficients_has_the_brute_force_p_value(string covariates, string term, int freedom)
    {
        for (int seed = 0; seed < 3; seed++)
        {
            var random = new RandomStream(seed);
            string[] rows = ["x,group,y,count", .. from x in new[] { 1, 2, 4 }
                                                   from label in new[] { "p", "q", "r" }
                                                   from y in new[] { 1, 0 }
                                                   select $"{x},{label},{y},{1 + (random.Next(4) / 3)}"];
            LoadedProblem Load(string[] model, string? tested) =>
                Given.Table(rows, TestSettings.WithTerm(new() { Logistic = new("y", "1", model, []) }, tested));
            var loaded = Load(covariates is "" ? [] : [covariates], term);
            var (smaller, larger) = (Design(loaded.Problem), Design(Load(["x", term], null).Problem));
            Dictionary<string, double> known = [];
            double Statistic(long[] table)
            {
                string key = string.Join(' ', larger.Select(row => BruteForce.Dot(row, table)));
                return known.TryGetValue(key, out double drop) ? drop : known[key] = Drop(smaller, larger, table);
            }

            var result = Given.Test(loaded, Given.Settings());
            Assert.Equal(freedom, result.DegreesOfFreedom);
            Assert.Equal(Given.Tail(loaded.Problem, Statistic, 1e-5), result.P(), 1e-9);
        }
    }

    [Fact]
    public void An_interaction_of_one_coefficient_is_the_covariate_of_its_products()
    {
        var random = new RandomStream(5);
        string[] rows = ["x,sex,product,y", .. Enumerable.Range(0, 24).Select(i =>
            $"{i % 4},{(i < 12 ? "f" : "m")},{(i < 12 ? 0 : i % 4)},{random.Next(2)}")];
        TestResult Run(string term) => Given.Test(
            Given.Table(rows, TestSettings.WithTerm(new() { Logistic = new("y", "1", ["x", "sex"], []) }, term)),
            Given.Settings());
        Assert.Equal(Run("product").P(), Run("x:sex").P(), 1e-12);
        Assert.Equal(Run("product").Term!.Estimate, Run("x:sex").Term!.Estimate, 1e-8);
    }

    [Theory]
    [InlineData("Symmetry")]
    [InlineData("QuasiSymmetry")]
    [InlineData("QuasiIndependence")]
    public void Square_models_have_the_brute_force_p_value(string name)
    {
        var model = Enum.Parse<SquareModel>(name);
        for (int seed = 0; seed < 6; seed++)
        {
            int size = 2 + (seed % 3);
            var loaded = Given.Table(Given.RandomRows(new RandomStream(seed), 6 - size, size, size), new() { Square = model });
            long[] counts = loaded.Problem.Observed!.ToDense(size * size);
            var pairs = from i in Enumerable.Range(0, size)
                        from j in Enumerable.Range(i, size - i)
                        where i == j || model != SquareModel.QuasiIndependence
                        let cells = new[] { (i * size) + j, (j * size) + i }.Distinct().ToArray()
                        select new LinearRow(cells, null, cells.Sum(cell => counts[cell]), cells.Sum(cell => counts[cell]));
            Margin[] margins = model == SquareModel.Symmetry ? [] : [new([0]), new([1])];
            var stated = new Problem(loaded.Problem.Shape, margins, [], [.. pairs], loaded.Problem.Observed);
            Assert.Equal(Given.Tail(stated, Given.Improbability, 1e-7), Given.Test(loaded, Given.Settings()).P(), 1e-9);
        }
    }

    [Fact]
    public void Symmetry_has_Bowkers_statistic_and_residuals_that_add_up_to_it()
    {
        string[] rows = ["before,after,count", "u,w,1", "u,v,7", "v,u,3", "w,u,5", "v,w,2", "w,v,2", "u,u,9", "v,v,4", "w,w,6"];
        var loaded = Given.Table(rows, new() { Square = SquareModel.Symmetry });
        var result = Given.Test(loaded, Given.Settings() with { Residuals = true });
        Assert.Equal(3, result.DegreesOfFreedom);
        Assert.Equal((16.0 / 10) + (16.0 / 6), result.X2, 1e-6);
        Assert.Equal(result.X2, FittedCell.All(loaded.Problem, result.Fitted!).Sum(cell => cell.Residual * cell.Residual), 1e-6);
    }

    [Theory]
    [InlineData("[a,b][c]", "[a,c][b,c]", "[a,b]")]
    [InlineData("all-2", "all-2", "larger model")]
    [InlineData("all-1", "quasi-symmetry", "two variables")]
    public void A_model_that_is_not_larger_is_refused(string smaller, string larger, string cause)
    {
        var loaded = Given.Table(Given.RandomRows(new RandomStream(1), 3, 2, 2, 2), new() { Margins = smaller });
        Assert.Contains(
            cause, Assert.Throws<InputException>(() => Given.Test(loaded, Given.Settings() with { Against = larger })).Message);
    }

    [Fact]
    public void A_matrix_takes_an_observed_table_or_vector()
    {
        using var scratch = new Scratch();
        scratch.Write("m.mat", "4 4\n1 1 0 0\n0 0 1 1\n1 0 1 0\n0 1 0 1\n");
        var source = new ProblemSource { Matrix = scratch["m"] };
        string[] table = ["a,b,count", "p,r,3", "p,s,1", "q,r,1", "q,s,3"];
        foreach (string[] rows in new[] { table, ["1 4", "3 1 1 3"], ["column,count", "2,1", "1,3", "4,3", "3,1"] })
        {
            Assert.Equal(34.0 / 70, Given.Test(Given.Table(rows, source), Given.Settings()).P(), 1e-12);
        }

        scratch.Write("m.rhs", "1 4\n4 4 5 3\n");
        Assert.Contains("m.rhs:2", Assert.Throws<InputException>(() => Given.Table(table, source)).Message);
    }

    private static long[][] Design(Problem problem) => [.. BruteForce.Rows(problem).Select(row => row.Coefficients)];

    private static double Drop(long[][] smaller, long[][] larger, long[] table) =>
        Deviance(smaller, table) - Deviance(larger, table);

    // Fisher scoring with a pseudo-inverse, from the counts. Cells that vanish do so geometrically.
    private static double Deviance(long[][] design, long[] table)
    {
        var full = Matrix<double>.Build.Dense(table.Length, design.Length, (cell, row) => design[row][cell]).Svd();
        var basis = full.U.SubMatrix(0, table.Length, 0, full.Rank);
        var counts = Vector<double>.Build.Dense(table.Length, cell => table[cell]);
        var logs = basis * basis.TransposeThisAndMultiply(counts.Map(count => Math.Log(count + 0.5)));
        for (int step = 0; step < 24; step++)
        {
            var means = logs.PointwiseExp();
            var information = basis.TransposeThisAndMultiply(basis.MapIndexed((cell, _, entry) => entry * means[cell]));
            var change = basis * information.Solve(basis.TransposeThisAndMultiply(counts - means));
            logs += change / Math.Max(1, change.AbsoluteMaximum() / 4);
        }

        return 2 * table.Select(
            (count, cell) => (count > 0 ? count * (Math.Log(count) - logs[cell]) : 0) + Math.Exp(logs[cell]) - count).Sum();
    }
}
