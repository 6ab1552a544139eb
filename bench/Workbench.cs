using System.Diagnostics;
using System.Text.Json.Nodes;
using Shuttle.Tables.Formats;

namespace Shuttle.Bench;

/// <summary>One finished process.</summary>
internal sealed record Measured(double Seconds, long PeakBytes, int ExitCode, string Output)
{
    private JsonNode? json;

    public JsonNode Json => json ??= JsonNode.Parse(Output)!;

    public double ComputeSeconds => Number("run.computeSeconds");

    public string Peak => Sizes.Text(PeakBytes);

    public double Number(string path) =>
        (double?)path.Split('.').Aggregate((JsonNode?)Json, (node, name) => node?[name]) ?? double.NaN;

    public bool HasSameCells(Measured other) => JsonNode.DeepEquals(Json["cells"], other.Json["cells"]);
}

/// <summary>Runs the published program and its baselines, and prints each figure beside its target.</summary>
internal sealed class Workbench(string program) : IDisposable
{
    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("shuttle-bench");
    private readonly SortedDictionary<string, (double Seconds, long Closed)> tactics = new(StringComparer.Ordinal);

    public string Program => program;

    /// <summary>The program of an earlier commit. If there is one, every job of every group is paired with a run of it.</summary>
    public static string? Earlier => Environment.GetEnvironmentVariable("SHUTTLE_EARLIER");

    /// <summary>A table from examples/, or from the folder that SHUTTLE_DATA names.</summary>
    public static string Data(string name) =>
        new[] { "examples", Environment.GetEnvironmentVariable("SHUTTLE_DATA") ?? "../shared/data/external" }.Select(
            folder => Path.Join(folder, name)).FirstOrDefault(File.Exists)
        ?? throw new FileNotFoundException($"{name} was not found; set SHUTTLE_DATA to its folder");

    public static Problem Load(string path, string margins) =>
        ProblemLoader.Load(new ProblemSource { Table = path, Margins = margins }).Problem;

    /// <summary>A problem's margins written out as equations, for programs that need a matrix.</summary>
    public static IEnumerable<(int[] Coefficients, long Total)> MarginRows(Problem problem) =>
        problem.Margins.SelectMany((_, margin) =>
    {
        var indexer = problem.Indexer(margin);
        return problem.MarginCounts(margin)
            .Select((total, entry) => (Array.ConvertAll(problem.Cells, cell => indexer[cell] == entry ? 1 : 0), total));
    });

    /// <param name="met">Null where the figure is only reported.</param>
    public static void Row(string what, string measured, string target = "", bool? met = null) =>
        Console.WriteLine($"| {what} | {measured} | {target} | {met switch { true => "met", false => "missed", _ => "" }} |");

    public static double Time(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    public static double Median(int repeats, Func<double> measure) => Median(repeats, measure, seconds => seconds);

    public static T Median<T>(int repeats, Func<T> measure, Func<T, double> seconds) =>
        Enumerable.Range(0, repeats).Select(_ => measure()).OrderBy(seconds).ElementAt(repeats / 2);

    /// <summary>The exit code is −1 for a process that was ended at its cap.</summary>
    public static Measured Execute(string file, IEnumerable<string> arguments, double capSeconds = 3600)
    {
        long start = Stopwatch.GetTimestamp(), peak = 0;
        Process process;
        try
        {
            process = Process.Start(
                new ProcessStartInfo(file, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        }
        catch (System.ComponentModel.Win32Exception)
        {
            throw new FileNotFoundException($"{file} is not installed");
        }

        using (process)
        {
            var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            bool capped = false;
            while (!process.WaitForExit(25))
            {
                peak = Math.Max(peak, PeakOf(process));
                if (capped = Stopwatch.GetElapsedTime(start).TotalSeconds > capSeconds)
                {
                    process.Kill();
                }
            }

            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            return new Measured(
                seconds, peak, capped ? -1 : process.ExitCode, output.Result.Length > 0 ? output.Result : errors.Result);
        }
    }

    public Measured Shuttle(params string[] arguments)
    {
        // The earlier build goes first, so that the files that are left are this one's.
        var before = Earlier is null ? null : Execute(Earlier, [.. arguments, "--format", "json"]);
        var run = Execute(program, [.. arguments, "--format", "json"]);
        if (before is { ExitCode: 0 or 4 })
        {
            string Time(Measured each) => $"{each.Seconds:F2} s{(each.ExitCode == 4 ? " (stopped)" : "")}";
            Row(
                $"against the earlier build: {string.Join(' ', arguments.Select(Path.GetFileName))}",
                $"{Time(run)} against {Time(before)}: {run.Seconds / before.Seconds:F2}×",
                "at most 1.2×",
                run.Seconds <= 1.2 * before.Seconds && run.ExitCode <= before.ExitCode);
        }

        if (run.ExitCode is not (0 or 4))
        {
            throw new InvalidOperationException($"shuttle {string.Join(' ', arguments)}: {run.Output}");
        }

        foreach (var tactic in run.Output is ['{', ..] ? run.Json["run"]?["tactics"]?.AsArray() ?? [] : [])
        {
            string name = (string)tactic!["name"]!;
            var (seconds, closed) = tactics.GetValueOrDefault(name);
            tactics[name] = (seconds + (double)tactic["seconds"]!, closed + (long)tactic["boundsClosed"]!);
        }

        return run;
    }

    /// <summary>What each tactic did over all jobs so far. One that closes nothing in any group is idle.</summary>
    public void ReportTactics()
    {
        foreach (var (name, (seconds, closed)) in tactics)
        {
            Row($"the tactic `{name}`, over these jobs", $"{closed:N0} bounds in {seconds:F1} s");
        }
    }

    public string Scratch(string name) => Path.Join(scratch.FullName, name);

    public string Write(string name, Action<TextWriter> write)
    {
        using var writer = new StreamWriter(Scratch(name));
        write(writer);
        return Scratch(name);
    }

    public void Dispose() => scratch.Delete(recursive: true);

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
