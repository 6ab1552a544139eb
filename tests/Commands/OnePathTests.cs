using System.Text.Json.Nodes;
using Shuttle.Client.Commands;
using Shuttle.Grains.Jobs;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Library;

namespace Shuttle.Tests.Commands;

/// <summary>The command line, the library and a cluster job are three callers of one request.</summary>
public sealed class OnePathTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Every_command_gives_the_same_through_the_command_line_the_library_and_a_silo()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        cluster.Grow(1);
        List<string> commands = [];
        JsonNode Run(string line, string written = null)
        {
            string[] arguments = [.. line.Split(), "--format", "json"];
            var local = Here.Shuttle(arguments);
            string table = written is null ? null : File.ReadAllText(written);
            File.Delete(written ?? scratch["nothing"]);
            var remote = cluster.Shuttle(arguments);
            Assert.Equal((local.ExitCode, local.Stable), (remote.ExitCode, remote.Stable));
            Assert.Equal(table, written is null ? null : File.ReadAllText(written));
            commands.Add(arguments[0]);
            return local.Json;
        }

        const string Table = "examples/oesophageal.csv --margins all-2";
        var fiber = Fiber.FromTable(Here.Example("oesophageal.csv"), "all-2");
        Assert.Equal(Rows(Run($"bounds {Table}")["cells"], "levels", "lower", "upper"), fiber.Bounds().Cells.Select(Row));
        Assert.Equal((string)Run($"count {Table}")["tables"], $"{fiber.Count().Tables}");
        Assert.Equal((double)Run($"test {Table}")["pValue"], fiber.Test().PValue, 1e-12);
        Assert.Equal(Rows(Run($"enumerate {Table}")["tables"], "counts"), fiber.Enumerate().Select(Words));
        Assert.Equal(
            Rows(Run($"sample {Table} --samples 20 --seed 1")["tables"], "counts"),
            fiber.Sample(new() { Samples = 20, Seed = 1 }).Tables.Select(table => Words(table.Counts)));
        Assert.Equal(
            Run($"impute {Table} --samples 400 --seed 1")["cells"].AsArray().Select(cell => (double)cell["mean"]),
            fiber.Impute(new() { Samples = 400, Seed = 1 }).Cells.Select(cell => cell.Mean));
        Assert.Equal((int)Run($"basis {Table}")["size"], fiber.Basis().Moves.Count);

        // The hierarchy's file must reach the silo, which reads the protected table back. Its subtotals must keep their labels.
        string counts = scratch.Write("t.csv", "area,sex,count\na,f,1\na,m,9\nb,f,1\nb,m,8\nc,f,12\nc,m,14\nd,f,7\nd,m,6\n");
        string tree = scratch.Write("areas.csv", "region,area\nN,a\nN,b\nS,c\nS,d\n"), rules =
            $"--hierarchy area={tree} --small 2";
        var source = new FiberSource { Table = counts, Hierarchies = [("area", tree)] };
        var pattern =
            Run($"protect {counts} {rules} --output {scratch["out.csv"]} --proof {scratch["proof"]}", scratch["out.csv"]);
        var protection = FiberProtection.Of(source, new() { Small = 2 });
        Assert.Equal((decimal)pattern["cost"], protection.Cost);
        Assert.Equal(
            File.ReadAllLines(scratch["out.csv"])[1..].Select(line => line.Replace("Total", "*", StringComparison.Ordinal)),
            protection.Cells.Select(cell => $"{string.Join(',', cell.Levels)},{cell.Value as object ?? "x"}"));

        var release = Fiber.From(source with { Table = null, Releases = [scratch["out.csv"]] });
        var audit = Run($"audit --release {scratch["out.csv"]} {rules}");
        var audited = release.Audit(new() { Small = 2 });
        Assert.Equal((bool)audit["disclosure"], audited.Disclosure);
        Assert.Equal(Rows(audit["cells"], "levels", "lower", "upper"), audited.Cells.Select(cell => Row(cell.Bounds)));
        Here.Shuttle($"audit --release {scratch["out.csv"]} {rules} --proof {scratch["proof"]}".Split());
        var verified = Run($"verify --release {scratch["out.csv"]} --hierarchy area={tree} --proof {scratch["proof"]}");
        using var proof = File.OpenRead(scratch["proof"]);
        Assert.Equal(Rows(audit["cells"], "levels", "lower", "upper"), Rows(verified["cells"], "levels", "lower", "upper"));
        Assert.Equal(Rows(verified["cells"], "levels", "lower", "upper"), release.Verify(proof).Cells.Select(Row));
        Assert.Contains(Rows(verified["cells"], "levels"), levels => levels == "N f");

        // A silo names the figures that conflict too, and a false proof has the same exit code there.
        string vlach = string.Join(' ', "xy xz yz".Split().Select(margin => $"--release examples/vlach-{margin}.csv"));
        Assert.NotEmpty(Run($"bounds {vlach}")["conflict"].AsArray());
        Assert.Equal(7, cluster.Shuttle($"verify {Table} --proof {scratch["proof"]}".Split()).ExitCode);
        Assert.Equal(CommandTable.Analyses.Select(command => command.Name).Order(), commands.Distinct().Order());
    }

    [Fact]
    public void A_stored_request_reads_only_the_files_that_it_carries()
    {
        var loaded = ProblemLoader.Load(new ProblemSource { Releases = [Here.Example("clinics.csv")] });
        var stored = JobFiles.Input(JobFiles.Pack(BoundsRequest.For(loaded, null, [], new()))).Source;
        Assert.Equal(loaded.Published.Count, ProblemLoader.Load(stored).Published.Count);
        var other = stored with { Releases = [Here.Example("districts.csv")] };
        Assert.Contains("no such file", Assert.Throws<InputException>(() => ProblemLoader.Load(other)).Message);
    }

    private static string Words<T>(IEnumerable<T> values) => string.Join(' ', values);

    private static string Row(CellBounds cell) => $"{Words(cell.Levels)} {cell.Lower} {cell.Upper}";

    private static IEnumerable<string> Rows(JsonNode list, params string[] fields) => list.AsArray().Select(
        item => Words(fields.Select(field => item[field] is JsonArray array ? Words(array) : $"{item[field]}")));
}
