using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Library;

namespace Shuttle.Tests.Disclosure;

/// <summary>What a reader knows beyond the sums: that zeros are shown, and whatever is in plain sight.</summary>
public sealed class ReaderTests : IDisposable
{
    // Three hidden cells of row A add up to 3.
    private const string ThreeOnes = "area,p,q,r,s,Total\nA,x,x,x,50,53\nB,20,30,33,0,83\nC,x,x,x,40,94\nTotal,36,49,55,90,230\n";
    private const string NoZero = "area,p,q,r,s,Total\nA,x,x,x,50,53\nB,20,30,33,1,84\nC,x,x,x,40,94\nTotal,36,49,55,91,231\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Verdicts_and_proofs_match_a_reader_who_tries_every_table()
    {
        HashSet<string> seen = [];
        Needs.ForSeeds(300, seed =>
        {
            var loaded = ProblemLoader.Load(Grid(RandomGrid(seed, out bool showsZero)));
            var settings =
                new AuditSettings(new() { MinWidth = seed % 3 }) { Sharp = seed % 2 == 0, Files = new(ProofFormat.Shuttle) };
            var request = AuditRequest.For(loaded, settings, Here.Threads());
            var (asked, result) = (request.Question, request.Run(Here.Threads()));
            int[] cells = asked.Hidden.Cells;
            var all = BruteForce.Tables(loaded.Problem);
            var nonzero = all.FindAll(table => cells.All(cell => table[cell] > 0));
            Verdict[] Truth(List<long[]> tables) => [.. cells.Select(
                (cell, item) => asked.GoalOf(item).Judge(tables.Min(table => table[cell]), tables.Max(table => table[cell])))];
            var strict = Truth(nonzero.Count > 0 ? nonzero : all);
            Assert.Equal(showsZero ? strict : Truth(all), result.Verdicts);
            Assert.Equal(!showsZero && nonzero.Count > 0 && strict.Any(Verdicts.IsUnsafe), asked.DependsOnHiddenZeros(result));
            Assert.True(
                !asked.Sharp || cells.Select(cell => all.Min(table => table[cell])).SequenceEqual(result.Bounds.Proven.Lower));

            // A proof shows a cell to be safe only if it is, and shows every safe one unless hidden zeros are a matter of search.
            var proof = new MemoryStream(result.Attachments.Single().Bytes);
            var proven = VerifyRequest.For(loaded, "proof", proof, request).Run(Here.Threads()).Audit;
            Assert.All(result.Verdicts.Zip(proven.Verdicts), pair => Assert.True(pair.Second == Verdict.Safe
                ? pair.First == Verdict.Safe
                : pair.First != Verdict.Safe || nonzero.Count == 0));
            seen.Add($"{showsZero} {nonzero.Count > 0} {strict.SequenceEqual(Truth(all))}");
        });
        Assert.Equal(6, seen.Count);
    }

    [Fact]
    public void Shown_zeros_give_three_hidden_ones_away_unless_the_user_says_that_zeros_are_hidden_too()
    {
        string[] job =
            ["audit", "--release", scratch.Write("r.csv", ThreeOnes), "--grid", "--fail-on-disclosure", "--format", "json"];
        var ran = Here.Shuttle(job);
        var cell = ran.Json["cells"][0];
        Assert.Equal((5, "disclosed", 0, 3), (ran.ExitCode, (string)cell["verdict"], (int)cell["lower"], (int)cell["upper"]));
        Assert.Equal((1, 1), ((int)cell["lowerIfNonzero"], (int)cell["upperIfNonzero"]));
        Assert.Contains(ran.Json["policy"].AsArray(), line => ((string)line).Contains("at least 1", StringComparison.Ordinal));
        Assert.Equal(0, Here.Shuttle([.. job, "--suppressed", ">=0"]).ExitCode);
    }

    [Fact]
    public void Without_a_shown_zero_the_headline_says_what_safety_depends_on_and_the_policy_follows()
    {
        var ran = Here.Shuttle("audit", "--release", scratch.Write("r.csv", NoZero), "--grid", "--fail-on-disclosure");
        Assert.Equal(0, ran.ExitCode);
        Assert.Matches(@"(?s)\nSAFE only if .*be 0.*\nInput: .*r\.csv\.\nSensitive: .*\nNot covered: .*chosen", ran.Output);
    }

    [Theory]
    [InlineData("publish", "SAFE: ", 0)]
    [InlineData("hide", "SAFE only if ", 5)]
    public void A_pattern_that_leans_on_hidden_zeros_says_so(string zeros, string headline, int auditCode)
    {
        string table = scratch.Write("t.csv", "area,p,q,r,s\nA,1,1,1,50\nB,20,30,33,0\nC,15,18,21,40\n");
        var ran = Here.Shuttle("protect", table, "--grid", "--small", "2", "--zeros", zeros, "--output", scratch["out.csv"]);
        Assert.StartsWith(headline, ran.Output, StringComparison.Ordinal);
        Assert.Equal(
            auditCode, Here.Shuttle("audit", "--release", scratch["out.csv"], "--small", "2", "--fail-on-disclosure").ExitCode);
    }

    [Theory]
    [InlineData("<5", true)]
    [InlineData("0..4", false)]
    public void A_threshold_is_not_zero_either_but_a_range_means_what_it_says(string mark, bool discloses)
    {
        string file = scratch.Write("r.csv", $"area,count\na,{mark}\nb,{mark}\nc,0\nd,9\nTotal,11\n");
        Assert.Equal(discloses, Fiber.FromReleases(file).Audit().Disclosure);
    }

    [Fact]
    public void A_true_table_with_a_hidden_zero_refutes_the_reading()
    {
        string table = scratch.Write("t.csv", "area,count\na,2\nb,0\nc,0\nd,9\n");
        string release = scratch.Write("r.csv", "area,count\na,x\nb,x\nc,0\nd,9\nTotal,11\n");
        Assert.False(Fiber.From(new() { Table = table, Releases = [release] }).Audit().Disclosure);
    }

    [Theory]
    [InlineData("area,yes,no,Total\nA,1,40,41\nB,12,20,32\nTotal,13,60,73\n", "A yes=1")]
    [InlineData("area,yes,no,Total\nA,x,x,2\nB,x,x,32\nTotal,13,21,34\n", "A *=2")]
    [InlineData("area,yes,no,Total\nA,3,0,3\nB,12,20,32\nTotal,15,20,35\n", "")]
    public void A_small_figure_in_plain_sight_is_a_finding(string release, string found)
    {
        var audit = Fiber.From(new() { Releases = [scratch.Write("r.csv", release)], Grid = true }).Audit(new() { Small = 2 });
        Assert.Equal(found, string.Join(';', audit.InPlainSight.Select(cell => $"{string.Join(' ', cell.Levels)}={cell.Value}")));
        Assert.Equal(found != "", audit.Disclosure);
    }

    [Theory]
    [InlineData("area,yes,no,Total\nA,7,0,7\nB,12,20,32\nTotal,19,20,39\n", "B no area 20;A yes column 7")]
    [InlineData("area,yes,no,maybe\nA,7,0,0\nB,12,20,4\nC,12,20,4\n", "A yes column 7")]
    [InlineData("area,yes,no,maybe,Total\nA,7,x,x,7\nB,12,x,x,40\nC,5,9,9,23\n", "A yes column 7")]
    public void A_group_whose_members_all_fall_in_one_cell_is_pointed_out(string release, string found)
    {
        var audit = Fiber.From(new() { Releases = [scratch.Write("r.csv", release)], Grid = true, Flat = true }).Audit();
        Assert.Equal(
            found,
            string.Join(
                ';', audit.GroupDisclosures.Select(group => $"{string.Join(' ', group.Levels)} {group.Variable} {group.Count}")));
    }

    [Fact]
    public void Verify_gives_the_verdict_that_a_proof_shows_and_no_more()
    {
        string safe = scratch.Write("safe.csv", "area,p,q,r,Total\nA,x,x,0,9\nB,x,x,7,20\nC,5,6,7,18\nTotal,15,18,14,47\n");
        var source = new FiberSource { Releases = [safe], Grid = true };
        using var whole = new MemoryStream();
        using var part = new MemoryStream();
        Fiber.From(source).Audit(new() { Small = 2, Proof = whole });
        Fiber.From(source).Bounds(new BoundsOptions { Cells = ["area=A,column=p"], Proof = part });
        bool? Verdict(FiberSource read, MemoryStream proof, AuditOptions rules) =>
            Fiber.From(read).VerifyAudit(new MemoryStream(proof.ToArray()), rules).Disclosure;
        Assert.False(Verdict(source, whole, new() { Small = 2 }));
        Assert.False(Verdict(source with { Suppressed = (1, long.MaxValue) }, whole, new() { Small = 2 }));
        Assert.True(Verdict(source, whole, new() { Small = 5 }));
        Assert.True(Verdict(source, whole, new() { MinWidth = 50 }));
        Assert.Null(Verdict(source, whole, new() { Insiders = true }));
        Assert.Null(Verdict(source, part, new()));

        File.WriteAllBytes(scratch["proof"], whole.ToArray());
        var ran = Here.Shuttle("verify", "--release", safe, "--grid", "--proof", scratch["proof"], "--small", "2");
        Assert.Equal(0, ran.ExitCode);
        Assert.Matches(@"(?s)^Variables: .*\nSAFE: .*The proof is valid.*\nThe reader knows: ", ran.Output);
    }

    // Three rows and columns with their totals. A third of the seeds hide zeros too, and half have none to show.
    private static string RandomGrid(int seed, out bool showsZero)
    {
        var random = new RandomStream(seed);
        int[] counts = [.. Enumerable.Range(0, 9).Select(_ => random.Next(4) + (seed % 4 / 2))];
        bool[] hidden = [.. counts.Select((count, cell) => cell == 0 || (random.Next(10) < 7 && (count > 0 || seed % 3 == 0)))];
        int Row(int r) => counts[(3 * r)..((3 * r) + 3)].Sum();
        int Column(int c) => counts[c] + counts[c + 3] + counts[c + 6];
        int[] three = [0, 1, 2];
        string Cell(int cell) => hidden[cell] ? "x" : $"{counts[cell]}";
        showsZero = counts.Where((_, cell) => !hidden[cell]).Concat(three.Select(Row)).Concat(three.Select(Column)).Contains(0);
        return "r,p,q,s,Total\n"
            + string.Concat(three.Select(r => $"{"abc"[r]},{string.Join(',', three.Select(c => Cell((3 * r) + c)))},{Row(r)}\n"))
            + $"Total,{string.Join(',', three.Select(Column))},{counts.Sum()}\n";
    }

    private ProblemSource Grid(string text) =>
        new() { Releases = [scratch.Write("r.csv", text)], Reading = new() { Grid = true }, Rules = new() { Flat = true } };
}
