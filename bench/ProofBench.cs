using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>What a proof covers, and what it costs to write and to check.</summary>
internal static class ProofBench
{
    public static void Run(Workbench bench)
    {
        string[] tract = BreadthBench.Tract(bench, 40);
        foreach (var (name, problem, cells) in new (string, string[], string)[]
        {
            ("sullivant", [Data("sullivant.csv"), "--margins", "all-2"], "all"),
            ("rochdale `all-3`", [Data("rochdale.csv"), "--margins", "all-3"], "all"),
            ("cps8way `all-2`", [Data("cps8way.csv"), "--margins", "all-2"], "all"),
            ("a tract of 40 blocks", [tract[0], "--records", .. BreadthBench.Releases(tract[1..])], "nonzero"),
            ("nltcs, the paper's margins", [Data("nltcs.csv"), "--margins", StartupBench.PaperMargins], "all"),
        })
        {
            string[] proof = ["--proof", bench.Scratch("proof")], job = ["bounds", .. problem, "--cells", cells];
            Measured Timed(string[] arguments) => Median(3, () => bench.Shuttle(arguments), run => run.Seconds);
            Measured plain = Timed(job), proven = Timed([.. job, .. proof]), verified = Timed(["verify", .. problem, .. proof]);
            double share = proven.Json["cells"]!.AsArray().Average(cell => (bool)cell!["certified"]! ? 1 : 0);
            Row($"{name}: certified", $"{share:P1}; {Sizes.Text(new FileInfo(proof[1]).Length)}", "99%", share >= 0.99);
            Row(
                "with `--proof`, against without",
                $"{proven.Seconds:F2} s against {plain.Seconds:F2} s: {proven.Seconds / plain.Seconds:F2}×",
                "at most 1.5×",
                proven.Seconds <= 1.5 * plain.Seconds);
            Row("`verify`", $"{verified.Seconds:F2} s", "under the run, or 1 s", verified.Seconds < Math.Max(1, proven.Seconds));
        }
    }
}
