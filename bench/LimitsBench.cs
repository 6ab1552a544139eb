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

            // Adult has too many cells to list.
            string[] cells = table == "adult" ? ["--cells", "nonzero"] : [];
            string[][] commands = [
                ["bounds", .. cells], ["audit", "--small", "2", .. cells], ["verify", "--proof", proof],
                ["protect", "--small", "2", "--output", bench.Scratch("published.csv")],
                ["protect", "--choose-margins", "--small", "2"],
                ["count"], ["enumerate"], ["test"], ["sample"], ["impute"], ["basis"]];
            foreach (string[] command in commands)
            {
                // Margins that protect is given count as published already.
                string[] input = command[0] == "protect" ? problem[..1] : problem;
                var run = Execute(
                    bench.Program, [.. command, .. input, "--memory", "100MB", "--time-limit", $"{LimitSeconds}"],
                    capSeconds: 60);
                string outcome = run.ExitCode == 2 ? $"refused: {run.Output.Trim()}" : $"exit code {run.ExitCode}";
                Row(
                    $"`{string.Join(' ', command.TakeWhile(word => word is not ("--output" or "--proof")))}` on {table}",
                    $"{run.Peak}; {run.Seconds:F1} s; {outcome}",
                    $"{Sizes.Text(MaxBytes)}; {LimitSeconds + SlackSeconds} s",
                    run.PeakBytes <= MaxBytes && run.Seconds <= LimitSeconds + SlackSeconds && run.ExitCode is 0 or 2 or 4);
            }
        }
    }
}
