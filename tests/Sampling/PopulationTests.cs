using System.Numerics;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Proof;
using Shuttle.Tests.Exact;

namespace Shuttle.Tests.Sampling;

public class PopulationTests
{
    private const double Sigmas = 4.5;

    [Fact]
    public void Counts_and_p_values_from_resampled_paths_agree_with_brute_force() => Needs.ForSeeds(80, seed =>
    {
        var problem = RandomProblems.Observed(seed);
        var (options, target) = (new SamplingOptions(seed, 2000) { Paths = 2 + (seed % 7) }, (Target)(seed % 2));
        var count = new CountRequest(problem, SearchMethod.Sis, options).Run(Here.Threads());
        Assert.Equal(Math.Log10(BruteForce.Tables(problem).Count), count.Log10Tables, (Sigmas * count.Log10StandardError) + 1e-4);
        var test = new TestRequest(problem, SearchMethod.Sis, Statistic.X2, target, options).Run(Here.Threads());
        Assert.Equal(
            ExactTestTests.Tail(problem, Statistic.X2, target).AtLeast,
            Math.Exp(test.LogP),
            (Sigmas * test.StandardError) + (5 / test.Quality.Ess));
    });

    [Fact]
    public void A_long_walk_gives_the_known_number_of_squares_whose_lines_add_up_to_two()
    {
        // There are n!² / 4ⁿ · Σ 2ᵏ (2n − 2k)! / (k! (n − k)!²).
        const int N = 24;
        static BigInteger F(int n) => n < 2 ? 1 : n * F(n - 1);
        var squares = Enumerable.Range(0, N + 1)
            .Select(k => (F(N) * F(N) * F(2 * (N - k)) << k) / (F(k) * F(N - k) * F(N - k)))
            .Aggregate(BigInteger.Add) >> (2 * N);
        var problem = RandomProblems.Table(
            [N, N], [.. Enumerable.Range(0, N * N).Select(cell => cell / N == cell % N ? 2L : 0)], "all-1");
        var asked = new CountRequest(problem, SearchMethod.Sis, new SamplingOptions(1, 300) { Paths = 16 });
        CountResult one = asked.Run(Here.Threads(1)), three = asked.Run(Here.Threads(3));
        Assert.Equal(BigInteger.Log10(squares), one.Log10Tables, Sigmas * one.Log10StandardError);
        Assert.InRange(Sigmas * one.Log10StandardError, 0, Math.Log10(2));
        Assert.Equal((one.Log10Tables, one.Log10StandardError), (three.Log10Tables, three.Log10StandardError));
    }

    [Fact]
    public void Resampling_beats_as_many_lone_paths_and_every_table_that_it_gives_fits()
    {
        var problem = SyntheticTables.Survey(9, 3000, 1, "all-2");
        List<long[]> drawn = [];
        double Cv2(int samples, int paths) =>
            new SampleRequest(problem, SearchMethod.Sis, Target.Uniform, new SamplingOptions(1, samples) { Paths = paths })
                .Run(Here.Threads() with { Emit = (table, _) => drawn.Add(table) }).Quality.Cv2.Value;
        double resampled = Cv2(150, 32);
        Assert.Equal(150, drawn.Count(table => problem.IsSatisfiedBy(table)));
        Assert.InRange(resampled, 0, Cv2(4800, 1) / 32);
    }

    [Fact]
    public void The_typical_table_of_huge_counts_scales_with_them()
    {
        static double[] Shares(long unit)
        {
            long[] counts = [.. Enumerable.Range(0, 12).Select(cell => unit * (1 + (cell * cell % 7)))];
            var component = ReducedProblem.Finite(RandomProblems.Table([3, 4], counts, "all-1"), default).Components[0];
            return [.. TypicalTable.Find(component.Matrix(default), component.Ranges, default).Value.Means.Select(x => x / unit)];
        }

        Assert.All(Shares(100_000).Zip(Shares(10_000_000_000_000)), pair => Assert.Equal(pair.First, pair.Second, 0.05));
    }

    [Fact]
    public void The_typical_table_meets_the_margins_with_the_means_of_its_own_geometric_cells() => Needs.ForSeeds(20, seed =>
    {
        var component = ReducedProblem.Finite(SyntheticTables.Survey(5, 200 << (seed % 9), seed, "all-2"), default).Components[0];
        var matrix = component.Matrix(default);
        var (means, slopes) = TypicalTable.Find(matrix, component.Ranges, default).Value;
        double[] sums = new double[matrix.RowCount];
        matrix.Multiply(matrix.AllColumns, means, sums);
        Assert.All(sums.Zip(matrix.Totals), row => Assert.Equal(row.Second, row.First, 0.02 * (1 + row.Second)));
        foreach (var (j, range) in component.Ranges.Index())
        {
            double[] weights = [.. Enumerable.Range(0, (int)range + 1)
                .Select(x => Math.Exp(slopes[j] * (slopes[j] > 0 ? x - range : x)))];
            Assert.Equal(weights.Select((weight, x) => weight * x).Sum() / weights.Sum(), means[j], 1e-6 * (1 + range));
        }
    });
}
