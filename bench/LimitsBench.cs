using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>Every command keeps its limits on tables that are far too large for them.</summary>
internal static class LimitsBench
{
    private const long MaxBytes = 300_000_000;
    private const double LimitSeconds = 5, SlackSeconds = 2;

    public static void Run(Workbench bench)
    {
        foreach (var (table, margins) in new[] { ("nltcs", "all-3"), ("adult", "all-2") })
        {
            string[] problem = [Data($"{table}.csv"), "--margins", margins];
            string proof = bench.Scratch($"{table}.proof");
            Execute(
                bench.Program, ["bounds", .. problem, "--cells", "small", "--time-limit", $"{LimitSeconds}", "--proof", proof]);
            string[][] commands = [
                ["bounds", .. table == "adult" ? ["--cells", "nonzero"] : Array.Empty<string>()], ["audit", "--small", "2"],
                ["protect", "--small", "2", "--output", bench.Scratch("published.csv")], ["verify", "--proof", proof], ["count"],
                ["enumerate"], ["test"], ["sample"], ["impute"], ["basis"]];
            foreach (string[] command in commands)
            {
                var run = Execute(
                    bench.Program, [.. command, .. problem, "--memory", "100MB", "--time-limit", $"{LimitSeconds}"],
                    capSeconds: 60);
                string outcome = run.ExitCode == 2 ? $"refused: {run.Output.Trim()}" : $"exit code {run.ExitCode}";
                Row(
                    $"`{command[0]}` on {table} `{margins}`",
                    $"{run.Peak}; {run.Seconds:F1} s; {outcome}",
                    $"{Sizes.Text(MaxBytes)}; {LimitSeconds + SlackSeconds} s",
                    run.PeakBytes <= MaxBytes && run.Seconds <= LimitSeconds + SlackSeconds && run.ExitCode is 0 or 2 or 4);
            }
        }
    }
}
