using Shuttle.Tables.Formats;
using Shuttle.Tables.Model.Reduction;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>Sharp bounds on tables of many shapes: surveys with many levels or many variables, and census tracts.</summary>
internal static class BreadthBench
{
    private const string Five = "education,marital,occupation,race,sex";
    private const string Eight = "workclass,education,marital,occupation,relationship,race,sex,income";
    private const string Chain = "[age,workclass,education][education,marital,occupation][occupation,relationship,race,sex]"
        + "[sex,gain,loss][sex,hours,country,income]";

    public static void AgainstScip(Workbench bench)
    {
        foreach (var (variables, margins, seconds) in new[]
        {
            ("age,education,occupation", "all-2", 10),
            (Five, "all-2", 20),
            (Five, "all-3", 60),
        })
        {
            var source = new ProblemSource
            {
                Table = Data("adult.csv"),
                Margins = margins,
                Reading = new() { Variables = variables.Split(',') },
            };
            Compare(bench, $"adult {variables} `{margins}`", source,
                [source.Table, "--variables", variables, "--margins", margins], "small", seconds);
        }

        foreach (var (blocks, seconds) in new[] { (40, 10), (100, 15) })
        {
            string[] files = Tract(bench, blocks), releases = Releases(files[1..]);
            var source = new ProblemSource { Table = files[0], Releases = files[1..], Reading = new() { Records = true } };
            Compare(bench, $"a tract of {blocks} blocks", source, [files[0], "--records", .. releases], "nonzero", seconds);
            if (blocks == 40)
            {
                Report(bench, "the same from the release alone", ["bounds", .. releases], 1, 20);
            }
        }
    }

    public static void Long(Workbench bench)
    {
        foreach (var (command, table, variables, margins, cells, share, seconds) in new (
            string, string, string?, string, string, double, int)[]
        {
            ("bounds", "adult", null, Chain, "nonzero", 1, 10),
            ("bounds", "msnbc", null, "all-2", "small", 1, 20),
            ("bounds", "cps8way", null, "all-4", "small", 1, 30),
            ("bounds", "adult", Eight, "all-2", "small", 0.95, 300),
            ("audit", "adult", $"age,{Eight},country", "all-2", "nonzero", 0.99, 300),
            ("audit", "adult", null, "all-2", "nonzero", 0.5, 300),
        })
        {
            string[] kept = variables is null ? [] : ["--variables", variables];
            Report(
                bench,
                $"{command} {table} {variables} `{margins}`, {cells}",
                [command, Data($"{table}.csv"), .. kept, "--margins", margins, "--cells", cells],
                share,
                seconds);
        }
    }

    public static string[] Releases(string[] files) => [.. files.SelectMany(file => new[] { "--release", file })];

    // The solver is spared the cells in zero entries, is given both cores for nothing, and a capped solve counts as finished.
    private static void Compare(Workbench bench, string name, ProblemSource source, string[] arguments, string cells, int seconds)
    {
        const int Sample = 4;
        var run = Report(bench, name, ["bounds", .. arguments, "--cells", cells], 1, seconds);
        var listed = Support.Narrow(ProblemLoader.Load(source).Problem, Limits.Cells, default)!;
        int[] asked = CellSelection.Parse([cells], listed).Cells;
        var (perBound, capped) = SolverBaseline.PerBound("SCIP", listed, asked, Sample, 5);
        double whole = perBound * 2 * asked.Length / Environment.ProcessorCount;
        Row(
            "against SCIP",
            $"projected {whole:N0} s ({capped} of {2 * Sample} capped): {whole / run.Seconds:N0}×",
            "aim for 100×",
            whole >= 100 * run.Seconds);
    }

    public static Measured Report(Workbench bench, string name, string[] arguments, double share, int seconds)
    {
        var run = bench.Shuttle([.. arguments, "--time-limit", $"{seconds}"]);
        var cells = run.Json["cells"]!.AsArray().Where(cell => (long?)cell!["upper"] != 0).ToArray();
        int done = cells.Count(cell => cell!["verdict"] is { } verdict ? (string)verdict! != "undecided" : (bool)cell["sharp"]!);
        Row(
            name,
            $"{done:N0} of {cells.Length:N0} done in {run.Seconds:F1} s, {run.Peak}",
            $"{share:P0} in {seconds} s, under 2 GB",
            done >= share * cells.Length && run.Seconds <= seconds + 2 && run.PeakBytes < 2e9);
        return run;
    }

    /// <returns>The true records, and then the release's files.</returns>
    public static string[] Tract(Workbench bench, int blocks)
    {
        string folder = bench.Scratch($"tract{blocks}");
        Execute(Environment.GetEnvironmentVariable("SHUTTLE_TRACTS") ?? "../shared/make-tract", [folder, $"{blocks}", "1"]);
        string people = Path.Join(folder, "people.csv");
        return [people, .. Directory.GetFiles(folder).Where(file => file != people).Order(StringComparer.Ordinal)];
    }
}
