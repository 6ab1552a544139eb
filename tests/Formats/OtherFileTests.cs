using System.Text;
using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Formats;

public sealed class OtherFileTests : IDisposable
{
    private const string Jj = "0\n3\n0 4 4 u 0 50 1 1 0\n1 6 6 m 0 5 0 0 0\n2 11 11 s 0 50 0 0 "
        + "0\n1\n0.0 3 : 2 (-1) 0 (1) 1 (1)\n";
    private const string Genepop = "Title, with a comma\nlocA, locB\nmito\nPOP\nb1 , 0102 003003 01\nb2, 0201\n 003004 02\nb3 "
        + ", 0000 004004 01\nPop\nc1 , 0101 003003 01\n";

    private readonly Scratch scratch = new();

    [Theory]
    [InlineData("a,count\nx,<5\ny,>=2\nz,3..7\nTotal,12\n", "0-4 2-9 3-7")]
    [InlineData("a,count\nx,..\ny,c\nz,\nx|y,4\n*,5\n", "0-4 0-4 1-1")]
    [InlineData("a,count\nTotal,100\nWhite: British,90\nWhite: Irish,\nWhite: Other,\n", "90-90 0-10 0-10")]
    [InlineData("a,b,count\nTotal,Total,5\nNorth East,m,3\nNorth East,f,\n", "3-3 2-2")]
    [InlineData("a,count\nx,>3\ny,1\n", "4-inf 1-1")]
    [InlineData("a,b,count\nx,u,1\ny,v,2\nx,Total,4\ny,Total,2\n", "1-1 3-3 0-0 2-2")]
    public void Releases_have_intervals_marks_groups_and_totals(string release, string bounds) =>
        Assert.Equal(bounds, Bounds(Release(release)));

    [Fact]
    public void A_file_may_hold_only_the_grand_total() => Assert.Equal(
        "0-9 0-9",
        Bounds(new ProblemSource
        {
            Releases = [scratch.Write("a.csv", "a,count\nx,x\ny,x\n"), scratch.Write("b.csv", "count\n9\n")],
        }));

    [Fact]
    public void Rounding_suppression_ranges_and_absent_cells_follow_their_options()
    {
        Assert.Equal("0-2 3-7", Bounds(Release("a,count\nx,0\ny,5\n") with { Rules = new ReleaseRules { RoundedTo = 5 } }));
        Assert.Equal(
            "1-4 5-15",
            Bounds(Release("a,count\nx,x\ny,10\n") with { Rules = new ReleaseRules { RoundedTo = 10, Suppressed = (1, 4) } }));
        var sparse = Release("a,b,count\nx,u,1\ny,v,2\n");
        Assert.Equal((2, "1-1 0-inf 0-inf 2-2"), (ProblemLoader.Load(sparse).UnlistedCells, Bounds(sparse)));
        Assert.Equal("1-1 0-0 0-0 2-2", Bounds(sparse with { Rules = new ReleaseRules { AbsentIsZero = true } }));
    }

    [Fact]
    public void A_release_that_contradicts_its_table_is_an_input_error() => Assert.Contains(
        "r.csv:3: the table has 2 for y",
        Assert.Throws<InputException>(() => ProblemLoader.Load(
            Release("a,count\nx,1\ny,>2\n") with { Table = scratch.Write("t.csv", "a,count\nx,1\ny,2\n") })).Message);

    [Fact]
    public void A_JJ_file_with_a_total_off_by_one_and_a_value_outside_its_bounds_is_read_with_notes()
    {
        List<string> notes = [];
        Assert.Equal(
            "0-10 0-10 11-11",
            Bounds(new ProblemSource { Table = scratch.Write("a.jj", Jj), Reading = new ReadOptions { Note = notes.Add } }));
        Assert.Collection(
            notes,
            note => Assert.Contains("a.jj:4: a hidden value lies outside", note),
            note => Assert.Contains("a.jj:7: the cells miss their total", note));
    }

    [Fact]
    public void Matrix_files_take_relations_and_bounds()
    {
        Array.ForEach(
            [("mat", "2 3\n1 1 1 1\n-1 0"), ("rhs", "1 2 9 2"), ("rel", "1 2 = >"), ("ub", "1 3 * * 4")],
            file => scratch.Write($"m.{file.Item1}", file.Item2));
        Assert.Equal("4-9 0-3 0-4", Bounds(new ProblemSource { Matrix = scratch["m"] }));
    }

    [Fact]
    public void A_matrix_that_nothing_fits_names_the_rows_and_bounds_that_conflict()
    {
        Array.ForEach(
            [("mat", "3 4\n1 1 0 0\n0 0 1 1\n0 1 0 0"), ("rhs", "3 1\n9\n5\n3"), ("rel", "1 3 = = <"), ("ub", "1 4\n5 * 4 *")],
            file => scratch.Write($"m.{file.Item1}", file.Item2));
        var run = Here.Shuttle("bounds", "--matrix", scratch["m"]);
        Assert.Equal(3, run.ExitCode);
        Assert.Equal(
            ["m.ub:2: column 1 is 0 to 5", "m.rhs:2: row 1 is 9", "m.rhs:4: row 3 is at most 3"],
            run.Output.Split('\n').Where(line => line.Contains(scratch["m"])).Select(Path.GetFileName));
    }

    [Fact]
    public void Genepop_files_give_a_test_for_each_locus_and_population()
    {
        var tests = Here.Shuttle(
            "test", scratch.Write("g.txt", Genepop), "--model", "hardy-weinberg", "--format", "json").Json["tests"].AsArray();
        Assert.Equal(
            [null, null, "haploid", "one allele", "one allele", "haploid"], tests.Select(test => (string)test["skipped"]));
        Assert.Equal([2, 3], tests.Take(2).Select(test => (int)test["individuals"]));

        // Of the two tables with three of each allele, one heterozygote has probability 3/5 and three have 2/5.
        Assert.Equal(0.6, (double)tests[1]["observed"], 1e-12);
        Assert.Equal(
            0.4,
            (double)Here.Shuttle("test", scratch.Write("one.gen", "Title\n2\n0\n3 0\n"), "--format", "json").Json["pValue"],
            1e-12);
    }

    [Theory]
    [InlineData("counts")]
    [InlineData("records")]
    [InlineData("grid")]
    [InlineData("xlsx")]
    [InlineData("release")]
    [InlineData("jj")]
    [InlineData("mat")]
    [InlineData("gen")]
    public void A_mutated_file_gives_bounds_or_a_message_and_never_a_crash_or_a_hang(string kind)
    {
        byte[] original = kind == "xlsx"
            ? TableFileTests.Workbook("a,b,count", "x,1,2", "y,2,1")
            : Encoding.UTF8.GetBytes(kind switch
            {
                "counts" => "a,b,count\nx,u,1\nx,v,\"2\"\ny,u,30\nTotal,Total,33\n",
                "records" => ",a,b\n1,x,u\n2,x,v\n3,y,u\n4,x,u\n",
                "grid" => "a\\b,u,v\nx,1,2\ny,3,4\n",
                "release" => "a,b,count\nx,u,x\nx,v,<5\ny,u|v,3..7\nTotal,u,4\n*,*,9\n",
                "jj" => Jj,
                "mat" => "2 3\n1 1 1\n0 1 2\n",
                _ => Genepop,
            });
        string path = scratch[$"m.{kind}"];
        scratch.Write("m.rhs", "1 2\n5 4\n");
        var source = kind switch
        {
            "release" => new ProblemSource { Releases = [path] },
            "mat" => new ProblemSource { Matrix = scratch["m"] },
            "jj" or "gen" => new ProblemSource { Table = path },
            _ => new ProblemSource { Table = path, Margins = "all-1", Reading = new ReadOptions { Grid = kind == "grid" } },
        };
        string[] insertions = [
            ",", ";", "\n", "\"", " ", "-", ".", "|", "0", "9", "999999999999999", "1e400", "Total", "\0", "ÿ", "<", "Pop\n",
            "\t", "*"];
        int read = 0;
        Needs.ForSeeds(500, seed =>
        {
            var (random, bytes) = (new RandomStream(seed), original.ToList());
            for (int changes = 1 + random.Next(3); changes > 0; changes--)
            {
                int at = random.Next(bytes.Count);
                bytes.RemoveRange(at, Math.Min(random.Next(3), bytes.Count - at));
                bytes.InsertRange(at, Encoding.Latin1.GetBytes(insertions[random.Next(insertions.Length)]));
            }

            File.WriteAllBytes(path, [.. bytes]);
            var error = Record.Exception(() => Bounds(source with { Reading = source.Reading with { Files = new() } }));
            Assert.True(error is null or InputException, $"{error}");
            read += error is null ? 1 : 0;
        });
        Assert.InRange(read, kind == "xlsx" ? 0 : 1, 499);
    }

    [Fact]
    public void A_VIPR_file_has_its_fractions_in_lowest_terms()
    {
        scratch.Write("f.mat", "3 3\n2 3 2\n4 7 6\n1 5 3\n");
        scratch.Write("f.rhs", "1 3\n15 31 15\n");
        var problem = ProblemLoader.Load(new ProblemSource { Matrix = scratch["f"] }).Problem;
        string[] files = [.. from cell in problem.Cells
                             let result = Proofs.Run(problem, new CellSelection([cell], []), kind: ProofKind.Linear)
                             from upper in new[] { false, true }
                             select Proofs.Written(stream => ProofFile.WriteVipr(stream, problem, result, upper))];
        Assert.Contains(files, text => text.Contains('/'));
        Assert.All(files, text => Assert.NotEmpty(new ViprCheck(text).Claim));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Whole_values_of_a_JJ_file_are_amounts_if_the_user_says_so(bool areAmounts)
    {
        string file = scratch.Write(
            "t.jj", "0\n3\n0 3 1 u 1.5 4.5 1 1 0\n1 20 1 x 0 100 0 0 0\n2 23 1 s 0 100 0 0 0\n1\n0 3 : 2 (-1) 0 (1) 1 (1)\n");
        Assert.StartsWith(
            areAmounts ? "0=1.5..4.5 " : "0=2..4 ",
            Releases.Bounds(new ProblemSource { Table = file, Rules = new() { Amounts = areAmounts } }));
    }

    public void Dispose() => scratch.Dispose();

    private static string Bounds(ProblemSource source)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(20));
        var problem = ProblemLoader.Load(source).Problem;
        var result = new BoundsRequest(
            problem,
            CellSelection.All(problem),
            problem.Amounts is null ? BoundsMethod.Sharp : BoundsMethod.Lp).Run(Here.Threads(1, limit.Token));
        Assert.False(limit.IsCancellationRequested, "it hangs");
        return string.Join(
            ' ',
            result.Proven.Lower.Zip(
                result.Proven.Upper, (lower, upper) => $"{lower}-{(upper == Problem.Unbounded ? "inf" : upper)}"));
    }

    private ProblemSource Release(string text) => new() { Releases = [scratch.Write("r.csv", text)] };
}
