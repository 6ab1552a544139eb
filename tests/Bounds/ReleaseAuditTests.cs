using System.Text.Json.Nodes;
using Shuttle.Kernels;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tests.Bounds;

/// <summary>Releases with the slips that real ones have.</summary>
public sealed class ReleaseAuditTests : IDisposable
{
    private readonly Scratch scratch = new();

    [Fact]
    public void Totals_disagree_only_where_no_table_fits()
    {
        int found = 0;
        Needs.ForSeeds(300, seed =>
        {
            var (random, shape) = (new RandomStream(seed), RandomProblems.Shape(2, 3));
            Figure Draw(long low) => new(RandomProblems.Block(shape, random), low, low + random.Next(2));
            Figure[] figures = [.. Enumerable.Range(0, 6).Select(_ => Draw(random.Next(4)))];
            if (Additivity.Check(new Problem(shape, [], figures, [], null)) is { } disagreement)
            {
                found++;
                Assert.Empty(
                    BruteForce.Tables(new Problem(shape, [], Array.FindAll(figures, disagreement.Involves), [], null), cap: 4));
            }
        });
        Assert.True(found > 30);
    }

    [Fact]
    public void A_mistyped_total_is_found_and_named_with_its_parts()
    {
        var table = RandomProblems.Table([8, 8, 8], RandomProblems.Scatter(new RandomStream(1), 512, 3000), "all-2");
        long[] counts = table.Observed.ToDense(512);
        Figure Total(params int[] levels)
        {
            var block = new SuperCell([.. levels.Select(level => level < 0 ? null : new[] { level })]);
            long sum = block.Cells(table.Shape).Sum(cell => counts[cell]) + (levels is [1, -1, -1] ? 1 : 0);
            return new Figure(block, sum, sum);
        }

        var labels = Enumerable.Range(-1, 9);
        Figure[] figures = [
            .. from a in labels from b in labels from c in labels where a < 0 || b < 0 || c < 0 select Total(a, b, c)];
        var problem = new Problem(table.Shape, [], figures, [], null);
        Assert.False(new SharpBounds(problem, CellSelection.All(problem), Here.Threads()).Run().Feasible);
        var conflict = Conflicts.Find(problem, figures, default).ConvertAll(i => figures[i].Block.Key());
        Assert.Equal((9, true), (conflict.Count, conflict.Contains("1;;")));
    }

    [Theory]
    [InlineData(6, 3)]
    [InlineData(7, 4)]
    public void A_dependent_row_is_dropped_only_if_its_total_agrees(long total, int kept) => Assert.Equal(
        kept,
        IndependentRows.Of(
            [new([0, 1], null, 3), new([2, 3], null, 7), new([0, 2], null, 4), new([1, 3], null, total)], 4).Length);

    [Fact]
    public void A_figure_that_one_table_hides_and_another_gives_is_disclosed() => Assert.Equal(
        "1-1 disclosed",
        Audit(
            "--release",
            scratch.Write("a.csv", "r,c,count\na,x,x\na,y,9\nb,x,7\nb,y,8\n"),
            "--release",
            scratch.Write("b.csv", "r,c,count\na,x,1\n")));

    [Fact]
    public void All_is_a_total_if_it_adds_up_and_an_uncovered_cell_is_pointed_out()
    {
        string[] Grid(string total, int sum) =>
            ["--grid", "--release", scratch.Write("g.csv", $"r,x,y,{total}\na,x,9,10\nb,7,8,{sum}\n")];
        Assert.Equal("1-1 disclosed", Audit(Grid("All", 15)));
        Assert.Contains("g.csv:2: 'All' may be a total or a level", Here.Shuttle(["audit", .. Grid("All", 3)]).Error);
        Assert.Equal("0- safe", Audit([.. Grid("All", 3), "--total-is-level"]));
        Assert.Contains("--total column=Everyone", Here.Shuttle(["audit", .. Grid("Everyone", 15)]).Error);
        Assert.Contains("No published total covers 1 hidden cell", Here.Shuttle(["audit", .. Grid("Everyone", 14)]).Output);
    }

    [Fact]
    public void A_footnote_right_under_a_release_is_never_a_suppressed_level()
    {
        string[] With(string note) => ["--release", scratch.Write("f.csv", $"r,count\na,x\nb,9\nTotal,10\n{note},\n")];
        Assert.Equal("1-1 disclosed", Audit(With("Source: the census")));
        Assert.Contains("f.csv:5: this may be a footnote", Here.Shuttle(["audit", .. With("Provisional figures")]).Error);
    }

    [Fact]
    public void Sheets_of_one_workbook_are_named_with_the_file_and_an_error_value_is_not_a_suppression()
    {
        void Save(string total) =>
            File.WriteAllBytes(scratch["w.xlsx"], Formats.TableFileTests.Workbook("r,count", "a,x", "b,9", $"Total,{total}"));
        Save("10");
        Assert.Equal("1-1 disclosed", Audit("--release", scratch["w.xlsx#S"]));
        Assert.Contains("unknown sheet", Here.Shuttle("audit", "--release", scratch["w.xlsx#T"]).Error);
        Save("#REF!");
        Assert.Contains("w.xlsx:4: cell B4 holds the error", Here.Shuttle("audit", "--release", scratch["w.xlsx"]).Error);
    }

    [Theory]
    [InlineData("3 1 u 1.5 4.5 2 2 0", "23", "2-4 narrow")]
    [InlineData("3 1 u 1.5 4.5 1 1 0", "23", "2-4 safe")]
    [InlineData("12 1 u 11 100 5 5 0", "32", "11-32 narrow")]
    [InlineData("0.5 1 u 0.25 0.75 0.28 0.28 0", "20.5", "0.25-0.75 narrow")]
    public void A_JJ_cell_keeps_its_own_bounds_and_must_reach_its_levels(string cell, string total, string verdict)
    {
        string file = scratch.Write(
            "t.txt", $"0\n3\n0 {cell}\n1 20 1 x 0 100 0 0 0\n2 {total} 1 s 0 100 0 0 0\n1\n0.0 3 : 2 (-1) 0 (1) 1 (1)\n");
        Assert.Equal(verdict, Audit(file, "--cells", "index=0"));
        Assert.Equal($"{total}-{total} disclosed", Audit(file, "--cells", "index=0|1", "--small", "2"));
    }

    [Fact]
    public void Only_what_was_asked_about_and_is_hidden_is_judged()
    {
        string[] job = ["audit", "--release", "examples/clinics.csv", "--small", "2", "--fail-on-disclosure", "--cells"];
        Assert.Equal(0, Here.Shuttle([.. job, "district=south,age=65+"]).ExitCode);
        Assert.Contains("were not audited", Here.Shuttle([.. job, "district=south"]).Error);
    }

    [Fact]
    public void A_total_is_never_wider_than_its_own_figure_however_soon_the_run_stops()
    {
        var total = new SuperCell([[0], null]);
        var problem = new Problem(RandomProblems.Shape(2, 9), [], [new Figure(total, 143, 147)], [], null) { MaxCount = 100 };
        var result = new SharpBounds(problem, new CellSelection([], [total]), Here.Threads(1, new CancellationToken(true))).Run();
        Assert.Equal((143, 147), (result.Proven.Lower[0], result.Proven.Upper[0]));
    }

    public void Dispose() => scratch.Dispose();

    private static string Audit(params string[] arguments)
    {
        JsonNode cell = Assert.Single(Here.Shuttle(["audit", .. arguments, "--format", "json"]).Json["cells"].AsArray());
        return $"{cell["lower"]}-{cell["upper"]} {cell["verdict"]}";
    }
}
