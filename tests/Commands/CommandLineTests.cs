using System.Text.RegularExpressions;

namespace Shuttle.Tests.Commands;

public sealed partial class CommandLineTests : IDisposable
{
    private readonly Scratch scratch = new();

    [Theory]
    [InlineData("bounds examples/czech.csv --margins [AB][BZ]", "unknown variable 'BZ'; use one of A, B, C, D, E, F")]
    [InlineData("bounds examples/czech.csv --margins all-2 --method shuttle --memory 1KB", "raise --memory")]
    [InlineData("bounds examples/czech.csv --margins all-2 --cells A=maybe", "use one of no, yes")]
    [InlineData("bounds examples/czech.csv", "--margins")]
    [InlineData("bounds missing.csv --margins all-1", "missing.csv: no such file")]
    [InlineData("bounds examples/czech.csv --margin all-1", "unknown option '--margin'")]
    [InlineData("bounds examples/czech.csv --margins all-1 --output examples/czech.csv", "another file of this job")]
    [InlineData("bounds examples/czech.csv --margins all-1 --output nowhere/out.csv", "its folder does not exist")]
    [InlineData("bounds examples/czech.csv --margins all-1 --detach", "needs --cluster")]
    [InlineData("count examples/czech.csv --margins all-1 --samples 0", "--samples: '0' is not a whole number, 1 or more")]
    [InlineData("test examples/czech.csv --margins all-1 --alternative less", "2x2")]
    [InlineData("audit examples/clinics.csv --margins all-1", "give the file as a --release")]
    [InlineData("test --release examples/clinics.csv", "needs the observed table")]
    [InlineData("silo --cluster 127.0.0.1:1 --address 192.0.2.1", "--insecure")]
    [InlineData("frobnicate", "see shuttle --help")]
    public void Bad_usage_is_one_line_and_exit_code_2(string command, string message)
    {
        var run = Here.Shuttle(command.Split(' '));
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, Assert.Single(run.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
    }

    [Fact]
    public void Margins_that_no_table_fits_exit_3_and_name_figures_that_conflict()
    {
        var run = Here.Shuttle(
            "bounds",
            "--release",
            "examples/vlach-xy.csv",
            "--release",
            "examples/vlach-xz.csv",
            "--release",
            "examples/vlach-yz.csv",
            "--format",
            "json");
        Assert.Equal((3, false), (run.ExitCode, (bool)run.Json["feasible"]));
        Assert.Matches(@"vlach-xy\.csv:\d+: ", run.Error);
        Assert.InRange(run.Json["conflict"].AsArray().Count, 2, 50);
    }

    [Fact]
    public void Labels_stay_text_in_every_format()
    {
        string table = scratch.Write("t.csv", "<i>a,b,count\n=1+1,<script>,1\n@x,\u001b[31m,2\n-5,\"say \"\"hi\"\", then\",1\n");
        string Output(string command, string format, params string[] more) =>
            Here.Shuttle([command, table, "--margins", "all-1", "--format", format, .. more]).Output;
        string csv = Output("bounds", "csv");
        Assert.Contains("\n'=1+1,", csv);
        Assert.Contains("\n'@x,", csv);
        Assert.Contains("\n-5,\"say \"\"hi\"\", then\",1,", csv);
        Assert.DoesNotContain('\u001b', Output("bounds", "text") + csv);
        foreach (string page in new[]
        {
            Output("bounds", "html"),
            Output("audit", "html"),
            Output("impute", "html", "--samples", "400"),
        })
        {
            Assert.Contains("&lt;script&gt;", page);
            Assert.Contains("shows true counts", page);
            Assert.DoesNotMatch("<script|<i>", page);
        }
    }

    [Fact]
    public void Witness_tables_can_be_checked_by_adding_up()
    {
        Here.Shuttle(
            "bounds",
            "examples/czech.csv",
            "--margins",
            "[BF][ABCE][ADE]",
            "--cells",
            "D=<140,F=pos",
            "--witness",
            scratch["w.csv"]);
        var rows = File.ReadLines(scratch["w.csv"]).Skip(1).Select(line => line.Split(',')).ToList();
        long Sum(string table, Func<string[], bool> inside) =>
            rows.Where(row => row[0] == table && row[1] == "cell" && inside(row))
                .Sum(row => long.Parse(row[^1], CultureInfo.InvariantCulture));
        Assert.Equal(
            [("0", 0, 1841), ("260", 260L, 1841L)],
            rows.Where(row => row[1] != "cell")
                .Select(
                    claim => (claim[^1], Sum(claim[0], row => row[5] == "<140" && row[7] == "pos"), Sum(claim[0], _ => true))));
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public void A_signal_gives_a_partial_result_with_exit_code_4(string signal)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "it needs GNU env");

        // A test run in the background inherits an ignored SIGINT, which env puts back.
        var process = Here.Start(
            "env",
            [
                "--default-signal=INT",
                Here.Program,
                .. "sample examples/czech.csv --margins all-4 --samples 1e12 --format csv".Split()]);
        process.StandardOutput.ReadLine();
        Here.Signal(process, signal);
        var run = Here.Finish(process, seconds: 30);
        Assert.Equal(4, run.ExitCode);
        Assert.Equal(65, run.Output.TrimEnd().Split('\n')[^1].Split(',').Length);
    }

    [Fact]
    public void Every_help_has_an_example_and_those_of_analyses_run()
    {
        const string Commands = ",bounds,audit,count,enumerate,test,sample,impute,basis,silo,job,job list,job status,job result,"
            + "job cancel,job delete,cluster,cluster status,cluster study";
        foreach (string command in Commands.Split(','))
        {
            string example = Here.Shuttle([.. command.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--help"])
                .Output.Split("Example:\n")[1].Trim();
            Assert.StartsWith($"shuttle {command}", example);
            Assert.True(!example.Contains("examples/", StringComparison.Ordinal) || Shell(example).ExitCode == 0, example);
        }
    }

    [Fact]
    public void The_commands_in_the_README_and_the_walk_throughs_run()
    {
        string[] commands = [.. new[] { "README.md", "docs/walkthroughs.md" }.SelectMany(page => File.ReadLines(
            Path.Join(Here.Root, page))).Select(line => DocumentedCommand().Match(line)).Where(match => match.Success)
            .Select(match => $"shuttle {match.Groups[1].Value}")];
        Assert.True(commands.Length >= 12);
        foreach (var (command, run) in commands.Select(command => (command, Shell(command))))
        {
            Assert.True(
                run.ExitCode == (command.Contains("--fail-on", StringComparison.Ordinal) ? 5 : 0), $"{command}: {run.Error}");
        }
    }

    public void Dispose() => scratch.Dispose();

    [GeneratedRegex(@"^(?:shuttle|dotnet run .*src/Client --) (.*(?:examples/|published)(?!.*--(?:detach|cluster)).*)$")]
    private static partial Regex DocumentedCommand();

    private Ran Shell(string command) =>
        Here.Finish(Here.Start(
            "sh",
            [
                "-c",
                $"cd '{scratch[""]}' && ln -sfn '{Here.Example("")}' examples && "
                    + $"'{Here.Program}'{command["shuttle".Length..]}"]));
}
