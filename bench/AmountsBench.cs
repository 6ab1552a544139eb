using Shuttle.Kernels;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>A table of turnover by industry, region and size, protected from records of firms that lie in holdings.</summary>
internal static class AmountsBench
{
    private static readonly (string Level, int Share)[][] Variables =
    [
        [("C10", 10), ("C11", 1), ("C20", 2), ("C24", 1), ("F41", 20), ("F42", 6), ("G45", 10), ("G46", 20), ("G47", 30)],
        [("North", 30), ("East", 30), ("South", 25), ("West", 13), ("Isles", 2)],
        [("small", 70), ("medium", 24), ("large", 6)],
    ];

    public static void Run(Workbench bench)
    {
        Protect(bench, 3_000, [], targetSeconds: 10);
        Protect(bench, 3_000, ["--insiders"], targetSeconds: null);
        Protect(bench, 1_000_000, [], targetSeconds: null);
    }

    private static void Protect(Workbench bench, int firms, string[] more, int? targetSeconds)
    {
        var run = bench.Shuttle([
            "protect", Firms(bench, firms), "--variables", "industry,region,size", "--sum", "turnover", "--contributor",
            "holding",
            "--p-percent", "10", "--output", bench.Scratch("out.csv"), .. more]);
        Row(
            $"{firms:N0} firms by holding, `{string.Join(' ', ["--p-percent 10", .. more])}`",
            $"{run.Number("primaries"):N0} primary and {run.Number("secondaries"):N0} secondary cells in {run.Seconds:F1} s, "
                + $"{run.Peak}; they hold {run.Number("cost"):N0}, and the lower bound is {run.Number("costLowerBound"):N0}",
            targetSeconds is null ? "" : $"safe in {targetSeconds} s",
            targetSeconds is null ? null : run.ExitCode == 0 && run.Seconds <= targetSeconds);
    }

    // Turnover is log-normal, so a few firms dominate many cells. There are four holdings to every five firms.
    private static string Firms(Workbench bench, int count) => bench.Write("firms.csv", writer =>
    {
        var random = new RandomStream(1);
        string[][] urns = Array.ConvertAll(
            Variables, levels => levels.SelectMany(level => Enumerable.Repeat(level.Level, level.Share)).ToArray());
        writer.WriteLine("firm,holding,industry,region,size,turnover");
        for (int firm = 0; firm < count; firm++)
        {
            int holding = (int)(random.NextDouble() * 0.8 * count);
            string levels = string.Join(',', urns.Select(urn => urn[(int)(random.NextDouble() * urn.Length)]));
            writer.WriteLine($"f{firm},h{holding},{levels},{Math.Exp(6 + (1.9 * random.NextNormal())) + 0.1:F1}");
        }
    });
}
