using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tests.Support;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>Importance sampling: its weights, its speed and its error bars.</summary>
internal static class SisBench
{
    // With the cv² of Chen, Dinwoodie and Sullivant (2006) for the hypergeometric and the uniform target.
    private static readonly (string Name, string Margins, double Hypergeometric, double Uniform)[] Examples = [
        ("oesophageal", "all-2", 0.5, 0.24),
        ("abortion", "all-3", 102.9, 2.92),
        ("czech", Here.CzechSix, 50.7, 1.09),
        ("czech", "all-4", double.PositiveInfinity, 5),
        ("abortion3x3x3", "all-2", 180.7, 2.08)];

    private static string[] OneThread => [.. Abortion, "--threads", "1"];

    private static string[] Abortion => ["test", Data("abortion.csv"), "--margins", "all-3", "--method", "sis", "--seed", "1"];

    public static void Proposals(Workbench bench)
    {
        foreach (var (name, margins, hypergeometric, uniform) in Examples)
        {
            double Cv2(string command) =>
                bench.Shuttle(command, Data($"{name}.csv"), "--margins", margins, "--method", "sis", "--seed", "1").Number("cv2");
            double test = Cv2("test"), count = Cv2("count");
            Row(
                $"cv², {name} `{margins}`",
                $"{test:F3} hypergeometric, {count:F3} uniform",
                "0.5 and 1, and the paper's",
                test <= Math.Min(0.5, hypergeometric) && count <= Math.Min(1, uniform));
        }

        Measured few = bench.Shuttle([.. OneThread, "--samples", "2e5"]),
            many = bench.Shuttle([.. OneThread, "--samples", "2e6"]);
        var paper = bench.Shuttle([.. OneThread, "--samples", "3000", "--proposal", "hypergeometric", "--intervals", "lp"]);
        double ours = many.Number("ess") / many.ComputeSeconds, theirs = paper.Number("ess") / paper.ComputeSeconds;
        Row(
            "abortion, effective samples a second on one thread, against the paper's method",
            $"{ours:N0} against {theirs:N1}: {ours / theirs:N0}×",
            "50,000, and 1,000×",
            ours >= Math.Max(50_000, 1000 * theirs));
        Row(
            "memory, 2,000,000 samples against 200,000",
            $"{many.Peak} against {few.Peak}",
            "flat",
            many.PeakBytes < 1.2 * few.PeakBytes);
    }

    public static void Coverage(Workbench _)
    {
        var context = new RunContext(new ThreadRunner(Environment.ProcessorCount));
        foreach (var (name, margins) in Examples[..4].Select(example => (example.Name, example.Margins))
            .Append(("mildew", "all-2")))
        {
            var count = new CountRequest(Load(Data($"{name}.csv"), margins), SearchMethod.Exact, new SamplingOptions(0, 0));
            var test = new TestRequest(count.Problem, SearchMethod.Exact, Statistic.G2, Target.Hypergeometric, count.Sampling);
            double tables = count.Run(context).Log10Tables, p = Math.Exp(test.Run(context).LogP);
            double Share(Func<SamplingOptions, bool> covers) =>
                Enumerable.Range(1, 200).Count(seed => covers(new SamplingOptions(seed, 2000))) / 200.0;
            double[] shares = [
                Share(options => (count with { Method = SearchMethod.Sis, Sampling = options }).Run(context) is var run
                    && Math.Abs(run.Log10Tables - tables) <= 1.96 * run.Log10StandardError),
                Share(options => (test with { Method = SearchMethod.Sis, Sampling = options }).Run(context) is var run
                    && run.Interval95().Lower <= p && p <= run.Interval95().Upper)];
            Row(
                $"95% intervals over 200 seeds, {name} `{margins}`",
                $"{shares[0]:P1} cover the count, {shares[1]:P1} the p-value",
                "92–98%",
                shares.All(share => share is >= 0.92 and <= 0.98));
        }
    }

    public static void Sparse(Workbench bench)
    {
        foreach (var (name, command) in "rochdale cps8way nltcs".Split()
            .SelectMany(name => new[] { (name, "test"), (name, "count") }))
        {
            string[] draws = name == "rochdale" ? ["--samples", "20000"] : ["--time-limit", name == "nltcs" ? "150" : "30"];
            var run = bench.Shuttle(
                [command, Data($"{name}.csv"), "--margins", "all-2", "--method", "sis", "--seed", "1", .. draws]);
            double valid = run.Number("validFraction"), cv2 = run.Number("cv2");
            Row(
                $"{name} `all-2`, {(command == "test" ? "hypergeometric" : "uniform")}",
                $"{run.Number("samples"):N0} draws of {run.Number("paths")} paths in {run.Seconds:F0} s; valid {valid:P1}, "
                    + $"cv² {cv2:N1}, effective {run.Number("ess"):N0}",
                name == "rochdale" ? "valid over 90%, cv² under 10" : "report",
                name == "rochdale" ? valid > 0.9 && cv2 < 10 : null);
        }
    }
}
