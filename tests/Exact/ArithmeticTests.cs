using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Library;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Numerics;
using Shuttle.Tests.Bounds;

namespace Shuttle.Tests.Exact;

/// <summary>Inputs on which a residue, a sign, a tolerance or a culture would give a wrong answer.</summary>
public class ArithmeticTests
{
    [Fact]
    public void A_row_that_is_dependent_only_modulo_a_prime_is_kept() =>
        Assert.Equal(
            "96", (string)Here.Shuttle("count", "--matrix", "tests/Fixtures/hard/prime", "--format", "json").Json["tables"]);

    [Fact]
    public void A_conflict_with_a_negative_coefficient_is_reported_as_one() =>
        Assert.Equal(3, Here.Shuttle("bounds", "--matrix", "tests/Fixtures/hard/difference").ExitCode);

    [Fact]
    public void Rows_whose_minor_is_a_multiple_of_the_prime_stay_and_true_repeats_go() => Needs.ForSeeds(50, seed =>
    {
        // a·d − b·c = 2^31 − 1.
        int b = 1 + new RandomStream(seed).Next(1000), a = 46_341;
        int c = Enumerable.Range(1, a).FirstOrDefault(c => (int.MaxValue + ((long)b * c)) % a == 0);
        Equation first = new([0, 1], [a, b], 0), second = new([0, 1], [c, (int)((int.MaxValue + ((long)b * c)) / a)], 0);
        Assert.Equal(2, IndependentRows.Of([first, second, first, new([0, 1], [2 * a, 2 * b], 0)], 2).Length);
    });

    [Fact]
    public void Real_valued_bounds_of_huge_counts_are_the_Frechet_bounds() => Needs.ForSeeds(200, seed =>
    {
        var random = new RandomStream(seed);
        long[] n = seed == 0 ? [576470937313, 3, 0, 4]
            : [random.Next(Limits.Count >> (1 + random.Next(19))), random.Next(9), random.Next(9), random.Next(
                1L << random.Next(48))];
        var problem = RandomProblems.Table([2, 2], n, "all-1");
        var result = LpBounds.Run(problem, CellSelection.All(problem), Here.Threads());
        long least = Math.Max(0, n[0] - n[3]), most = n[0] + Math.Min(n[1], n[2]);
        Assert.Equal((least, most), (result.Proven.Lower[0], result.Proven.Upper[0]));
        Assert.Equal((least, most), (result.Lower(0), result.Upper(0)));
    });

    [Fact]
    public void Any_rows_at_all_give_the_counts_and_bounds_of_brute_force()
    {
        int feasible = 0;
        Needs.ForSeeds(600, seed =>
        {
            var problem = RandomProblems.Wild(seed);
            var (tables, all) = (BruteForce.Tables(problem), CellSelection.All(problem));
            using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(30));
            var sharp = new BoundsRequest(problem, all, BoundsMethod.Sharp).Run(Here.Threads(1, limit.Token));
            Assert.Equal(tables.Count > 0, sharp.Feasible);
            var counted = new CountRequest(problem, SearchMethod.Exact, new SamplingOptions(1, 100));
            Assert.Equal($"{tables.Count}", counted.Run(Here.Threads(1, limit.Token)).Tables);
            if (tables.Count > 0)
            {
                feasible++;
                var (truth, real) = (SharpBoundsTests.Truth(problem, all, tables), LpBounds.Run(problem, all, Here.Threads()));
                Assert.Equal(truth.Lower, sharp.Proven.Lower);
                Assert.Equal(truth.Upper, sharp.Proven.Upper);
                Assert.All(problem.Cells, j => Assert.True(real.Lower(j) <= truth.Lower[j] && real.Upper(j) >= truth.Upper[j]));
            }
        });
        Assert.InRange(feasible, 200, 580);
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void The_hosts_culture_changes_nothing(string name)
    {
        using var scratch = new Scratch();
        string table = scratch.Write("t.csv", "ITEM,kind,FREQ\nx,u,9.0\nx,v,1.2e1\ny,u,\"1,000\"\ny,v,4\n");
        string Answers() =>
            string.Join(' ', Fiber.FromTable(table, "[item][KIND]").Bounds("NONZERO").Cells.Select(cell => cell.Upper));
        var (expected, usual) = (Answers(), CultureInfo.CurrentCulture);
        try
        {
            CultureInfo.CurrentCulture = new CultureInfo(name);
            Assert.Equal(expected, Answers());
            var matrix = new SparseMatrix([new Equation([0, 1], [2, 3], 7)], 2);
            Assert.Equal([2, 1], IntegerSearch.Run(matrix, Intervals.Filled(2, 0, 9), 0, true, 10.5, 1, default).Best);
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }
}
