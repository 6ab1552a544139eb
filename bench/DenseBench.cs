using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>Sharp bounds on tables of many variables with few levels, above all the 2^16 disability table.</summary>
internal static class DenseBench
{
    private const string Acs = "sex,marital,hispanic,race,housing,tenure,cognitive,walking,vision,hearing";

    public static void Run(Workbench bench)
    {
        BreadthBench.Report(bench, "nltcs `all-2`, small cells", Nltcs("all-2"), 1, 30);
        BreadthBench.Report(bench, "nltcs `all-2`, every cell", Nltcs("all-2", "all"), 1, 300);
        BreadthBench.Report(bench, "nltcs `all-5`, small cells", Nltcs("all-5"), 1, 45);
        BreadthBench.Report(bench, "nltcs `all-3`, small cells", Nltcs("all-3"), 0.95, 300);
    }

    public static void Others(Workbench bench)
    {
        string msnbc = string.Join(',', Enumerable.Range(1, 15).Select(v => $"v{v}"));
        foreach (var (table, variables) in new[] { ("msnbc", msnbc), ("acs", Acs) })
        {
            string[] job = ["bounds", Data($"{table}.csv"), "--variables", variables, "--margins", "all-3", "--cells", "small"];
            BreadthBench.Report(bench, $"{table}, {variables.Split(',').Length} variables, `all-3`, small cells", job, 0.9, 120);
        }
    }

    public static void FourWay(Workbench bench)
    {
        var run = bench.Shuttle([.. Nltcs("all-4"), "--time-limit", "600"]);
        double Total(string field) => run.Json["cells"]!.AsArray().Sum(cell => (double)cell![field]!);
        double reached = Total("upperReached") / Total("upper");
        Row(
            "nltcs `all-4`, small cells, ten minutes",
            $"{SharpCount(run):N0} sharp; witnesses reach {reached:P0} of the upper bounds; {run.Peak}");
    }

    /// <summary>One run with a proof and a saved state, and then a four-way margin more with that state and without.</summary>
    public static void ProofAndState(Workbench bench)
    {
        string proof = bench.Scratch("proof"), state = bench.Scratch("state");
        var run = bench.Shuttle([.. Nltcs("all-3"), "--time-limit", "300", "--proof", proof, "--save", state]);
        int certified = run.Json["cells"]!.AsArray().Count(cell => (bool)cell!["sharp"]! && (bool)cell["certified"]!);
        Row(
            "nltcs `all-3` with `--proof`",
            $"{certified:N0} of {SharpCount(run):N0} sharp cells certified in {run.Seconds:F0} s, {run.Peak}",
            "99%",
            certified >= 0.99 * SharpCount(run));

        string[] names = [.. Load(Data("nltcs.csv"), "all-0").Shape.Variables.Select(variable => variable.Name)];
        string triples = string.Concat(
            from a in names.Index()
            from b in names.Index().Skip(a.Index + 1)
            from c in names.Skip(b.Index + 1)
            select $"[{a.Item},{b.Item},{c}]");
        string[] more = [.. Nltcs($"{triples}[telephone,travel,laundry,bathing]"), "--time-limit"];
        Measured again = bench.Shuttle([.. more, "30", "--from", state]), fresh = bench.Shuttle([.. more, "90"]);
        Row(
            "one four-way margin added",
            $"{SharpCount(again):N0} sharp in 30 s with `--from`; {SharpCount(fresh):N0} in 90 s without",
            "as many in a third of the time",
            SharpCount(again) >= SharpCount(fresh));
    }

    /// <summary>The cells that are closed in a fixed time, since the last few never are.</summary>
    public static void Scaling(Workbench bench)
    {
        int Closed(params string[] where) =>
            SharpCount(bench.Shuttle([.. Nltcs("all-3"), "--time-limit", "60", "--threads", "1", .. where]));
        double thread = Closed(), one = Closed("--silos", "1"), two = Closed("--silos", "2");
        Row("nltcs `all-3` for 60 s, 2 silos against 1", $"{two} and {one} cells: {two / one:F2}×", "1.8×", two >= 1.8 * one);
        Row("one silo against one thread", $"{one} and {thread} cells: {one / thread:P0}", "90%", one >= 0.9 * thread);
    }

    /// <summary>Jobs that have been slower in one release than in another. Each is paired with the earlier build.</summary>
    public static void Regressions(Workbench bench)
    {
        if (Earlier is null)
        {
            throw new FileNotFoundException("SHUTTLE_EARLIER names no earlier build");
        }

        var random = new Kernels.RandomStream(1);
        string square = bench.Write("square.csv", writer => writer.Write("a,b,count\n" + string.Concat(
            Enumerable.Range(0, 600 * 600).Select(cell => $"a{cell / 600},b{cell % 600},{random.Next(10)}\n"))));
        string survey = bench.Write("survey.csv", writer => Generator.WriteSparseTable(writer, 9, 20_000, 1));
        bench.Shuttle("bounds", square, "--margins", "all-1");
        bench.Shuttle("bounds", survey, "--margins", "all-2");
        bench.Shuttle("bounds", Data("cps8way.csv"), "--margins", "all-2");
        bench.Shuttle([.. Nltcs("all-2"), "--time-limit", "300"]);
        bench.Shuttle([.. Nltcs("all-5", "all"), "--time-limit", "300"]);
        AuditBench.Release(bench);
    }

    private static string[] Nltcs(string margins, string cells = "small") =>
        ["bounds", Data("nltcs.csv"), "--margins", margins, "--cells", cells];

    private static int SharpCount(Measured run) => run.Json["cells"]!.AsArray().Count(cell => (bool)cell!["sharp"]!);
}
