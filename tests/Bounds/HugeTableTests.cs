using Shuttle.Kernels;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Proof;

namespace Shuttle.Tests.Bounds;

/// <summary>Tables with more cells than any array could hold.</summary>
public class HugeTableTests
{
    private const int Extra = 30;

    [Fact]
    public void Copies_of_a_variable_change_no_bound() => Needs.ForSeeds(60, seed =>
    {
        var small = RandomProblems.Margins(seed, figures: seed % 2 == 0);
        var huge = Widened(small, (levels, _) => levels[0], tied: true);
        var (result, tables) =
            (new SharpBounds(huge, Asked(small, huge), Here.Threads(), keepTables: true).Run(), BruteForce.Tables(small));
        var truth = SharpBoundsTests.Truth(small, CellSelection.All(small), tables);
        Assert.True(result.Complete);
        Assert.Equal([.. truth.Lower, .. truth.Upper], [.. result.Proven.Lower, .. result.Proven.Upper]);
        Assert.All(result.Evidence.Highest, table =>
            Assert.True(TableCheck.Fits(huge, result.Evidence.Revisions()[table].Since(null))));
    });

    [Fact]
    public void With_too_many_cells_to_list_the_bounds_still_hold_and_most_are_sharp()
    {
        int sharp = 0, all = 0;
        Needs.ForSeeds(10, seed =>
        {
            var small = RandomProblems.Margins(seed, figures: seed % 3 == 0) is var drawn
                ? new Problem(drawn.Shape, drawn.Margins, drawn.Figures, [], drawn.Observed)
                : null;
            var random = new RandomStream(seed);
            var huge = Widened(small, (_, count) => random.Next(count), tied: false);
            using var stop = new CancellationTokenSource();
            int turns = 40;
            var context = Here.Threads(1, stop.Token) with { Report = _ => (turns-- == 0 ? stop : null)?.Cancel() };
            var result = new SharpBounds(huge, Asked(small, huge), context).Run();
            var truth = SharpBoundsTests.Truth(small, CellSelection.All(small), BruteForce.Tables(small));
            foreach (int item in small.Cells)
            {
                Assert.InRange(truth.Lower[item], result.Proven.Lower[item], result.Reached.Lower[item]);
                Assert.InRange(truth.Upper[item], result.Reached.Upper[item], result.Proven.Upper[item]);
                (sharp, all) = (sharp + (result.IsSharp(item) ? 1 : 0), all + 1);
            }
        });
        Assert.True(sharp > 0.8 * all, $"{sharp} of {all}");
    }

    [Fact]
    public void The_support_is_the_cells_in_no_zero_entry() => Needs.ForSeeds(200, seed =>
    {
        var problem = RandomProblems.Margins(seed, figures: true);
        var zeros = BruteForce.Rows(problem).FindAll(row => row.Upper == 0);
        var listed = Shuttle.Tables.Model.Reduction.Support.Narrow(problem, 1000, default).Shape;
        int[] expected = [.. problem.Cells.Where(cell => zeros.TrueForAll(row => row.Coefficients[cell] == 0))];
        Assert.True(problem.Observed.Cells.Length == 0 || expected.SequenceEqual(
            Enumerable.Range(0, listed.CellCount).Select(cell => problem.Shape.NumberOf(listed.LevelsOf(cell)))));
        var block = RandomProblems.Block(problem.Shape, new RandomStream(seed));
        Assert.Equal(
            Enumerable.Range(0, listed.CellCount).Where(cell => BruteForce.Holds(block, listed, cell)), block.Cells(listed));
    });

    [Fact]
    public void The_command_line_bounds_saves_and_resumes_a_table_of_ten_to_the_thirty_cells()
    {
        using var scratch = new Scratch();
        var random = new RandomStream(1);
        string[] names = [.. Enumerable.Range(0, Extra).Select(v => $"v{v}")];
        string Person() => string.Join(',', names.Select(_ => $"l{random.Next(10)}"));
        string table = scratch.Write(
            "t.csv", string.Join('\n', [string.Join(',', names), .. Enumerable.Range(0, 300).Select(_ => Person())]));
        string[] job =
            ["bounds", table, "--margins", string.Concat(names.Zip(names.Skip(1), (a, b) => $"[{a},{b}]")), "--format", "json"];
        string[] cells = ["--cells", "small", "--cells", string.Join(',', names.Select(name => $"{name}=l0"))];
        var first = Here.Shuttle([.. job, .. cells, "--save", scratch["s"], "--witness", scratch["w.json"]]);
        Assert.Equal(301, first.Json["cells"].AsArray().Count(cell => (bool)cell["sharp"]));
        var again = Here.Shuttle([.. job, "--cells", "small", "--from", scratch["s"]]);
        Assert.Equal((0, null), (again.ExitCode, again.Json["run"]["tactics"]));
        Assert.Equal(first.Stable, Here.Shuttle([.. job, .. cells, "--silos", "2"]).Stable);
        foreach (var (refused, remedy) in new[]
        {
            (job, "--cells"),
            (["audit", .. job[1..]], "--cells"),
            (["count", .. job[1..]], "--variables"),
            ([.. job, "--cells", "small", "--method", "lp"], "--variables"),
        })
        {
            Assert.True(Here.Shuttle(refused) is { ExitCode: 2, Error: var message }
                && message.Contains(remedy, StringComparison.Ordinal));
        }
    }

    [Fact]
    public void A_hidden_figure_of_a_huge_release_is_audited_and_not_taken_for_unbounded()
    {
        using var scratch = new Scratch();
        var others = Enumerable.Range(2, 298);
        string release = scratch.Write("r.csv", string.Join('\n', [
            "a,b,c,count", "0,0,0,x", "0,0,1,5", "0,0,Total,7", .. others.Select(c => $"0,0,{c},0"),
            "1,1,Total,x", "1,1,0,1", "1,1,1,1", .. others.Select(c => $"1,1,{c},0"), .. others.Select(level =>
                $"{level},{level},0,x")]));
        var cells = Here.Shuttle(
            "audit", "--release", release, "--cells", "a=0,b=0,c=0", "--cells", "a=1,b=1", "--small", "2", "--time-limit", "3",
            "--flat", "--format", "json").Json["cells"];
        Assert.Equal(["disclosed 2", "small 2"], cells.AsArray().Select(cell => $"{cell["verdict"]} {cell["upper"]}"));
    }

    // Each cell of the small table, summed over the added variables.
    private static CellSelection Asked(Problem small, Problem huge) => new([], Array.ConvertAll(
        small.Cells, cell =>
            new SuperCell([.. SuperCell.OfCell(small.Shape, cell).Levels, .. new int[huge.Shape.Rank - small.Shape.Rank][]])));

    /// <param name="tied">Whether each added variable has a margin with the first.</param>
    private static Problem Widened(Problem small, Func<int[], int, int> level, bool tied)
    {
        int rank = small.Shape.Rank, count = Math.Max(2, small.Shape.LevelCount(0));
        int[][] people = Array.ConvertAll(
            small.Observed.Cells, cell => small.Shape.LevelsOf(cell) is var own
                ? (int[])[.. own, .. Enumerable.Range(0, Extra).Select(_ => level(own, count))] : null);
        var added = Enumerable.Range(rank, Extra).Select(v =>
            new Variable($"v{v}", [.. Enumerable.Range(0, count).Select(l => $"{l}")]));
        Margin[] ties = [.. Enumerable.Range(rank, tied ? Extra : 0).Select(v => new Margin([0, v]))];
        return new Problem(
            TableShape.For([.. small.Shape.Variables, .. added], people),
            [.. small.Margins, .. ties],
            Array.ConvertAll(small.Figures, figure =>
                figure with { Block = new SuperCell([.. figure.Block.Levels, .. new int[Extra][]]) }),
            [],
            small.Observed with { Cells = [.. Enumerable.Range(0, people.Length)] })
        {
            MaxCount = small.MaxCount,
        };
    }
}
