using Shuttle.Tables.Formats;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>Large releases and large files.</summary>
internal static class AuditBench
{
    public static void Release(Workbench bench)
    {
        foreach (bool smallest in new[] { true, false })
        {
            string release = bench.Write("release.csv", writer => Generator.WriteRelease(writer, [50, 50, 40], smallest, 1));
            var run = bench.Shuttle("audit", "--release", release, "--time-limit", "60");
            var verdicts = run.Json["cells"]!.AsArray().CountBy(cell => (string)cell!["verdict"]!).ToDictionary();
            var problem = ProblemLoader.Load(new ProblemSource { Releases = [release] }).Problem;
            var (perBound, capped) = SolverBaseline.PerHiddenBound(problem, 2, 5);
            double baseline = perBound * 2 * verdicts.Values.Sum() / Environment.ProcessorCount;
            Row(
                $"100,000 cells with all totals, 10% suppressed {(smallest ? "(the smallest)" : "at random")}",
                $"{string.Join(", ", verdicts.Select(verdict => $"{verdict.Value:N0} {verdict.Key}"))} "
                    + $"in {run.Seconds:F1} s, {run.Peak}; "
                    + $"GLOP projected {baseline:N0} s ({capped} of 4 capped): {baseline / run.Seconds:N0}×",
                "every verdict in 60 s and 1 GB; 20×",
                run is { ExitCode: 0, Seconds: < 60, PeakBytes: < 1_000_000_000 } && baseline >= 20 * run.Seconds);
        }
    }

    public static void Hierarchies(Workbench bench)
    {
        (string Name, int[][] Trees, bool Told, bool Totalled)[] tables =
        [
            ("1,000 × 100, in hierarchies of three and two levels", [[10, 10, 10], [10, 10]], true, true),
            ("500 × 20 × 10, in hierarchies of three, two and one", [[5, 10, 10], [4, 5], [10]], true, true),
            ("10,000 flat levels × 10, with all totals", [[10_000], [10]], false, true),
            ("the same with no total over the 10,000", [[10_000], [10]], false, false),
        ];
        foreach (var (name, trees, told, totalled) in tables)
        {
            var release = new NestedRelease(trees, totalled, seed: 1);
            string Tree(int v) => bench.Write($"v{v}.hrc", writer => release.WriteHierarchy(writer, v));
            string[] job = ["audit", "--release", bench.Write("nested.csv", release.Write), "--time-limit", "60",
                .. Enumerable.Range(0, told ? trees.Length : 0).SelectMany(v =>
                    new[] { "--hierarchy", $"v{v + 1}={Tree(v)}" })];

            // The least of two runs each, in turns, since the difference is small beside the noise.
            var pairs = Enumerable.Range(0, 2).Select(_ => (Whole: bench.Shuttle(job), Flat: bench.Shuttle([.. job, "--flat"])))
                .ToList();
            var run = pairs.Select(pair => pair.Whole).MinBy(own => own.Seconds)!;
            double added = (run.Seconds / pairs.Min(pair => pair.Flat.Seconds)) - 1;
            Row(
                $"100,000 cells, {name}; the smallest tenth hidden",
                $"{run.Json["cells"]!.AsArray().Count:N0} verdicts in {run.Seconds:F1} s, {run.Peak}; the search for untold "
                    + $"structure adds {added:P0}",
                "10 s and 1 GB; 20%",
                run is { ExitCode: 0, Seconds: < 10, PeakBytes: < 1_000_000_000 } && added <= 0.2);
        }
    }

    public static void Records(Workbench bench)
    {
        Measured Read(int people)
        {
            string file = bench.Write("records.csv", writer => Generator.WriteRecords(writer, people, 1));
            return Median(3, () => bench.Shuttle("bounds", file, "--margins", "all-1"), run => run.Seconds);
        }

        Measured million = Read(1_000_000), ten = Read(10_000_000);
        Row(
            "a million records of 6 columns, whole process",
            $"{million.Seconds:F2} s, {million.Peak}",
            "1 s",
            million.Seconds <= 1);
        Row(
            "ten million",
            $"{ten.Seconds:F2} s, {ten.Peak}",
            "in proportion",
            ten.Seconds <= 10 * million.Seconds && ten.PeakBytes <= 10 * million.PeakBytes);
    }
}
