using System.Text.Json.Nodes;
using Shuttle.Client.Reports;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Formats;

/// <summary>Whatever a release holds is used or listed. In a case, <c>/</c> ends a line.</summary>
public sealed class UnusedPartTests(ITestOutputHelper output) : IDisposable
{
    private const string Safe = "g,count/a,x/b,x/c,30/Total,70";

    private static readonly string[] Names =
        ["extra", "id", "code", "note", "status", "year", "label", "pct", "rate", "total", "name", "flag", "size_code", "wert"];

    private static readonly string[] Units = "zero one two three four five six seven eight nine".Split();

    // Each gives a row's text from its figure. All tell a reader something of the hidden figures.
    private static readonly Func<Row, string>[] Revealing =
    [
        row => $"{row.Count}",
        row => $"{7 * row.Count}",
        row => $"{row.Count + 1000}",
        row => $"{row.Count * row.Count}",
        row => $"{row.Count:000}",
        row => $"{-row.Count}",
        row => $"{row.LineTotal - row.Count}",
        row => $"{row.RunningTotal}",
        row => $"{Math.Log(row.Count):F3}",
        row => $"{100.0 * row.Count / row.LineTotal:F1}",
        row => $"{100.0 * row.Count / row.LineTotal:F0}%",
        row => $"{100 * row.Count / row.LineTotal / 5 * 5}-{(100 * row.Count / row.LineTotal / 5 * 5) + 4}",
        row => $"{row.Count / 5 * 5}-{(row.Count / 5 * 5) + 4}",
        row => $"{row.Count} people",
        row => $"n={row.Count}",
        row => $"group of {row.Count}",
        row => string.Join(' ', $"{row.Count}".Select(digit => Units[digit - '0'])),
        row => row.Count < 5 ? "A" : row.Count < 40 ? "B" : "C",
        row => row.Count < 5 ? "1" : "0",
        row => row.Count < 5 ? "klein" : "",
        row => !row.IsHidden ? "" : row.Count < 5 ? "u" : "m",
        row => row.IsHidden ? $"{row.Count}" : "",
        row => row.Count < 5 ? "fewer than five" : "",
    ];

    private readonly Scratch scratch = new();

    [Fact]
    public void A_revealing_column_of_any_kind_never_leaves_a_bare_safe()
    {
        List<string> missed = [];
        Needs.ForSeeds(
            int.Parse(Environment.GetEnvironmentVariable("SHUTTLE_COLUMN_SEEDS") ?? "8", null) * Revealing.Length, seed =>
        {
            var random = new Random(seed);
            var (name, text) = (Names[random.Next(Names.Length)], Revealing[seed % Revealing.Length]);
            var source = seed / Revealing.Length % 2 == 0 ? Release(random, name, text) : OneWayRelease(random, name, text);
            if (Releases.IsBareSafe(source))
            {
                missed.Add($"seed {seed}\n{File.ReadAllText(source.Releases[0])}");
            }
        });
        missed.ForEach(output.WriteLine);
        Assert.Empty(missed);
    }

    [Fact]
    public void The_same_releases_are_safe_with_a_column_that_reveals_nothing() => Needs.ForSeeds(40, seed =>
    {
        (string Name, Func<Row, string> Text)[] harmless =
        [
            ("area_code", row => row.Area == "Total" ? "" : $"0{(int)row.Area[0]}"), ("year", _ => "2021"),
            ("flag", row => row.IsHidden ? "c" : ""), ("name", row => row.Area == "Total" ? "Total" : $"{row.Area} district"),
        ];
        var (name, text) = harmless[seed % harmless.Length];
        var source = seed % 8 < 4 ? Release(new Random(seed), name, text) : OneWayRelease(new Random(seed), name, text);
        Assert.True(Releases.IsBareSafe(source), $"{File.ReadAllText(source.Releases[0])}\n{Releases.Report(source)}");
    });

    [Theory]
    [InlineData("g,count,pop/a,x,900/b,x,800/c,30,770/Total,70,2470", "column 'pop'", "--ignore pop")]
    [InlineData("g,count,p1,p2/a,x,9,1/b,x,8,5/c,30,7,3/Total,70,24,4", "column 'p2'", "--ignore p*")]
    [InlineData(Safe + "/Note: x is under 5", "line 6", "--ignore notes")]
    [InlineData("Figures below ten are hidden//" + Safe, "line 1", "--ignore notes")]
    [InlineData("g,count/a (n=2),x/b,x/c,30/Total,70", "the label 'a (n=2)'", "--ignore notes")]
    [InlineData("g,count/a,x/b,c/c,30/Total,70", "line 3", "--mark x=hidden --mark c=hidden")]
    [InlineData("g,count/a,x/b,x/c,0*/Total,70", "line 4", "--ignore marks")]
    [InlineData("g,count/a,x/b,x/c,30 (8)/Total,70", "line 4", "--ignore marks")]
    [InlineData("g,count/a,[low]/b,[low]/c,30/Total,70", "line 2", "--mark [low]=1..39")]
    [InlineData("g,count/a,991/b,710/c,x/d,333/e,201/f,x/h,57/i,11/Total,2900", "the order of the rows", "--ignore order")]
    public void What_could_bear_on_the_figures_qualifies_the_verdict_until_it_is_settled(string file, string place, string option)
    {
        string[] release = ["--release", scratch.Write("r.csv", file.Replace('/', '\n'))];
        Assert.False(Releases.IsBareSafe(Releases.Source(release)));
        var unused = JsonNode.Parse(Releases.Report(Releases.Source(release), ReportFormat.Json))["unused"].AsArray();
        Assert.Contains(unused, part => (string)part["place"] == place && (bool)part["mayBearOnFigures"]);
        Assert.StartsWith("--strict: ", Releases.Report(Releases.Source([.. release, "--strict"])));
        Assert.True(Releases.IsBareSafe(Releases.Source([.. release, "--strict", .. option.Split(' ')])));
    }

    [Theory]
    [InlineData("Table 3. People aged 16 to 64 by group in 2021//" + Safe + "/Source: census of 21 March 2021", "", 2)]
    [InlineData(",g,count/1,a,x/2,b,x/3,c,30/4,Total,70", "", 1)]
    [InlineData("g,count/a,x/b,x/c,30 p/Total,70", "", 1)]
    [InlineData(Safe + "/Note: x is under 40", "--suppressed 1..39", 1)]
    public void What_cannot_bear_on_the_figures_is_listed_all_the_same(string file, string options, int count)
    {
        string path = scratch.Write("r.csv", file.Replace('/', '\n'));
        var source = Releases.Source(["--release", path, "--strict", .. options.Split(' ').Where(word => word != "")]);
        Assert.Equal(count, ProblemLoader.Load(source).Unused.Count);
        Assert.True(Releases.IsBareSafe(source));
    }

    [Fact]
    public void A_column_that_has_no_name_and_starts_late_is_not_lost()
    {
        string rows = string.Concat(Enumerable.Range(0, 80).Select(row => $"g{row},{(row == 70 ? "2" : "")},x\n"));
        Assert.Contains(
            "r.csv:72: column 2 has no name",
            Releases.Report(Releases.Source("--release", scratch.Write("r.csv", $"g,,count\n{rows}"))));
    }

    public void Dispose() => scratch.Dispose();

    // A table with its totals and a hidden rectangle that has one small corner, as a list with the column at a random place.
    private ProblemSource Release(Random random, string name, Func<Row, string> text)
    {
        string[] areas = [.. "Ash Bay Cove Dale Elm".Split().Take(3 + random.Next(3)), "Total"];
        string[] kinds = [.. "f m o".Split().Take(2 + random.Next(2)), "Total"];
        long[][] counts = [.. areas[1..].Select(_ => kinds[1..].Select(_ => 11L + random.Next(90)).ToArray())];
        int top = random.Next(counts.Length - 1), place = random.Next(4);
        counts[top][0] = 1 + random.Next(4);
        long Sum(int area, int kind) => counts.Where((_, a) => a == area || area == counts.Length)
            .Sum(line => line.Where((_, k) => k == kind || kind == line.Length).Sum());
        string Line(string extra, params string[] fields) => string.Join(',', [.. fields[..place], extra, .. fields[place..]]);
        List<string> lines = [Line(name, "area", "kind", "count")];
        long running = 0;
        foreach (var (a, k) in from a in Enumerable.Range(
            0, areas.Length)
                               from k in Enumerable.Range(0, kinds.Length)
                               select (a, k))
        {
            running += Sum(a, k);
            var row = new Row(areas[a], Sum(a, k), Sum(a, kinds.Length - 1), running, a - top is 0 or 1 && k < 2);
            lines.Add(Line(text(row), areas[a], kinds[k], row.IsHidden ? "x" : $"{row.Count}"));
        }

        return Releases.Source("--release", scratch.Write("r.csv", string.Join('\n', lines)));
    }

    // The same for one variable, where every column differs from row to row as a second name would.
    private ProblemSource OneWayRelease(Random random, string name, Func<Row, string> text)
    {
        string[] areas = "Ash Bay Cove Dale Elm Fen Glen Holt Total".Split();
        long[] counts =
            [.. Enumerable.Range(11, 90).OrderBy(_ => random.Next()).Take(areas.Length - 1).Select(count => (long)count)];
        int small = random.Next(counts.Length - 1), place = random.Next(3);
        counts[small] = 1 + random.Next(4);
        string Line(string extra, params string[] fields) => string.Join(',', [.. fields[..place], extra, .. fields[place..]]);
        var lines = counts.Append(counts.Sum())
            .Select((count, a) => new Row(areas[a], count, counts.Sum(), counts.Take(a).Sum() + count, a - small is 0 or 1))
            .Select(row => Line(text(row), row.Area, row.IsHidden ? "x" : $"{row.Count}"));
        return Releases.Source(
            "--release", scratch.Write("r.csv", string.Join('\n', lines.Prepend(Line(name, "area", "count")))));
    }

    private sealed record Row(string Area, long Count, long LineTotal, long RunningTotal, bool IsHidden);
}
