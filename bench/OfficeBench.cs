using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;
using Shuttle.Tables.Formats;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>The field's standard tables for cell suppression, and a survey's tables from its records.</summary>
internal static class OfficeBench
{
    private const string Linked = "[area,age,sex][area,age,vision][area,race][area,marital,sex][area,tenure]"
        + "[age,marital,sex][area,education][sex,industry]";

    // One linear program over the whole table for each side of a primary cell that no earlier move covers, solved by HiGHS.
    private const double PlainCostOfHier13 = 9_477_311;

    public static void StandardTables(Workbench bench)
    {
        foreach (string name in "cbs dale hier13 hier16 jjtabel3 nine12 ninenew osorio table3 table7 table8 two5in6".Split())
        {
            var run = bench.Shuttle("protect", Data($"csplib/{name}.jj"), "--amounts", "--output", bench.Scratch("out.jj"));
            double cost = run.Number("cost");
            Row(
                $"{name}.jj, {run.Number("primaries"):N0} primary",
                $"cost {cost:N0} in {run.Seconds:F0} s, {run.Peak}; lower bound {run.Number("costLowerBound") / cost:P0} of it",
                "60 s, 2 GB",
                run.Seconds <= 60 && run.PeakBytes < 2e9);
            if (name == "hier13")
            {
                Row("hier13.jj, against the plain method", $"{cost / PlainCostOfHier13:P1}", "90%",
                    cost <= 0.9 * PlainCostOfHier13);
            }
        }
    }

    public static void Survey(Workbench bench)
    {
        string folder = bench.Scratch("office"), output = bench.Scratch("out.csv"), persons = Path.Join(folder, "persons.csv");
        Execute(Environment.GetEnvironmentVariable("SHUTTLE_OFFICE") ?? "../shared/make-office", [folder]);
        string[] rules =
            ["--small", "2", "--hierarchy", $"area={Path.Join(folder, "areas.csv")}", "--hierarchy",
                $"age={Path.Join(folder, "ages.csv")}"];
        void Audit(string name)
        {
            var audit = bench.Shuttle(["audit", "--release", output, "--suppressed", ">0", .. rules]);
            bool isSafe = (bool?)audit.Json["disclosure"] == false;
            Row($"{name}, audited with `--suppressed '>0'`", $"{(isSafe ? "safe" : "not safe")} in {audit.Seconds:F1} s", "safe",
                isSafe);
        }

        var single = bench.Shuttle(["protect", persons, "--variables", "area,age,vision", "--output", output, .. rules]);
        Row("area × age × vision", Summary(single), "68,000, in 60 s", single.Number("cost") <= 68_000 && single.Seconds <= 60);
        Audit("that table");

        var linked = bench.Shuttle(["protect", persons, "--tables", Linked, "--output", output, .. rules]);
        Row("eight linked tables", Summary(linked), "120 s, 2 GB", linked.Seconds <= 120 && linked.PeakBytes < 2e9);
        Audit("those tables");

        var source = new ProblemSource
        {
            Table = MillionRecords(bench, persons),
            Rules = new ReleaseRules
            {
                Hierarchies = [new("area", Path.Join(folder, "areas.csv")), new("age", Path.Join(folder, "ages.csv"))],
            },
        };
        var settings = new ProtectSettings(new DisclosurePolicy { Small = 2 }) { Tables = Linked };
        double seconds = Time(() => ProtectRequest.For(source, settings, new RunContext(new ThreadRunner(1))));
        Row("a million records, read and summed into those tables", $"{seconds:F1} s", "5 s", seconds <= 5);
    }

    private static string Summary(Measured run) =>
        $"cost {run.Number("cost"):N0} (lower bound {run.Number("costLowerBound"):N0}) in {run.Seconds:F0} s, {run.Peak}";

    // Each record has the first half of one person and the second half of another, so that most of them differ.
    private static string MillionRecords(Workbench bench, string persons) => bench.Write("million.csv", writer =>
    {
        string[][] rows = [.. File.ReadLines(persons).Select(row => row.Split(','))];
        var random = new Shuttle.Kernels.RandomStream(1);
        writer.WriteLine(string.Join(',', rows[0]));
        for (int record = 0; record < 1_000_000; record++)
        {
            string[] first = rows[1 + random.Next(rows.Length - 1)], second = rows[1 + random.Next(rows.Length - 1)];
            writer.WriteLine(string.Join(',', [.. first[..7], .. second[7..]]));
        }
    });
}
