using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>Sharp bounds where integer programming is slow.</summary>
internal static class SharpBench
{
    public static void AgainstSolvers(Workbench bench)
    {
        foreach (var (name, margins, sample, factor) in new[]
        {
            ("rochdale", "all-2", 12, 10),
            ("rochdale", "all-3", 12, 10),
            ("cps8way", "all-2", 3, 100),
        })
        {
            var problem = Load(Data($"{name}.csv"), margins);
            var run = Median(3, () => bench.Shuttle("bounds", Data($"{name}.csv"), "--margins", margins), each => each.Seconds);

            // The baseline is given both cores for nothing, and a capped solve counts as finished.
            var baselines = "CP-SAT SCIP".Split().Select(solver =>
            {
                var (seconds, capped) = SolverBaseline.PerBound(
                    solver.Replace('-', '_'), problem, [.. Enumerable.Range(0, problem.CellCount)], sample, 5);
                double whole = seconds * 2 * problem.CellCount / Environment.ProcessorCount;
                return (Seconds: whole, Text: $"{solver} {whole:N0} s ({capped} of {2 * sample} capped)");
            }).ToArray();
            double ratio = baselines.Min(baseline => baseline.Seconds) / run.Seconds;
            Row(
                $"{name} `{margins}`",
                $"{Share(run)} in {run.Seconds:F1} s; "
                    + $"projected {string.Join(", ", baselines.Select(baseline => baseline.Text))}: {ratio:N0}×",
                $"all sharp, at least {factor}×{(factor == 100 ? ", 2 minutes" : "")}",
                run.ExitCode == 0 && ratio >= factor && run.Seconds < 120);
        }
    }

    public static void Recomputation(Workbench bench)
    {
        string[] job = ["bounds", Data("cps8way.csv"), "--margins"];
        string[] names = [.. Load(job[1], "all-0").Shape.Variables.Select(variable => variable.Name)];
        string pairs = string.Concat(names.SelectMany((a, i) => names.Skip(i + 1).Select(b => $"[{a},{b}]"))),
            more = $"{pairs}[marital,race,sex]";
        Measured Fresh(string margins, string state) => bench.Shuttle([.. job, margins, "--save", bench.Scratch(state)]);
        Measured before = Fresh(pairs, "pairs"), after = Fresh(more, "more");
        foreach (var (change, margins, state, fresh) in new[]
        {
            ("added to", more, "pairs", after),
            ("withdrawn to leave", pairs, "more", before),
        })
        {
            var again = bench.Shuttle([.. job, margins, "--from", bench.Scratch(state), "--save", bench.Scratch("again")]);
            Row(
                $"cps8way, one three-way margin {change} `all-2`, against a fresh run",
                $"{again.Seconds:F1} s "
                    + $"against {fresh.Seconds:F1} s: {fresh.Seconds / again.Seconds:F1}×; "
                    + (again.HasSameCells(fresh) ? "equal" : "NOT EQUAL"),
                "aim for 3×",
                fresh.Seconds >= 3 * again.Seconds && again.HasSameCells(fresh));
        }

        TractRecomputation(bench);
    }

    private static void TractRecomputation(Workbench bench)
    {
        string[] files = BreadthBench.Tract(bench, 100), start = ["bounds", files[0], "--records", "--cells", "nonzero"];
        string[] all = [.. start, .. BreadthBench.Releases(files[1..])];
        string[] fewer = [.. start, .. BreadthBench.Releases([.. files[1..].Where(file => Path.GetFileName(file) != "p14.csv")])];
        foreach (var (change, before, after) in new[] { ("added", fewer, all), ("withdrawn", all, fewer) })
        {
            bench.Shuttle([.. before, "--save", bench.Scratch("state")]);
            var (fresh, again) = Median(
                5,
                () => (Fresh: bench.Shuttle(after), Again: bench.Shuttle([.. after, "--from", bench.Scratch("state")])),
                pair => pair.Fresh.ComputeSeconds / pair.Again.ComputeSeconds);
            double gain = fresh.ComputeSeconds / again.ComputeSeconds;
            Row(
                $"a tract of 100 blocks with P14 {change}, `--from` against a fresh run",
                $"{again.ComputeSeconds:F2} s against {fresh.ComputeSeconds:F2} s: {gain:F1}×; "
                    + (again.HasSameCells(fresh) ? "equal" : "NOT EQUAL"),
                "3×",
                gain >= 3 && again.HasSameCells(fresh));
        }
    }

    public static void Long(Workbench bench)
    {
        Measured Run(string name, string margins, string cells) =>
            bench.Shuttle("bounds", Data($"{name}.csv"), "--margins", margins, "--cells", cells, "--time-limit", "600");
        foreach (var (name, margins) in new[] { ("cps8way", "all-3"), ("nltcs", "all-5") })
        {
            var run = Run(name, margins, "all");
            var open = run.Json["cells"]!.AsArray().Where(cell => (long)cell!["lower"]! < (long)cell["upper"]!).ToArray();
            double share = open.Average(cell => (bool)cell!["sharp"]! ? 1 : 0);
            Row(
                $"{name} `{margins}`, every cell",
                $"{Share(run)} ({share:P1} of the {open.Length:N0} undetermined) in {run.Seconds:F0} s, {run.Peak}",
                "aim for 90% in 10 minutes",
                share >= 0.9);
        }
    }

    private static string Share(Measured run)
    {
        var cells = run.Json["cells"]!.AsArray();
        return $"{cells.Count(cell => (bool)cell!["sharp"]!):N0} of {cells.Count:N0} sharp";
    }
}
