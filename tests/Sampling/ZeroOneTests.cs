using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tests.Exact;

namespace Shuttle.Tests.Sampling;

public class ZeroOneTests
{
    private const double Sigmas = 4.5;

    [Fact]
    public void Counts_and_p_values_match_brute_force_and_only_structural_zeros_make_dead_ends() => Needs.ForSeeds(120, seed =>
    {
        var random = new RandomStream(seed);
        var shape = RandomProblems.Shape(2 + random.Next(4), 2 + random.Next(4));
        long[] bits = [.. Enumerable.Range(0, shape.CellCount).Select(_ => random.Next(5) <= seed % 4 ? 1L : 0)];
        Figure[] zeros =
            [.. Enumerable.Range(0, bits.Length).Where(cell => seed % 3 == 0 && bits[cell] == 0 && random.Next(3) == 0)
            .Select(cell => new Figure(SuperCell.OfCell(shape, cell), 0, 0))];
        var problem = new Problem(
            shape, MarginSpec.Parse(seed % 2 == 0 ? "[A][B]" : "[B][A]", shape), zeros, [], SparseTable.FromDense(bits))
        {
            MaxCount = 1,
        };
        Assert.NotNull(ZeroOneMargins.Of(problem));
        int tables = BruteForce.Tables(problem).Count;
        var asked = new CountRequest(problem, SearchMethod.Exact, new SamplingOptions(seed, 2000));
        Assert.Equal($"{tables}", asked.Run(Here.Threads()).Tables);
        var count = (asked with { Method = SearchMethod.Sis }).Run(Here.Threads());
        Assert.Equal(Math.Log10(tables), count.Log10Tables, (Sigmas * count.Log10StandardError) + 1e-9);
        Assert.True(zeros.Length > 0 || count.Quality.ValidFraction == 1);
        var test =
            new TestRequest(problem, SearchMethod.Sis, Statistic.X2, Target.Hypergeometric, asked.Sampling).Run(Here.Threads());
        Assert.Equal(
            ExactTestTests.Tail(problem, Statistic.X2, Target.Uniform).AtLeast,
            Math.Exp(test.LogP),
            (Sigmas * test.StandardError) + (5 / test.Quality.Ess));
    });

    [Fact]
    public void Totals_that_break_the_Gale_Ryser_condition_have_no_table()
    {
        Margin[] margins = [new([0], [4, 4, 1, 1, 1]), new([1], [4, 4, 1, 1, 1])];
        var problem = new Problem(RandomProblems.Shape(5, 5), margins, [], [], null) { MaxCount = 1 };
        Assert.Empty(BruteForce.Tables(problem));
        Assert.All(
            new[] { SearchMethod.Exact, SearchMethod.Sis },
            method =>
                Assert.Equal("0", new CountRequest(problem, method, new SamplingOptions(1, 10)).Run(Here.Threads()).Tables));
    }

    // Chen, Diaconis, Holmes and Liu (2005) give the exact number.
    [Fact]
    public void Darwins_finches_have_the_published_count()
    {
        var source = new ProblemSource { Table = Here.Example("finches.csv"), Margins = "all-1", MaxCount = 1 };
        var problem = ProblemLoader.Load(source with { Reading = new() { Grid = true } }).Problem;
        var asked = new CountRequest(problem, SearchMethod.Auto, new SamplingOptions(1, 5000));
        Assert.Equal("67149106137567626", asked.Run(Here.Threads()).Tables);
        var sampled = (asked with { Method = SearchMethod.Sis }).Run(Here.Threads());
        Assert.Equal(Math.Log10(67149106137567626), sampled.Log10Tables, Sigmas * sampled.Log10StandardError);
        Assert.InRange(sampled.Quality.Cv2.Value, 0, 1);
    }
}
