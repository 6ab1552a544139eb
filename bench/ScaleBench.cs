using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>
/// What silos cost and gain, in rounds of four runs that follow each other, since a machine's speed drifts. Each ratio is the
/// median of its rounds.
/// </summary>
internal static class ScaleBench
{
    public static void Sis(Workbench bench) => Compare(
        bench,
        "SIS on abortion",
        ["test", Data("abortion.csv"), "--margins", "all-3", "--method", "sis", "--seed", "1", "--samples", "2e6"]);

    public static void Sharp(Workbench bench) => Compare(
        bench,
        "sharp bounds on a generated 2^13 table, `all-2`, `--cells nonzero`",
        [
            "bounds", bench.Write("table.csv", writer => Generator.WriteSparseTable(writer, 13, 20_000, 1)), "--margins", "all-2",
            "--cells", "nonzero"]);

    private static void Compare(Workbench bench, string name, string[] job)
    {
        Measured Run(params string[] where) => bench.Shuttle([.. job, "--threads", "1", .. where]);
        Measured[] Pair() => Task.WhenAll(DedicatedThreads.Start(() => Run()), DedicatedThreads.Start(() => Run())).Result;
        Round[] rounds = [.. Pieces.Of(5).Select(_ => new Round(Run(), Run("--silos", "1"), Run("--silos", "2"), Pair()))];
        double Middle(Func<Round, double> value) => rounds.Select(value).Order().ElementAt(rounds.Length / 2);
        string Spread(Func<Round, double> value, string format) =>
            $"{Middle(value).ToString(format)} ({rounds.Min(value).ToString(format)} to {rounds.Max(value).ToString(format)})";
        bool same = Array.TrueForAll(rounds, round => round.IsSame);
        Row(
            $"{name}: 2 one-thread silos against 1, start-up aside",
            $"{Spread(round => round.Gain, "0.00×")} on {Middle(round => round.One.ComputeSeconds):F1} s; two independent runs "
                + $"gain {Spread(round => round.Limit, "0.00×")}; {(same ? "equal" : "NOT EQUAL")}",
            "1.8×, or 95% of that",
            same && (Middle(round => round.Gain) >= 1.8 || Middle(round => round.Gain / round.Limit) >= 0.95));
        Row(
            "the same: one silo against one thread without silos, whole command",
            $"{Spread(round => round.Cost, "+0%;−0%")} on {Middle(round => round.Threads.Seconds):F1} s",
            "at most 10% slower",
            Middle(round => round.Cost) <= 0.1);
    }

    private sealed record Round(Measured Threads, Measured One, Measured Two, Measured[] Pair)
    {
        public double Gain => One.ComputeSeconds / Two.ComputeSeconds;

        public double Limit => Pair.Sum(run => Threads.ComputeSeconds / run.ComputeSeconds);

        public double Cost => (One.Seconds / Threads.Seconds) - 1;

        public bool IsSame => Array.TrueForAll(
            [One, Two], run => run.HasSameCells(Threads) && run.Number("pValue").Equals(Threads.Number("pValue")));
    }
}

/// <summary>The repeats of a long benchmark: all of them, or the one that SHUTTLE_BENCH_PIECE names, counting from 1.</summary>
internal static class Pieces
{
    public static int[] Of(int count) =>
        int.TryParse(Environment.GetEnvironmentVariable("SHUTTLE_BENCH_PIECE"), out int piece)
            ? [piece]
            : [.. Enumerable.Range(1, count)];
}
