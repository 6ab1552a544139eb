using System.Text.Json.Nodes;

namespace Shuttle.Tests.Commands;

/// <summary>What the statistical commands assume, and say that they assume.</summary>
public sealed class StatisticsCommandTests : IDisposable
{
    private const string Diagonal = "a,b,count\n1,1,0\n2,2,0\n3,3,0\n",
        OffDiagonal = "1,2,5\n1,3,1\n2,1,2\n2,3,6\n3,1,7\n3,2,1\n";

    private readonly Scratch scratch = new();

    [Fact]
    public void A_tail_that_the_draws_barely_reach_gives_an_upper_limit_that_holds()
    {
        string table = scratch.Write("t.csv", "z,a,b,count\n" + string.Concat(
            from z in Enumerable.Range(0, 16)
            from cell in Enumerable.Range(0, 4)
            select $"{z},{cell / 2},{cell % 2},{((z + (cell / 2) + cell) % 2 == 0 ? 2 : 6)}\n"));
        double exact = (double)Json("test", table, "--margins", "all-2", "--method", "exact")["pValue"];
        foreach (string seed in new[] { "1", "2", "3" })
        {
            var sampled = Json("test", table, "--margins", "all-2", "--method", "sis", "--seed", seed);
            Assert.InRange(exact, (double)sampled["pLower95"], (double)sampled["pUpper95"]);
        }
    }

    [Fact]
    public void The_order_of_the_rows_does_not_set_the_sign_of_a_coefficient()
    {
        string[] rows = ["placebo,cured,3", "placebo,ill,7", "drug,cured,9", "drug,ill,1"];
        JsonNode Term(IEnumerable<string> lines) => Json(
            "test", scratch.Write("t.csv", $"arm,out,count\n{string.Join('\n', lines)}"), "--model", "logistic", "--response",
            "out=cured", "--term", "arm");
        JsonNode forwards = Term(rows), backwards = Term(rows.Reverse());
        Assert.Equal("out=cured at arm=placebo with those at drug", (string)backwards["contrast"]);
        Assert.Equal((double)forwards["estimate"], (double)backwards["estimate"], 1e-9);
        Assert.True((double)forwards["estimate"] < 0);
    }

    [Fact]
    public void Missing_values_and_totals_that_are_not_fixed_are_pointed_out()
    {
        string table = scratch.Write("t.csv", "a,b,count\nx,x,5\nx,y,5\ny,y,5\nNA,NA,4\n");
        Assert.Contains("'NA' is analysed as a level", Here.Shuttle("test", table, "--model", "hardy-weinberg").Error);
        Assert.Contains(
            "No exact figure fixes the total",
            Here.Shuttle("test", table, "--release", scratch.Write("r.csv", "a,count\nTotal,20\n"), "--rounded", "5").Output);
    }

    [Fact]
    public void Structural_zeros_leave_a_two_way_test_its_margins_and_have_no_rate()
    {
        string[] problem = [scratch.Write("t.csv", Diagonal + OffDiagonal), "--release", scratch.Write("z.csv", Diagonal)];
        Assert.Equal(1, (int)Json(["test", .. problem])["df"]);

        // Under nearly flat priors, the rates add up to the total of 22, with a standard deviation near its root.
        double[] rates = [.. Json(["impute", .. problem, "--margins", "all-1", "--seed", "1"])["cells"].AsArray()
            .Select(cell => (double)cell["rate"]["mean"])];
        Assert.Equal([0, 0, 0], new[] { rates[0], rates[4], rates[8] });
        Assert.Equal(22, rates.Sum(), 3.0);
    }

    [Fact]
    public void A_large_count_resamples_paths_unless_told_how_many()
    {
        string[] table = [
            scratch.Write("t.csv", "a,b,count\n" + string.Concat(Enumerable.Range(0, 18).Select(i => $"{i},{i},1\n"))),
            "--margins", "all-1", "--method", "sis", "--seed", "1"];
        var count = Json(["count", .. table, "--precision", "0.02"]);
        Assert.Equal(64, (int)count["paths"]);
        double permutations = Enumerable.Range(1, 18).Sum(i => Math.Log10(i));
        Assert.Equal(permutations, (double)count["log10Tables"], 4.5 * (double)count["log10StandardError"]);
        Assert.Equal(64, (int)Json(["count", .. table, "--samples", "40"])["paths"]);
        var lone = Json(["count", .. table, "--samples", "10", "--paths", "1"]);
        Assert.Equal((1, null), ((int)lone["paths"], lone["log10Lower95"]));
        Assert.Contains("drawn directly", Here.Shuttle(["test", .. table, "--paths", "8"]).Error);
        Assert.Contains("needs the default", Here.Shuttle(["count", .. table, "--paths", "8", "--intervals", "lp"]).Error);
    }

    // R's mantelhaen.test(UCBAdmissions, exact = TRUE), whose root finder stops at about four digits.
    [Fact]
    public void A_file_from_R_gives_the_common_odds_ratio_that_R_gives_on_the_scale_that_is_named()
    {
        string[] job = ["test", "examples/admissions.txt", "--margins", "[Admit,Dept][Gender,Dept]"];
        JsonNode beside = Json(job), tested = Json([.. job, "--alternative", "less"]);
        Assert.Equal(0.227762527, (double)beside["oddsRatioPValue"], 1e-8);
        Assert.All(
            "estimate estimateLower95 estimateUpper95".Split().Zip([0.905076, 0.769714, 1.063417]),
            pair => Assert.Equal(pair.Second, (double)beside[pair.First], 1e-4));
        Assert.Equal(("odds ratio", "log odds ratio"), ((string)beside["estimateScale"], (string)tested["estimateScale"]));
        Assert.Equal((double)beside["oddsRatio"], Math.Exp((double)tested["estimate"]), 1e-8);
    }

    [Fact]
    public void The_loci_of_a_Genepop_file_get_the_same_tests_on_any_number_of_threads()
    {
        string[] job = ["test", "tests/Fixtures/statistics/microsat.gen", "--population", "2", "--seed", "1", "--format", "json"];
        Ran one = Here.Shuttle([.. job, "--threads", "1"]), three = Here.Shuttle([.. job, "--threads", "3"]);
        Assert.Equal(one.Stable, three.Stable);
        Assert.All(one.Json["tests"].AsArray(), test => Assert.InRange((double?)test["standardError"] ?? 0, 0, 0.006));
    }

    public void Dispose() => scratch.Dispose();

    private static JsonNode Json(params string[] arguments) => Here.Shuttle([.. arguments, "--format", "json"]).Json;
}
