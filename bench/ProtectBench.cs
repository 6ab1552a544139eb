using System.Text.RegularExpressions;
using Shuttle.Kernels;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>Suppression patterns against those of τ-Argus, a large hierarchical table, and the choice of margins.</summary>
internal static class ProtectBench
{
    public static void Run(Workbench bench)
    {
        foreach (string name in "Simple2D test_2a test_2b".Split())
        {
            string text = File.ReadAllText(Data($"tauargus/{name}.jj"));
            double theirs = Regex.Matches(text, @"(\S+) m ").Sum(cell => double.Parse(cell.Groups[1].Value, null));
            string reset = bench.Write("in.jj", writer => writer.Write(text.Replace(" m ", " s ", StringComparison.Ordinal)));
            var run = bench.Shuttle("protect", reset, "--output", bench.Scratch("out.jj"), "--time-limit", "60");
            double cost = run.Number("cost");
            Row(
                $"{name}.jj, against the cost of τ-Argus' pattern",
                $"{cost / theirs:P0} of it in {run.Seconds:F1} s; lower bound {run.Number("costLowerBound") / cost:P1} of ours",
                "no more, in 60 s",
                cost <= theirs && run.Seconds <= 60);
        }

        foreach (int[][] fans in new int[][][] { [[5, 8, 10], [4, 6, 9]], [[7, 7], [6, 6], [5, 7]] })
        {
            string[] job = ["protect", .. Hierarchical(bench, fans), "--small", "2", "--output", bench.Scratch("out.csv")];
            var run = bench.Shuttle(job);
            int cells = File.ReadLines(job[^1]).Count() - 1;
            double share = run.Number("costLowerBound") / run.Number("cost");
            Row(
                $"{cells:N0} cells in {fans.Length} hierarchies, {run.Number("primaries"):N0} primary",
                $"safe in {run.Seconds:F0} s, {run.Peak}; lower bound {share:P0} of the cost",
                "60 s, 2 GB",
                run.Seconds <= 60 && run.PeakBytes < 2e9);
        }
    }

    public static void Margins(Workbench bench)
    {
        foreach (var (name, seconds) in new[] { ("czech", 2), ("cps8way", 120) })
        {
            var run = bench.Shuttle("protect", Data($"{name}.csv"), "--choose-margins", "--time-limit", $"{2 * seconds}");
            Row(
                $"{name}, `--choose-margins`",
                $"{run.Json["margins"]!.AsArray().Count} margins after {run.Number("run.audits")} audits, in {run.Seconds:F1} s",
                $"{seconds} s",
                run.ExitCode == 0 && run.Seconds <= seconds);
        }
    }

    // Each variable's codes nest by their prefixes. Counts are log-normal, so about one in sixteen is 1 or 2.
    private static string[] Hierarchical(Workbench bench, int[][] fans)
    {
        static IEnumerable<string> Cross(IEnumerable<IEnumerable<string>> parts, string between) =>
            parts.Aggregate((heads, tails) => heads.SelectMany(head => tails.Select(tail => $"{head}{between}{tail}")));
        var random = new RandomStream(1);
        string[][] codes = Array.ConvertAll(fans, own =>
            Cross(own.Select(fan => Enumerable.Range(0, fan).Select(place => $"{(char)('A' + place)}")), "").ToArray());
        string table = bench.Write("table.csv", writer =>
        {
            writer.WriteLine($"{string.Join(',', fans.Select((_, v) => $"v{v}"))},count");
            foreach (string cell in Cross(codes, ","))
            {
                writer.WriteLine($"{cell},{(int)Math.Exp(2.6 + random.NextNormal())}");
            }
        });
        string Tree(int v) => bench.Write($"v{v}.csv", writer =>
        {
            writer.WriteLine(
                string.Join(',', fans[v].Select((_, depth) => depth == fans[v].Length - 1 ? $"v{v}" : $"level{depth}")));
            Array.ForEach(codes[v], code => writer.WriteLine(string.Join(',', code.Select((_, depth) => code[..(depth + 1)]))));
        });
        return [table, .. fans.SelectMany((_, v) => new[] { "--hierarchy", $"v{v}={Tree(v)}" })];
    }
}
