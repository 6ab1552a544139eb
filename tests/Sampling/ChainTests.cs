using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Inference.Imputation;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;

namespace Shuttle.Tests.Sampling;

public class ChainTests
{
    private const double Sigmas = 4.5;

    [Theory]
    [InlineData("margins", false)]
    [InlineData("decomposable", false)]
    [InlineData("intervals", false)]
    [InlineData("genotypes", false)]
    [InlineData("structural zero", false)]
    [InlineData("logistic", false)]
    [InlineData("holes", false)]
    [InlineData("margins", true)]
    [InlineData("intervals", true)]
    [InlineData("genotypes", true)]
    [InlineData("logistic", true)]
    [InlineData("holes", true)]
    public void Each_chain_visits_each_table_as_often_as_the_target_says(string kind, bool global)
    {
        var problems = Enumerable.Range(0, 500).Select(seed => kind switch
        {
            "margins" => RandomProblems.Table([2, 3, 3], RandomProblems.Scatter(new RandomStream(seed), 18, 22), "all-2"),
            "decomposable" =>
                RandomProblems.Table([2, 2, 2, 2], RandomProblems.Scatter(new RandomStream(seed), 16, 6), "[AB][BC][D]"),
            "intervals" => RandomProblems.Margins(seed, figures: true),
            "genotypes" or "structural zero" => RandomProblems.Genotype(seed, zero: kind != "genotypes"),
            "logistic" => RandomProblems.Logistic(seed).Problem,
            _ => RandomProblems.Knapsack(seed),
        }).Where(problem => kind != "logistic" || (ClosedForms.Columns(problem)?.Cells.Contains(-1) ?? false));
        var fibers = problems.Select(problem => (problem, Tables: BruteForce.Tables(problem)))
            .Where(fiber => fiber.Tables.Count is >= 5 and <= 60 && (kind != "holes" || HasHole(fiber.Tables))).Take(4).ToList();
        Assert.Equal(4, fibers.Count);
        foreach (var (number, (problem, tables)) in fibers.Index())
        {
            var (target, drawn) = ((Target)(number % 2), new List<long[]>());
            var result = new SampleRequest(problem, SearchMethod.Mcmc, target, new SamplingOptions(number, 20_000))
            {
                Chains = new ChainOptions { Global = global, Chains = 1, Thin = 20 },
            }
                .Run(Here.Threads() with { Emit = (table, _) => drawn.Add(table) });
            Assert.DoesNotContain(
                result.Quality.Warnings, warning => warning.Contains("not known to connect", StringComparison.Ordinal));
            foreach (var (table, p) in tables.Zip(BruteForce.Probabilities(problem, tables, target)))
            {
                long[] listed = [.. problem.Cells.Select(cell => table[cell])];
                double[] visits = [.. drawn.Select(draw => draw.AsSpan().SequenceEqual(listed) ? 1.0 : 0)];
                Assert.Equal(
                    p,
                    visits.Average(),
                    (Sigmas * Math.Max(ChainDiagnostics.StandardError([visits]), Math.Sqrt(p / visits.Length))) + 5e-4);
            }
        }
    }

    // Geweke (2004): redrawing the table from the rates after each update must leave the parameters with their prior.
    [Theory]
    [InlineData(2.0, 2.0, double.PositiveInfinity, 1.0, 1.5)]
    [InlineData(1.0, 0.0, 1.6, 0.8, 1.6 * 1.6 / 3)]
    public void The_Gibbs_sampler_keeps_the_joint_distribution(
        double shape, double rate, double upper, double mean, double meanSquare)
    {
        var problem = RandomProblems.Table([2, 3, 2], new long[12], "[AB][BC]");
        var model = LogLinearModel.Of(problem, problem.Margins, new Prior(shape, rate, upper));
        double[] logs = new double[model.Factors.Length];
        var (sampler, random, poisson, table) =
            (new RateSampler(model, logs, 12), new RandomStream(1), new Random(2), new long[12]);
        List<double[]> draws = [];
        while (draws.Count < 150_000)
        {
            sampler.Refresh();
            table = Array.ConvertAll(
                sampler.LogRates, log => (long)MathNet.Numerics.Distributions.Poisson.Sample(poisson, Math.Exp(log)));
            (draws.Count % 2 == 0 ? (Action<long[], RandomStream>)sampler.Sweep : sampler.Rescale)(table, random);
            draws.Add(Array.ConvertAll(logs, Math.Exp));
        }

        foreach (var (factor, power, expected) in logs.SelectMany((_, f) => new[] { (f, 1, mean), (f, 2, meanSquare) }))
        {
            double[] series = [.. draws.Select(draw => Math.Pow(draw[factor], power))];
            Assert.Equal(expected, series.Average(), Sigmas * ChainDiagnostics.StandardError([series]));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Imputation_matches_the_exact_posterior_where_each_cell_has_its_own_rate(bool global)
    {
        var source = RandomProblems.Knapsack(4);
        var problem = new Problem(source.Shape, [], [], source.Rows, null);
        var tables = BruteForce.Tables(problem);

        // With gamma(2, 1/2) rates integrated out, a count is negative binomial.
        double[] weights = [.. tables.Select(table => table.Aggregate(1.0, (weight, x) => weight * (x + 1) * Math.Pow(1.5, -x)))];
        var result = new ImputeRequest(
            problem,
            null,
            new Prior(2, 0.5),
            CellSelection.All(problem),
            new SamplingOptions(1, 60_000),
            new ChainOptions { Global = global, Thin = 3 }).Run(Here.Threads(2));
        Assert.True(tables.Count > 3);
        foreach (int cell in problem.Cells)
        {
            double mean = tables.Zip(weights, (table, weight) => table[cell] * weight).Sum() / weights.Sum();
            Assert.Equal(mean, result.Counts[cell].Mean, (Sigmas * result.Counts[cell].StandardError) + 1e-9);
            Assert.Equal((mean + 2) / 1.5, result.Rates[cell].Mean, Sigmas * result.Rates[cell].StandardError);
        }
    }

    [Fact]
    public void Imputed_genotypes_have_Levenes_distribution_and_the_alleles_rates_their_exact_posterior()
    {
        var problem = Genotypes.Problem(RandomProblems.Shape(2, 2), SparseTable.FromDense([6, 0, 2, 4]), []);
        var result = new ImputeRequest(
            problem, null, new Prior(1, 1e-9), CellSelection.All(problem), new SamplingOptions(1, 60_000), new ChainOptions())
            .Run(Here.Threads(2));
        Assert.Equal(14.0 * 10 / 23, result.Counts[1].Mean, Sigmas * result.Counts[1].StandardError);

        // Under flat priors the factors' sum squared is gamma(13), and the first one's share is beta(15, 11).
        Assert.Equal(13 * 2 * 15.0 * 11 / (26 * 27), result.Rates[1].Mean, Sigmas * result.Rates[1].StandardError);
    }

    [Fact]
    public void Diagnostics_see_autocorrelation_and_chains_that_disagree()
    {
        var random = new RandomStream(1);
        double[] Autoregressive(double rho, double shift = 0, double scale = 1)
        {
            double x = random.NextNormal();
            return [.. Enumerable.Range(0, 50_000)
                .Select(_ => shift + (scale * (x = (rho * x) + (Math.Sqrt(1 - (rho * rho)) * random.NextNormal()))))];
        }

        foreach (double rho in new[] { 0, 0.9, 0.995 })
        {
            var (rHat, ess) = ChainDiagnostics.Convergence(
                [Autoregressive(rho), Autoregressive(rho), Autoregressive(rho), Autoregressive(rho)]);
            Assert.InRange(ess / (200_000 * (1 - rho) / (1 + rho)), 0.7, 1.4);
            Assert.InRange(rHat, 0.999, 1.03);
        }

        Assert.True(ChainDiagnostics.Convergence([Autoregressive(0), Autoregressive(0, shift: 1)]).RHat > 1.1);
        Assert.True(ChainDiagnostics.Convergence([Autoregressive(0), Autoregressive(0, scale: 3)]).RHat > 1.1);
    }

    [Fact]
    public void Chains_do_not_depend_on_threads_and_given_moves_are_not_trusted_to_connect()
    {
        var problem = Here.Load("oesophageal.csv", "all-2").Problem;
        var asked = new TestRequest(
            problem, SearchMethod.Mcmc, Statistic.G2, Target.Hypergeometric, new SamplingOptions(3, 100_000))
        {
            Chains = new ChainOptions { Basis = ChainMoves.Local(problem, insist: true, default).Listed },
        };
        TestResult one = asked.Run(Here.Threads(1)), three = asked.Run(Here.Threads(3));
        Assert.Equal((one.LogP, one.StandardError, one.Quality.RHat), (three.LogP, three.StandardError, three.Quality.RHat));
        Assert.Contains("not known to connect", one.Quality.Warnings[0]);
    }

    private static bool HasHole(List<long[]> tables) =>
        Enumerable.Range(0, tables[0].Length)
            .Any(cell => tables.Select(table => table[cell]).Distinct().ToList() is var values
                && values.Max() - values.Min() >= values.Count);
}
