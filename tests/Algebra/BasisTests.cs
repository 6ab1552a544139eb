using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Algebra;

namespace Shuttle.Tests.Algebra;

public class BasisTests
{
    [Fact]
    public void Every_kind_of_basis_connects_the_fiber()
    {
        HashSet<string> sources = [];
        Needs.ForSeeds(160, seed =>
        {
            var problem = RandomProblems.Observed(seed);
            if (problem.CellCount > 16 || (problem.HasIntervals && (problem.CellCount > 8 || problem.Rows.Length > 0)))
            {
                return;
            }

            var result = new BasisRequest(problem, (BasisKind)(seed % 3), problem.Cells, null).Run(Here.Threads());
            var unseen = BruteForce.Tables(problem).ToHashSet(SequenceComparer<long>.Instance);
            sources.Add(result.Source);
            Queue<long[]> open = new([unseen.First()]);
            for (unseen.Remove(open.Peek()); open.TryDequeue(out long[] table);)
            {
                foreach (var (gains, losses) in result.Moves.Concat(
                    result.Moves.Select(move => new Move(move.Losses, move.Gains))))
                {
                    long[] next = [.. table];
                    Array.ForEach(gains, cell => next[cell]++);
                    Array.ForEach(losses, cell => next[cell]--);
                    Array.ForEach(unseen.Remove(next) ? [next] : Array.Empty<long[]>(), open.Enqueue);
                }
            }

            Assert.Empty(unseen);
        });
        Assert.Superset(new HashSet<string> { "buchberger", "decomposable", "genotypes" }, sources);
    }

    [Fact]
    public void Groebner_bases_equal_those_of_4ti2()
    {
        Needs.Tool("4ti2-groebner");
        using var scratch = new Scratch();
        Needs.ForSeeds(24, seed =>
        {
            var problem = seed == 0 ? Here.Load("abortion.csv", "all-3").Problem
                : seed % 2 == 0 ? RandomProblems.Margins(seed, figures: false) : RandomProblems.Knapsack(seed);
            if (problem.HasIntervals || problem.CellCount == 32)
            {
                return;
            }

            int n = problem.CellCount;
            var kind = seed % 4 < 2 ? BasisKind.Lex : BasisKind.Grevlex;
            void Write(string name, List<long[]> rows) =>
                scratch.Write(
                    $"{seed}.{name}", $"{rows.Count} {n}\n{string.Join('\n', rows.Select(row => string.Join(' ', row)))}\n");
            long[] Unit(int place, long sign) => [.. problem.Cells.Select(j => j == place ? sign : 0)];
            Write("mat", [.. BruteForce.Rows(problem).Select(row => row.Coefficients)]);
            Write(
                "cost",
                kind == BasisKind.Lex
                    ? [.. problem.Cells.Select(j => Unit(j, 1))]
                    : [[.. problem.Cells.Select(_ => 1L)], .. problem.Cells.Select(j => Unit(n - 1 - j, -1))]);
            Assert.Equal(0, Here.Finish(Here.Start("4ti2-groebner", ["-q", scratch[$"{seed}"]])).ExitCode);
            var theirs = File.ReadLines(scratch[$"{seed}.gro"]).Skip(1)
                .Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)));
            var ours = new BasisRequest(problem, kind, problem.Cells, null)
                .Run(Here.Threads()).Moves.Select(
                    move => string.Join(' ', move.ToDense(problem.Cells.ToDictionary(cell => cell))));
            Assert.Equal(theirs.Order(), ours.Order());
        });
    }

    [Fact]
    public void Minimal_bases_of_matrices_with_large_or_negative_entries_have_the_degrees_of_those_of_4ti2()
    {
        Needs.Tool("4ti2-markov");
        using var scratch = new Scratch();
        Needs.ForSeeds(45, seed =>
        {
            var random = new RandomStream(seed);
            var (height, width, largest) = (seed % 3) switch { 0 => (1, 6, 100_000), 1 => (3, 7, 12), _ => (5, 11, 3) };
            int[][] rows = [.. Enumerable.Range(0, height)
                .Select(i => Enumerable.Range(0, width).Select(_ => random.Next(largest) + (i == 0 ? 1 : -1)).ToArray())];
            int[] weights = rows[0];

            // The positive row is hidden in the others.
            rows[0] = height == 1 ? weights : [.. weights.Zip(rows[1], (a, b) => a - (3 * b))];
            scratch.Write($"{seed}.mat", $"{height} {width}\n{string.Join('\n', rows.Select(row => string.Join(' ', row)))}\n");
            Assert.Equal(0, Here.Finish(Here.Start("4ti2-markov", ["-q", scratch[$"{seed}"]])).ExitCode);
            var problem = ProblemLoader.Load(new ProblemSource { Matrix = scratch[$"{seed}"], MatrixOnly = true }).Problem;
            int[][] ours = [.. new BasisRequest(problem, BasisKind.Markov, problem.Cells, null).Run(Here.Threads()).Moves
                .Select(move => move.ToDense(problem.Cells.ToDictionary(cell => cell)))];

            // The fibers that need a move, and how many each needs, are the same in every minimal basis.
            string Fiber(IEnumerable<int> move) =>
                string.Join(' ', rows.Select(row => row.Zip(move, (a, entry) => (long)a * Math.Max(0, entry)).Sum()));
            Assert.All(ours, move => Assert.Equal(Fiber(move), Fiber(move.Select(entry => -entry))));
            Assert.Equal(
                File.ReadLines(scratch[$"{seed}.mar"]).Skip(1)
                    .Select(line => Fiber(line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(int.Parse))).Order(),
                ours.Select(Fiber).Order());
        });
    }

    [Fact]
    public void Rows_of_mixed_signs_are_counted_if_together_they_bound_every_cell_and_otherwise_a_direction_is_named() =>
        Needs.ForSeeds(60, seed =>
    {
        var random = new RandomStream(seed);
        int[][] matrix = [.. Enumerable.Range(0, 2).Select(_ => Enumerable.Range(0, 3)
            .Select(_ => ((2 * random.Next(2)) - 1) * (1 + random.Next(3))).ToArray())];
        LinearRow[] rows = [.. matrix.Select(row => new LinearRow([0, 1, 2], row, row.Sum(), row.Sum()))];
        var problem = new Problem(RandomProblems.Shape(3), [], [], rows, null);
        var asked = new CountRequest(problem, SearchMethod.Exact, null);

        // No minor of such a matrix is over 18, so an endless fiber gains a table between these two caps.
        int tables = BruteForce.Tables(problem, cap: 20).Count;
        if (tables == BruteForce.Tables(problem, cap: 40).Count)
        {
            Assert.Equal($"{tables}", asked.Run(Here.Threads()).Tables);
        }
        else
        {
            Assert.Contains("infinitely many", Assert.Throws<InputException>(() => asked.Run(Here.Threads())).Message);
        }
    });

    [Fact]
    public void Closed_forms_are_as_small_as_the_computed_minimal_basis()
    {
        foreach (var problem in new[]
        {
            RandomProblems.Table([3, 4], new long[12], "all-1"),
            RandomProblems.Table([2, 3, 3], new long[18], "[AB][AC]"),
            RandomProblems.Genotype(5, zero: false),
        })
        {
            var ideal = new ToricIdeal(problem, problem.Cells, WorkBudget.Unlimited(default));
            Assert.Equal(
                ideal.Minimal(ideal.Generators()).Count,
                new BasisRequest(problem, BasisKind.Markov, problem.Cells, null).Run(Here.Threads()).Moves.Length);
        }
    }

    [Fact]
    public void The_Czech_models_19_square_free_moves_are_a_subbasis_and_fewer_are_not()
    {
        using var scratch = new Scratch();
        string[] job = ["basis", "examples/czech.csv", "--margins", Here.CzechSix];
        string[] moves = Here.Shuttle([.. job, "--kind", "lex", "--format", "4ti2"]).Output.Split(
            '\n', StringSplitOptions.RemoveEmptyEntries)[1..];
        string[] squareFree = [.. moves.Where(move => move.Split(' ').First(entry => entry != "0") == "1")];
        Ran Check(string[] given) =>
            Here.Shuttle([
                .. job,
                "--subbasis",
                scratch.Write("m.mar", $"{given.Length} 64\n{string.Join('\n', given)}"),
                "--format",
                "json"]);
        Assert.Equal((20, 19), (moves.Length, squareFree.Length));
        Assert.Equal(
            (51, true), ((int)Check(squareFree).Json["positiveCells"], (bool)Check(squareFree).Json["sequentialIntervals"]));
        Assert.False((bool)Check(squareFree[..2]).Json["connectsThisFiber"]);
        Assert.Contains("move 1 changes a fixed total", Check([$"1{moves[^1][1..]}"]).Error);
    }

    [Fact]
    public void A_two_way_table_has_every_guarantee_and_a_knapsack_has_none()
    {
        OrderGuarantees Of(Problem problem) =>
            new BasisRequest(problem, BasisKind.Lex, problem.Cells, null).Run(Here.Threads()).Guarantees;
        Assert.Equal(new OrderGuarantees(true, true, true), Of(RandomProblems.Table([3, 3], new long[9], "all-1")));
        Assert.Equal(
            new OrderGuarantees(false, false, false),
            Of(new Problem(RandomProblems.Shape(2), [], [], [new LinearRow([0, 1], [2, 3], 12, 12)], null)));
    }
}
