using System.Text.RegularExpressions;
using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Bounds;

/// <summary>Proofs that are written and read back, against brute force and against a checker for VIPR.</summary>
public class CertificateTests
{
    [Theory]
    [InlineData("any", 900)]
    [InlineData("branching", 300)]
    [InlineData("nearestTable", 300)]
    [InlineData("splitting", 300)]
    [InlineData("integerProgram", 90)]
    public void Every_bound_is_certified_whichever_tactic_found_it(string tactic, int seeds) => Needs.ForSeeds(seeds, seed =>
    {
        var problem = tactic == "any" ? Proofs.Drawn(seed) : seed % 2 == 0
            ? RandomProblems.Knapsack(seed)
            : RandomProblems.Published(4 * seed);
        var (result, tables) = (Proofs.Run(problem, Proofs.Asked(problem, seed), tactic), BruteForce.Tables(problem));
        Proofs.Confirm(problem, result);
        Assert.Equal(tables.Count > 0, result.Feasible);
        var truth = SharpBoundsTests.Truth(problem, result.Selection, tables);
        Assert.Equal([.. truth.Lower, .. truth.Upper], result.Proven.Lower.Concat(result.Proven.Upper));
    });

    [Fact]
    public void A_proof_with_one_number_changed_never_confirms_a_false_bound()
    {
        int changed = 0, rejected = 0;
        HashSet<string> kinds = [];
        Needs.ForSeeds(240, seed =>
        {
            var problem = seed % 2 == 0 ? Proofs.Drawn(seed / 2) : RandomProblems.Knapsack(seed);
            var (random, tables) = (new RandomStream(seed, 3), BruteForce.Tables(problem));
            string proof = Proofs.Text(problem, Proofs.Run(problem, Proofs.Asked(problem, seed)));
            var lines = Regex.Matches(
                proof, @"(?<=^(claim|sum|form|combine|modulo|assume|table|change) .*?)-?\d+", RegexOptions.Multiline)
                .GroupBy(number => number.Groups[1].Value, (_, numbers) => numbers.ToArray()).ToArray();
            for (int tries = 0; tries < 25 && lines.Length > 0; tries++, changed++)
            {
                var numbers = lines[random.Next(lines.Length)];
                var number = numbers[random.Next(numbers.Length)];
                long value = long.Parse(number.Value, null);
                long other =
                    new[] { value + 1, value - 1, value + 2, -value - 1, (2 * value) + 1, long.MaxValue - 1 }[random.Next(6)];
                kinds.Add(number.Groups[1].Value);
                try
                {
                    AssertTrue(problem, tables,
                        Proofs.Verify(problem, proof.Remove(number.Index, number.Length).Insert(number.Index, $"{other}")));
                }
                catch (ProofException)
                {
                    rejected++;
                }
            }
        });

        Assert.InRange(changed, 4000, 6000);
        Assert.InRange(rejected, changed / 2, changed - 100);
        Assert.Superset(new HashSet<string> { "claim", "sum", "form", "combine", "assume", "table", "change" }, kinds);
    }

    // The checksum is put right, so that only the steps stand between a false claim and its confirmation.
    [Fact]
    public void The_steps_for_one_problem_prove_nothing_false_of_a_looser_one() => Needs.ForSeeds(300, seed =>
    {
        var problem = seed % 2 == 0 ? RandomProblems.Published(4 * seed) : RandomProblems.Wild(seed);
        var last = problem.Rows[^1];
        var looser = new Problem(
            problem.Shape, [], [], [.. problem.Rows[..^1], last with { Lower = Math.Max(last.Lower, 3 - Problem.Unbounded) - 3 }],
                null)
        {
            MaxCount = problem.MaxCount,
        };
        string proof = Proofs.Text(problem, Proofs.Run(problem, CellSelection.All(problem)))
            .Replace($"{ProblemDigest.Of(problem):x16}", $"{ProblemDigest.Of(looser):x16}", StringComparison.Ordinal);
        var fault = Record.Exception(() => AssertTrue(looser, BruteForce.Tables(looser), Proofs.Verify(looser, proof)));
        Assert.True(fault is null or ProofException, fault?.ToString());
    });

    [Fact]
    public void A_vipr_checker_confirms_both_bounds_of_a_cell() => Needs.ForSeeds(450, seed =>
    {
        var problem = seed % 4 == 3 ? RandomProblems.Knapsack(seed) : Proofs.Drawn(seed);
        var asked = Proofs.Asked(problem, seed) is { Blocks: [var block, _] }
            ? new CellSelection([], [block])
            : new CellSelection([problem.Cells[seed % problem.Cells.Length]], []);
        var (result, tables) = (Proofs.Run(problem, asked, kind: ProofKind.Linear), BruteForce.Tables(problem));
        var truth = SharpBoundsTests.Truth(problem, asked, tables);
        foreach (var (upper, bound) in new[] { (false, truth.Lower[0]), (true, truth.Upper[0]) })
        {
            Assert.Equal(tables.Count == 0 ? "infeas" : $"{bound} {bound}", Vipr(problem, result, upper).Claim);
        }
    });

    // 8^10 cells, of which too many can be positive to be listed.
    [Theory]
    [InlineData("[ABC][CDE][EFG][GHI][IJ]")]
    [InlineData("all-1")]
    public void A_table_too_large_to_list_has_a_proof(string margins)
    {
        using var scratch = new Scratch();
        var random = new RandomStream(1, 1);
        string Person(int _) => string.Join(',', Enumerable.Range(0, 10).Select(_ => $"l{random.Next(8)}"));
        string people =
            scratch.Write("people.csv", $"A,B,C,D,E,F,G,H,I,J\n{string.Join('\n', Enumerable.Range(0, 300).Select(Person))}");
        var problem = ProblemLoader.Load(new ProblemSource { Table = people, Margins = margins }).Problem;
        var asked = new CellSelection(problem.Observed.Cells[..40], CellSelection.Parse(["A=l0,B=l1|l2"], problem).Blocks);
        Assert.Contains("\ncells claimed", Proofs.Confirm(problem, Proofs.Run(problem, asked)), StringComparison.Ordinal);
    }

    [Fact]
    public void A_cell_that_nothing_bounds_is_claimed_so_and_no_other_can_be()
    {
        var problem = new Problem(
            RandomProblems.Shape(3), [], [], [new([0, 1], null, 2, 5), new([1, 2], null, 7, Problem.Unbounded)], null);
        string proof = Proofs.Confirm(problem, Proofs.Run(problem, CellSelection.All(problem)));
        Assert.Contains("\nclaim 2 2 inf 2 inf\n", proof, StringComparison.Ordinal);
        string bolder = proof.Replace("claim 1 0 5 0 5", "claim 1 0 inf 0 inf", StringComparison.Ordinal);
        Assert.Throws<ProofException>(() => Proofs.Verify(problem, bolder));
    }

    [Fact]
    public void The_example_in_the_format_is_a_proof()
    {
        using var scratch = new Scratch();
        string table = scratch.Write("table.csv", "row,column,count\na,x,2\na,y,1\nb,x,2\nb,y,1\n");
        var problem = ProblemLoader.Load(new ProblemSource { Table = table, Margins = "all-1" }).Problem;
        string proof = File.ReadAllText(Path.Join(Here.Root, "docs/proof-format.md")).Split("```\n")[1]
            .Replace("0123456789abcdef", $"{ProblemDigest.Of(problem):x16}", StringComparison.Ordinal);
        var shown = Proofs.Verify(problem, proof).Proven;
        Assert.Equal((1, 3), (shown.Lower[0], shown.Upper[0]));
    }

    // An audit stops watching a cell at its verdict, so the tables that it writes may take the cell further than it has noted.
    [Fact]
    public void Tables_may_reach_further_than_a_claim_states()
    {
        var problem = RandomProblems.Table([2, 2], [2, 1, 2, 1], "all-1");
        string proof = Proofs.Text(problem, Proofs.Run(problem, new CellSelection([0], [])));
        Assert.Contains("claim 0 1 3 1 3", proof, StringComparison.Ordinal);
        var shown = Proofs.Verify(problem, proof.Replace("claim 0 1 3 1 3", "claim 0 1 3 2 2", StringComparison.Ordinal));
        Assert.Equal((1, 3), (shown.Reached.Lower[0], shown.Reached.Upper[0]));
    }

    [Fact]
    public void Parity_shows_that_no_table_fits_where_cases_would_never_end()
    {
        LinearRow[] rows = [new([0, 1, 2], [1, 1, -2], 0, 0), new([0, 1, 3], [1, -1, -2], 1, 1)];
        var problem = new Problem(RandomProblems.Shape(4), [], [], rows, null) { MaxCount = 1_000_000_000 };
        var result = Proofs.Run(problem, new CellSelection([0], []), kind: ProofKind.Linear);
        Assert.Contains("\nmodulo ", Proofs.Confirm(problem, result), StringComparison.Ordinal);
        Assert.Equal("infeas", Vipr(problem, result, true).Claim);
    }

    [Fact]
    public void Bounds_from_an_earlier_run_are_proven_again() => Needs.ForSeeds(120, seed =>
    {
        var problem = RandomProblems.Observed(seed);
        var first = new BoundsRequest(problem, Proofs.Asked(problem, seed), BoundsMethod.Sharp) { KeepTables = true };
        var before = first.Run(Here.Threads());
        var again = Proofs.Run(problem, first.Selection, earlier: first.StateAfter(before));
        Proofs.Confirm(problem, again);
        Assert.Equal([.. before.Proven.Lower, .. before.Proven.Upper], again.Proven.Lower.Concat(again.Proven.Upper));
    });

    [Fact]
    public void A_false_bound_that_was_taken_on_trust_is_a_fault()
    {
        var problem = Here.Load("czech.csv", "all-4").Problem;
        var sharp = Proofs.Run(problem, CellSelection.All(problem));
        int cell = problem.Cells.First(own => sharp.Proven.Upper[own] > problem.Observed.Sum([own]));
        var wrong = new SavedBounds(problem, new Intervals([0], [sharp.Proven.Upper[cell] - 1]), [], []) { Known = [cell] };
        var fault =
            Assert.Throws<InvalidOperationException>(() => Proofs.Run(problem, new CellSelection([cell], []), earlier: wrong));
        Assert.Contains("on trust", fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void What_there_was_no_time_to_prove_again_is_not_certified()
    {
        var problem = Here.Load("czech.csv", "all-4").Problem;
        var analysis = new BoundsRequest(problem, CellSelection.All(problem), BoundsMethod.Sharp) { KeepTables = true };
        using var stop = new CancellationTokenSource();
        var result = (analysis with { Earlier = analysis.StateAfter(analysis.Run(Here.Threads())), Proof = ProofKind.Full })
            .Run(
                Here.Threads(1, stop.Token) with { Report = now => (now.Stage == "checking the proof" ? stop : null)?.Cancel() });
        var shown = Proofs.Verify(problem, Proofs.Text(problem, result)).Proven;
        Assert.Contains(problem.Cells, cell => result.IsSharp(cell) && !result.IsCertified(cell));
        Assert.All(problem.Cells, cell => Assert.Equal(
            result.IsCertified(cell),
                (shown.Lower[cell], shown.Upper[cell]) == (result.Proven.Lower[cell], result.Proven.Upper[cell])));
    }

    private static ViprCheck Vipr(Problem problem, BoundsResult result, bool upper) =>
        new(Proofs.Written(stream => ProofFile.WriteVipr(stream, problem, result, upper)));

    private static void AssertTrue(Problem problem, List<long[]> tables, BoundsResult claims)
    {
        var truth = SharpBoundsTests.Truth(problem, claims.Selection, tables);
        Assert.NotEqual(tables.Count == 0, claims.Feasible);
        for (int item = 0; item < truth.Count && tables.Count > 0; item++)
        {
            Assert.InRange(truth.Lower[item], claims.Proven.Lower[item], claims.Reached.Lower[item]);
            Assert.InRange(truth.Upper[item], claims.Reached.Upper[item], claims.Proven.Upper[item]);
        }
    }
}
