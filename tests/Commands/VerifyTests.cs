using System.Text.RegularExpressions;

namespace Shuttle.Tests.Commands;

public sealed class VerifyTests : IDisposable
{
    private static readonly string[] Czech = ["examples/czech.csv", "--margins", "all-4"];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("bounds examples/czech.csv --margins [BF][ABCE][ADE]", "--cells small")]
    [InlineData("bounds examples/czech.csv --margins all-4", "--silos 2")]
    [InlineData("audit --release examples/clinics.csv", "--small 2")]
    public void Verify_confirms_the_bounds_that_were_certified(string job, string options)
    {
        string[] words = job.Split(), asJson = ["--proof", scratch["proof"], "--format", "json"];
        var (made, shown) =
            (Here.Shuttle([.. words, .. options.Split(), .. asJson]), Here.Shuttle(["verify", .. words[1..], .. asJson]));
        Assert.Equal((0, 0), (made.ExitCode, shown.ExitCode));
        Assert.All(made.Json["cells"].AsArray(), cell => Assert.True((bool)cell["certified"]));
        Assert.Equal(Bounds(made), Bounds(shown));
        Assert.Contains("CONFIDENTIAL", File.ReadAllText(scratch["proof"]), StringComparison.Ordinal);
        Assert.True(OperatingSystem.IsWindows()
            || File.GetUnixFileMode(scratch["proof"]) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }

    [Fact]
    public void A_stored_proof_holds_for_the_same_table_in_another_order()
    {
        string[] lines = File.ReadAllLines(Here.Example("czech.csv"));
        string Turned(string line) => string.Join(';', Enumerable.Reverse(line.Split(',')));
        string other =
            scratch.Write("turned.csv", string.Join("\r\n", Enumerable.Reverse(lines[1..]).Prepend(lines[0]).Select(Turned)));
        foreach (string table in new[] { Czech[0], other })
        {
            var ran = Here.Shuttle("verify", table, "--margins", "all-4", "--proof", "tests/Fixtures/czech-v1.proof");
            Assert.Equal(0, ran.ExitCode);
            Assert.StartsWith("Sharp bounds for 2 cells.", ran.Output, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void A_proof_that_fails_exits_7_and_a_file_that_is_none_exits_2()
    {
        string[] lines = File.ReadAllLines(Path.Join(Here.Root, "tests/Fixtures/czech-v1.proof"));
        int table = Array.FindIndex(lines, line => line.StartsWith("table", StringComparison.Ordinal));
        foreach (var (text, margins, code, message) in new (string[], string, int, string)[]
        {
            (lines[..^1], "all-4", 7, "cut short"),
            (lines, "all-5", 7, "another problem"),
            ([.. lines[..table], $"{lines[table]} 0 1", .. lines[(table + 1)..]], "all-4", 7, $"proof:{table + 1}: the table"),
            ([.. lines.Where(line => !line.StartsWith("combine", StringComparison.Ordinal))], "all-4", 7, "not"),
            (["shuttle-proof 2"], "all-4", 2, "version 2"),
            (["a,b,count"], "all-4", 2, "is not a proof"),
            ([], "all-4", 2, "is not a proof"),
        })
        {
            File.WriteAllLines(scratch["proof"], text);
            var ran = Here.Shuttle("verify", Czech[0], "--margins", margins, "--proof", scratch["proof"]);
            Assert.Equal((code, ""), (ran.ExitCode, ran.Output));
            Assert.Contains(message, ran.Error, StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("", "assume 0 >= 0\n")]
    [InlineData("", "sum *.*.*.*.*.*\n")]
    [InlineData("table", " 0 1")]
    [InlineData("sum *.*.*.*.*.*\ncombine", " s0 1")]
    [InlineData("sum ", "0|")]
    public void A_proof_without_an_end_is_refused_at_a_limit(string start, string repeated)
    {
        string stored = File.ReadAllText(Path.Join(Here.Root, "tests/Fixtures/czech-v1.proof"));
        var limit = new Dictionary<string, string> { ["DOTNET_GCHeapHardLimit"] = "0x40000000" };
        using var process = Here.Start(Here.Program, ["verify", .. Czech, "--proof", "-"], limit);
        string chunk = string.Concat(Enumerable.Repeat(repeated, 10_000));
        Assert.Throws<IOException>(() =>
        {
            process.StandardInput.Write(stored[..stored.IndexOf("propagate", StringComparison.Ordinal)] + start);
            for (int i = 0; i < 10_000; i++)
            {
                process.StandardInput.Write(chunk);
            }
        });
        Assert.Matches("than the limit|too long", process.StandardError.ReadToEnd());
        process.WaitForExit();
        Assert.Equal(7, process.ExitCode);
    }

    [Fact]
    public void One_cell_gets_a_vipr_file_for_each_bound()
    {
        string[] job = ["bounds", .. Czech, "--proof", scratch["cell.vipr"], "--format", "json"];
        var cell = Here.Shuttle([.. job, "--cells", "A=yes,B=yes,C=yes,D=<140,E=<3,F=neg"]).Json["cells"][0];
        Assert.Equal($"{cell["upper"]} {cell["upper"]}", new ViprCheck(File.ReadAllText(scratch["cell.vipr"])).Claim);
        Assert.Equal($"{cell["lower"]} {cell["lower"]}", new ViprCheck(File.ReadAllText(scratch["cell.lower.vipr"])).Claim);
        Assert.Contains("--cells", Here.Shuttle(job).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_manual_has_the_size_of_the_checker()
    {
        string page = File.ReadAllText(Path.Join(Here.Root, "docs/proofs.md"));
        var rows = Regex.Matches(page, @"^\|[^|]+\| (`.+`) \| ([\d,]+) \|$", RegexOptions.Multiline);
        Assert.NotEmpty(rows);
        foreach (Match row in rows)
        {
            int lines = Regex.Matches(row.Groups[1].Value, "`(.+?)`")
                .Select(name => Path.Join(Here.Root, "src/Tables", name.Groups[1].Value))
                .SelectMany(path => Directory.Exists(path) ? Directory.GetFiles(path) : [$"{path}.cs"])
                .Sum(file => File.ReadAllLines(file).Length);
            Assert.InRange(
                int.Parse(row.Groups[2].Value.Replace(",", "", StringComparison.Ordinal), null), 0.9 * lines, 1.1 * lines);
        }
    }

    private static string[] Bounds(Ran ran) => [.. ran.Json["cells"].AsArray()
        .Select(
            cell => string.Join(' ', "levels lower upper lowerReached upperReached sharp".Split().Select(name => cell[name])))];
}
