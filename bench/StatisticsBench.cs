using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tests.Support;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>A statistician's everyday jobs, bases beside 4ti2's, and the coverage of sampled counts.</summary>
internal static class StatisticsBench
{
    private const double Finches = 67149106137567626;
    private const int Seeds = 200;

    public static void Everyday(Workbench bench)
    {
        Measured Run(params string[] arguments) => Median(5, () => bench.Shuttle(arguments), run => run.Seconds);
        double baseline = Run("test", Fixture("two-by-two.csv"), "--grid").Seconds;
        void Report(string what, Measured run, string result, bool right) => Row(
            $"{what}, against a 2×2 test's {baseline:F2} s",
            $"{run.Seconds:F2} s: {run.Seconds / baseline:F1}×; {result}",
            "at most 10×",
            right && run.Seconds <= 10 * baseline);

        var term = Run(
            "test", Fixture("logit190.csv"), "--model", "logistic",
            "--response", "low=1", "--covariates", "age,smoke", "--term", "ht");
        Report("a logistic term, 190 subjects", term,
            $"{term.Json["method"]} p {term.Number("pValue"):G6}", (bool)term.Json["exact"]!);
        var loci = Run("test", Fixture("microsat.gen"), "--seed", "1");
        double[] errors = [.. loci.Json["tests"]!.AsArray().Select(test => (double?)test!["standardError"] ?? 0)];
        Report($"{errors.Length} Hardy–Weinberg tests", loci,
            $"standard errors up to {errors.Max():F4}", (bool)loci.Json["complete"]!);
        foreach (string method in new[] { "auto", "sis" })
        {
            var count = Run(
                "count", Data("finches.csv"), "--grid", "--margins", "all-1",
                "--max-count", "1", "--method", method, "--seed", "1");
            double off = Math.Abs((Math.Pow(10, count.Number("log10Tables")) / Finches) - 1);
            Report($"the finches' count, {count.Json["method"]}", count, $"off by {100 * off:F2}%", off <= 0.02);
        }
    }

    /// <summary>R is timed on its loop alone, without starting or reading the file.</summary>
    public static void Groups(Workbench bench)
    {
        const int Genes = 10_000;
        const string Loop = "d <- read.csv(commandArgs(TRUE)); tables <- split(d$count, factor(d$gene, unique(d$gene))); "
            + "seconds <- system.time(p <- sapply(tables, function(x) fisher.test(matrix(x, 2))$p.value))[[3]]; "
            + "cat(jsonlite::toJSON(list(seconds = seconds, p = unname(p)), auto_unbox = TRUE, digits = NA))";
        var random = new RandomStream(1);
        string[] rows = ["gene,group,mutated,count", .. Enumerable.Range(0, Genes).SelectMany(gene => new[]
        {
            $"g{gene},case,yes,{random.Next(20)}", $"g{gene},case,no,{20 + random.Next(40)}",
            $"g{gene},control,yes,{random.Next(15)}", $"g{gene},control,no,{20 + random.Next(40)}",
        })];
        File.WriteAllLines(bench.Scratch("genes.csv"), rows);
        File.WriteAllLines(bench.Scratch("gene.csv"), rows[..5]);
        var one =
            Median(5, () => bench.Shuttle("test", bench.Scratch("gene.csv"), "--variables", "group,mutated"), run => run.Seconds);
        var all = Median(5, () => bench.Shuttle("test", bench.Scratch("genes.csv"), "--by", "gene"), run => run.Seconds);
        Row(
            $"{Genes:N0} 2×2 tables with --by, against one table's {one.Seconds:F2} s",
            $"{all.Seconds:F2} s: {all.Seconds / one.Seconds:F1}×",
            "at most 10×",
            all.Seconds <= 10 * one.Seconds);

        var theirs = Execute("Rscript", ["-e", Loop, bench.Scratch("genes.csv")]);
        bool agree = all.Json["tests"]!.AsArray().Zip(theirs.Json["p"]!.AsArray())
            .Count(pair => Math.Abs(((double)pair.First!["pValue"]! / (double)pair.Second!) - 1) < 1e-6) == Genes;
        Row(
            $"the same, against a loop over R's fisher.test of {theirs.Number("seconds"):F2} s",
            $"{all.Seconds:F2} s; {(agree ? "the p-values agree" : "THE P-VALUES DIFFER")}",
            "faster",
            agree && all.Seconds < theirs.Number("seconds"));
    }

    public static void Bases(Workbench bench)
    {
        File.Copy(Fixture("knapsack.mat"), bench.Scratch("knapsack.mat"));
        var shape = Generator.Shape(3, 3, 5);
        string[] rows = [.. MarginRows(new Problem(shape, MarginSpec.Parse("all-2", shape), [], [], new SparseTable([], [])))
            .Select(row => string.Join(' ', row.Coefficients))];
        bench.Write("3×3×5.mat", writer => writer.Write($"{rows.Length} {shape.CellCount}\n{string.Join('\n', rows)}\n"));
        foreach (string name in new[] { "knapsack", "3×3×5" })
        {
            var ours = Median(3, () => bench.Shuttle("basis", "--matrix", bench.Scratch(name)), run => run.Seconds);
            double theirs = Median(3, () => Execute("4ti2-markov", ["-q", "-p64", bench.Scratch(name)]).Seconds);
            bool equal = File.ReadLines(bench.Scratch($"{name}.mar")).First().Split()[0] == $"{ours.Json["size"]}";
            Row(
                $"{name}, a minimal Markov basis of {ours.Json["size"]} moves, against 4ti2 in 64 bits",
                $"{ours.Seconds:F2} s against {theirs:F2} s; {(equal ? "as many moves" : "NOT AS MANY MOVES")}",
                "at most 3×, or 2 s",
                equal && ours.Seconds <= Math.Max(2, 3 * theirs));
        }
    }

    public static void Coverage(Workbench _)
    {
        var random = new RandomStream(1);
        var finches =
            new ProblemSource { Table = Data("finches.csv"), Margins = "all-1", MaxCount = 1, Reading = new() { Grid = true } };
        Cover("the finches", ProblemLoader.Load(finches).Problem, 2000);
        var uneven = TwoWay(60, 8, (i, j) => random.Next(540) < i * (j + 1) ? 1 : 0, most: 1);
        Cover("a 60×8 table of 0 and 1 with uneven totals", uneven, 1000);
        Cover("18×18 with every total 1", TwoWay(18, 18, (i, j) => i == j ? 1 : 0), 100, LogWeights.Factorial(18) / Math.Log(10));
        Cover("a sparse 3×110 table", TwoWay(3, 110, (i, j) => i == j % 3 ? 1 + random.Next(2) : random.Next(4) / 3), 100);
    }

    private static string Fixture(string name) => Path.Join(Here.Root, "tests", "Fixtures", "statistics", name);

    private static Problem TwoWay(int rows, int columns, Func<int, int, long> count, long most = Problem.Unbounded)
    {
        var shape = Generator.Shape(rows, columns);
        long[] counts = [.. Enumerable.Range(0, shape.CellCount).Select(cell => count(cell / columns, cell % columns))];
        return new Problem(shape, MarginSpec.Parse("all-1", shape), [], [], SparseTable.FromDense(counts)) { MaxCount = most };
    }

    // With the paths that the command chooses for this many samples.
    private static void Cover(string what, Problem problem, int samples, double? known = null)
    {
        CountResult Count(SearchMethod method, int seed) =>
            new CountRequest(problem, method, new SamplingOptions(seed, 0).ForEstimate(problem, samples, null))
                .Run(new RunContext(new ThreadRunner(Environment.ProcessorCount)));
        double truth = known ?? Count(SearchMethod.Exact, 0).Log10Tables;
        CountResult[] runs = [.. Enumerable.Range(1, Seeds).Select(seed => Count(SearchMethod.Sis, seed))];
        double share =
            runs.Count(run => Math.Abs(run.Log10Tables - truth) <= SampleQuality.Z95 * run.Log10StandardError) / (double)Seeds;
        Row(
            $"95% intervals over {Seeds} seeds, {what}, {samples} draws of {runs[0].Quality!.Paths} paths",
            $"{100 * share:F1}% cover the count; {runs.Count(run => run.Quality!.IsUnsteady)} would be withheld",
            "92–98%",
            share is >= 0.92 and <= 0.98);
    }
}
