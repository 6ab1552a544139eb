using Shuttle.Kernels;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tests.Bounds;

namespace Shuttle.Tests.Disclosure;

public class AuditTests
{
    [Fact]
    public void A_large_release_gets_the_same_verdicts_by_local_search_with_or_without_its_table() => Needs.ForSeeds(3, seed =>
    {
        var random = new Shuttle.Kernels.RandomStream(seed);
        long[] counts = RandomProblems.Scatter(random, 2400, 9000);
        var table = RandomProblems.Table([20, 12, 10], counts, "all-2");
        int[] hidden = [.. table.Cells.Where(_ => random.Next(100) < 33)];
        Figure[] shown = [.. table.Cells.Except(hidden)
            .Select(cell => new Figure(SuperCell.OfCell(table.Shape, cell), counts[cell], counts[cell]))];
        Margin[] totals = [.. table.Margins.Select((margin, m) => margin with { Published = [.. table.MarginCounts(m)] })];
        AuditResult Audit(Problem problem) =>
            new AuditQuestion(
                problem,
                new CellSelection(hidden, []),
                [.. hidden.Select(_ => (Protection?)new Protection(1))],
                null,
                Sharp: false).Run(Here.Threads(2));
        AuditResult blind = Audit(new Problem(table.Shape, totals, shown, [], null)),
            informed = Audit(new Problem(table.Shape, table.Margins, shown, [], table.Observed));
        Assert.Equal(informed.Verdicts, blind.Verdicts);
        Assert.Equal([Verdict.Disclosed, Verdict.Safe], blind.Verdicts.Distinct().Order());
        Assert.All(
            hidden.Index(),
            item => Assert.InRange(
                counts[item.Item], blind.Bounds.Proven.Lower[item.Index], blind.Bounds.Proven.Upper[item.Index]));
    });

    [Theory]
    [InlineData(10, 4)]
    [InlineData(11, 5)]
    public void A_grand_total_is_dropped_only_if_it_agrees_with_its_lines(long total, int kept) => Assert.Equal(
        kept, SummedRows.Without(
        [new([0, 1, 2, 3], null, total), new([0, 1], null, 3), new([2, 3], null, 7), new([0, 2], null, 4), new([1, 3], null, 6)],
        4).Length);

    [Fact]
    public void Verdicts_match_brute_force() => Needs.ForSeeds(200, seed =>
    {
        var problem = RandomProblems.Margins(seed, figures: true);
        var (cells, width, small) = (CellSelection.All(problem), 1 + (seed % 3), seed % 4);
        var truth = SharpBoundsTests.Truth(problem, cells, BruteForce.Tables(problem));
        var expected = truth.Lower.Zip(
            truth.Upper,
            (lower, upper) => lower == upper ? Verdict.Disclosed
                : upper - lower < width ? Verdict.Narrow : upper <= small ? Verdict.Small : Verdict.Safe);
        Assert.Equal(
            expected,
            new AuditQuestion(problem, cells, [.. cells.Cells.Select(_ => new Protection(width))], small, false)
                .Run(Here.Threads()).Verdicts);
    });

    [Fact]
    public void Stopping_at_the_verdict_never_changes_it() => Needs.ForSeeds(300, seed =>
    {
        var (problem, random) = (RandomProblems.Observed(seed), new RandomStream(seed));
        var cells = CellSelection.All(problem);
        RangeGoal[] needs = [.. cells.Cells.Select(
            _ => new RangeGoal(new Protection(random.Next(4), random.Next(3), random.Next(4)), random.Next(4) - 1))];
        var (truth, result) = (
            SharpBoundsTests.Truth(problem, cells, BruteForce.Tables(problem)),
            new SharpBounds(problem, cells, Here.Threads()) { Needs = needs }.Run());
        Assert.All(needs.Index(), own =>
        {
            Verdict Of(Intervals ranges) => own.Item.Judge(ranges.Lower[own.Index], ranges.Upper[own.Index]);
            Assert.Equal((Of(truth), Of(truth)), (Of(result.Proven), Of(result.Reached)));
        });
    });

    [Fact]
    public void A_conflict_conflicts_and_has_no_figure_to_spare()
    {
        int found = 0;
        Needs.ForSeeds(150, seed =>
        {
            var (random, shape) = (new RandomStream(seed), RandomProblems.Shape(2, 3));
            Figure[] figures = [.. Enumerable.Range(0, 7)
                .Select(_ => random.Next(4) is var low
                    ? new Figure(RandomProblems.Block(shape, random), low, low + random.Next(2))
                    : null)];
            bool Fits(IEnumerable<int> kept) =>
                BruteForce.Tables(new Problem(shape, [], [.. kept.Select(i => figures[i])], [], null), cap: 4).Count > 0;
            if (!Fits(Enumerable.Range(0, figures.Length)))
            {
                found++;
                var conflict = Conflicts.Find(new Problem(shape, [], figures, [], null), figures, default);
                Assert.False(Fits(conflict));
                Assert.All(conflict, dropped => Assert.True(Fits(conflict.Where(i => i != dropped))));
            }
        });
        Assert.True(found > 30);
    }

    [Fact]
    public void The_example_release_has_a_disclosed_cell_two_small_ones_and_their_group()
    {
        var run = Here.Shuttle(
            "audit", "--release", "examples/clinics.csv", "--small", "2", "--fail-on-disclosure", "--format", "json");
        Assert.Equal(5, run.ExitCode);
        Assert.Equal(
            ["small", "small", "safe", "safe", "disclosed"], run.Json["cells"].AsArray().Select(cell => (string)cell["verdict"]));
        Assert.Equal(
            """[{"total":2,"cells":[{"levels":["north","under 18"]},{"levels":["north","65\u002B"]}]}]""",
            run.Json["groups"].ToJsonString());
    }

    [Fact]
    public void Decimal_amounts_are_read_exactly_and_judged_by_their_protection_levels()
    {
        using var scratch = new Scratch();
        string Audit(string levels) => Here.Shuttle("audit", "--format", "csv", scratch.Write("a.jj", $"""
            0
            3
            0 70911.7 1 u 0 200000 {levels}
            1 64512.5 1 m 60000.5 200000 0 0 0
            2 135424.2 1 s 0 200000 0 0 0
            1
            0.0 3 : 2 (-1) 0 (1) 1 (1)
            """)).Output.Split('\n')[1];
        Assert.Matches(@"^0,70911\.7,0,75423\.7,.*,safe,true$", Audit("7000 4512 0"));
        Assert.EndsWith(",narrow,true", Audit("7000 4512.1 0"));
    }
}
