using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;
using static Shuttle.Bench.Workbench;

namespace Shuttle.Bench;

/// <summary>Exact counts and tests, beside a plain walk, Normaliz and R.</summary>
internal static class ExactBench
{
    public static void Run(Workbench bench)
    {
        var abortion = bench.Shuttle("test", Data("abortion.csv"), "--margins", "all-3", "--method", "exact");
        double walked = 0, walk = Time(() => walked = PlainWalk(Load(Data("abortion.csv"), "all-3")));
        bool equal = Math.Abs(walked - abortion.Number("pValue")) < 1e-6;
        Row(
            "abortion `all-3`, exact p, against a depth-first walk on one thread",
            $"{abortion.Seconds:F2} s against {walk:F1} s: {walk / abortion.Seconds:F1}×; {(equal ? "equal" : "NOT EQUAL")}",
            "under 2 s, at least 25×",
            equal && abortion.Seconds < 2 && walk >= 25 * abortion.Seconds);
        var cube = bench.Shuttle("count", Data("abortion3x3x3.csv"), "--margins", "all-2", "--method", "exact");
        Row(
            $"abortion3x3x3 `all-2`, {cube.Json["tables"]} tables",
            $"{cube.Seconds:F1} s, {cube.Peak}",
            "under 10 s and 2 GB",
            cube is { Seconds: < 10, PeakBytes: < 2_000_000_000 });
        var alleles = bench.Shuttle("test", Data("alleles8.csv"), "--model", "hardy-weinberg", "--method", "exact");
        Row("alleles8, exact p", $"{alleles.Seconds:F2} s", "under 2 s", alleles.Seconds < 2);
    }

    public static void AgainstNormaliz(Workbench bench)
    {
        foreach (var (name, margins) in new[] { ("czech", "all-4"), ("mildew", "all-2"), ("analgesic", "[CST][CSR]") })
        {
            var problem = Load(Data($"{name}.csv"), margins);
            double Seconds(string command) =>
                Median(3, () => bench.Shuttle(command, Data($"{name}.csv"), "--margins", margins, "--method", "exact").Seconds);
            double count = Seconds("count"), test = Seconds("test");
            string[] rows = [.. MarginRows(problem).Select(row => $"{string.Join(' ', row.Coefficients)} {-row.Total}")];
            string input = bench.Write($"{name}.in", writer => writer.Write(
                $"amb_space {problem.CellCount}\ninhom_equations {rows.Length}\n"
                + $"{string.Join('\n', rows)}\nNumberLatticePoints\n"));

            // Once it has taken 120 times as long, running on to the cap could not change the verdict.
            var normaliz = Execute("normaliz", [input], Math.Min(120, 120 * count));
            string over = normaliz.ExitCode == -1 ? "over " : normaliz.ExitCode == 0 ? "" : "a failure after ";
            Row(
                $"{name} `{margins}`, count against Normaliz",
                $"{count:F2} s against {over}{normaliz.Seconds:F1} s: {normaliz.Seconds / count:F0}×; the test takes {test:F2} s",
                "under 1 s, at least 100×",
                Math.Max(count, test) < 1 && normaliz.Seconds >= 100 * count);
        }
    }

    public static void AgainstR(Workbench _)
    {
        (int Rows, int Columns, int People)[] shapes =
            [(3, 5, 220), (4, 4, 150), (4, 5, 90), (5, 5, 65), (3, 7, 110), (2, 12, 260), (4, 6, 65), (3, 4, 600)];
        List<(double Ours, double Theirs, double Gap)> runs = [];
        for (int seed = 0; runs.Count < 10 && seed < 100; seed++)
        {
            var ((rows, columns, people), random) = (shapes[seed % shapes.Length], new RandomStream(seed));
            long[] counts = new long[rows * columns];
            Array.ForEach(new int[people], person => counts[random.Next(counts.Length)]++);
            string script = $"m <- matrix(c({string.Join(',', counts)}), {rows}, byrow = TRUE); "
                + "t <- system.time(p <- fisher.test(m, workspace = 2e7)$p.value); cat(t[3], sprintf('%.17g', p))";
            if (Execute("Rscript", ["-e", script], 10) is { ExitCode: 0 } r
                && r.Output.Split(' ').Select(double.Parse).ToArray() is [>= 0.1 and var theirs, var p])
            {
                var shape = Generator.Shape(rows, columns);
                var problem = new Problem(shape, MarginSpec.Parse("all-1", shape), [], [], SparseTable.FromDense(counts));
                var test = new TestRequest(
                    problem, SearchMethod.Exact, Statistic.Probability, Target.Hypergeometric, new SamplingOptions(0, 0));
                double logP = 0,
                    ours = Median(3, () => Time(
                        () => logP = test.Run(new RunContext(new ThreadRunner(Environment.ProcessorCount))).LogP));
                runs.Add((ours, theirs, Math.Abs(Math.Exp(logP) - p)));
                Console.Error.WriteLine(
                    $"{rows}×{columns}, {people} people: {ours:F3} s against {theirs:F3} s, p apart by {runs[^1].Gap:E0}");
            }
        }

        Row(
            $"{runs.Count} seeded r×c tables against R's fisher.test, compute time",
            $"{runs.Sum(run => run.Ours):F1} s against {runs.Sum(run => run.Theirs):F1} s in all; "
                + $"from {runs.Min(run => run.Theirs / run.Ours):F1}× to "
                + $"{runs.Max(run => run.Theirs / run.Ours):F0}× as fast; p apart by at most {runs.Max(run => run.Gap):0E0}",
            "no slower; equal to 1e-9",
            runs.Count == 10 && runs.TrueForAll(run => run.Ours <= run.Theirs && run.Gap < 1e-9));
    }

    // Visits every table and weighs it, with intervals by propagation and nothing merged or pruned.
    private static double PlainWalk(Problem problem)
    {
        var reduced = ReducedProblem.Finite(problem, default)!;
        var (component, floors) = (reduced.Components.Single(), reduced.Box.Bounds.Lower);
        var walk = WalkBuilder.Build(component, CellOrders.ByKey(component, j => j), default)!;
        long[] state = [.. walk.Start], table = problem.Observed!.ToDense(problem.CellCount);
        double observed = component.Cells.Sum(cell => LogWeights.Factorial(table[cell])), all = 0, tail = 0;
        Visit(0);
        return tail / all;

        void Visit(int level)
        {
            if (level == walk.Depth)
            {
                double log = observed;
                for (int j = 0; j < component.Cells.Length; j++)
                {
                    log -= LogWeights.Factorial(floors[component.Cells[j]] + state[j]);
                }

                (all, tail) = (all + Math.Exp(log), tail + (log < 1e-7 ? Math.Exp(log) : 0));
                return;
            }

            var (first, last) = walk.Enter(level, state);
            for (long z = first; z <= last; z++)
            {
                walk.Move(level, state, z == first ? first : 1);
                Visit(level + 1);
            }

            walk.Leave(level, state, first <= last ? last : 0);
        }
    }
}
