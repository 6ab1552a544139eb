using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Bounds;

/// <summary>Random tables in random layouts, against brute force. SHUTTLE_LAYOUT_SEEDS asks for more of them.</summary>
public sealed class LayoutPropertyTests(ITestOutputHelper output) : IDisposable
{
    private static readonly int Seeds = int.Parse(Environment.GetEnvironmentVariable("SHUTTLE_LAYOUT_SEEDS") ?? "400", null);
    private readonly Scratch scratch = new();

    [Fact]
    public void A_told_hierarchy_gives_the_disclosures_that_brute_force_finds() => Needs.ForSeeds(100, seed =>
    {
        var release = new RandomRelease(seed, nested: true);
        var rules = new ReleaseRules
        {
            Totals = release.Totals,
            Hierarchies = [new("area", scratch.Write("h.csv", release.Hierarchy))],
            SuppressedIsGiven = true,
        };
        var (asked, result) = Audits.Run(Source(release) with { Rules = rules }, sharp: false);
        Assert.Equal(release.Disclosed().Order(), asked.Unprotected(result).Select(asked.Name).Order());
    });

    [Fact]
    public void Without_hints_a_disclosure_is_never_called_safe()
    {
        var leaking = Enumerable.Range(0, Seeds).Select(seed => (seed, Release: new RandomRelease(seed, nested: true)))
            .Where(own => own.Release.Disclosed().Count > 0).ToList();
        var missed = leaking.FindAll(own => Outcome(own.Release) == "safe");
        missed.ForEach(own => output.WriteLine($"seed {own.seed}\n{own.Release.Text}\n{own.Release.Hierarchy}"));
        Assert.True(leaking.Count > Seeds / 2);
        Assert.Empty(missed.Select(own => own.seed));
    }

    [Fact]
    public void Flat_tables_are_stopped_needlessly_in_under_one_case_in_a_hundred()
    {
        var outcomes = Enumerable.Range(0, Seeds).Select(seed => new RandomRelease(seed, nested: false))
            .Select(release => (release.Text, Leaks: release.Disclosed().Count > 0, Outcome: Outcome(release))).ToList();
        var needless = outcomes.FindAll(own => !own.Leaks && own.Outcome is not ("safe" or "unsafe"));
        output.WriteLine($"{needless.Count} of {Seeds}");
        needless.ForEach(own => output.WriteLine($"{own.Outcome}\n{own.Text}"));
        Assert.DoesNotContain(outcomes, own => own.Outcome == (own.Leaks ? "safe" : "unsafe"));
        Assert.True(100 * needless.Count < Seeds, $"{needless.Count} of {Seeds}");
    }

    [Fact]
    public void Large_groups_in_any_order_are_noticed_and_large_flat_tables_are_not_stopped() => Needs.ForSeeds(12, seed =>
    {
        var (random, isNested) = (new Random(seed), seed % 2 == 0);
        List<string> rows = [];
        void Add(long[] counts, bool hides) => rows.Add($"{(char)('a' + random.Next(26))}{random.Next():x8}q,{counts.Sum()},"
            + string.Join(',', counts.Select((count, column) => hides && column < 2 ? "x" : $"{count}")));
        for (int group = 0; group < 6 + (5 * seed); group++)
        {
            long[][] parts = [.. Enumerable.Range(0, 8 + random.Next(4)).Select(_ => 20 + random.Next(200))
                .Select(size => Array.ConvertAll(new long[4], _ => (long)random.Next(size)))];
            Array.ForEach(parts, part => Add(part, part == parts[0]));
            if (isNested)
            {
                Add([.. parts[0].Select((_, column) => parts.Sum(part => part[column]))], false);
            }
        }

        string file = scratch.Write("r.csv", string.Join('\n', rows.Order(StringComparer.Ordinal).Prepend("area,Total,a,b,c,d")));
        var stop = Record.Exception(() => Audits.Run(new() { Releases = [file], Reading = new() { Grid = true } }, sharp: false));
        Assert.Equal(isNested, stop is InputException);
    });

    public void Dispose() => scratch.Dispose();

    // The brute force of these releases lets a hidden count be 0.
    private ProblemSource Source(RandomRelease release) => new()
    {
        Releases = [scratch.Write("r.csv", release.Text)],
        Reading = new ReadOptions { Grid = release.IsGrid },
        Rules = new() { SuppressedIsGiven = true },
    };

    private string Outcome(RandomRelease release)
    {
        try
        {
            var (asked, result) = Audits.Run(Source(release), sharp: false);
            return asked.Discloses(result) switch { true => "unsafe", false => "safe", _ => "no table fits" };
        }
        catch (InputException stop)
        {
            return stop.Message;
        }
    }
}
