using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Schedule;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Proof;

namespace Shuttle.Tests.Bounds;

/// <summary>
/// Each tactic alone against brute force, on fibers with gaps and holes. Together they are in SharpBoundsTests.
/// </summary>
public class TacticTests
{
    // Subtraction and the tactics that repair need an open part or an earlier run, and have tests of their own.
    public static TheoryData<string> Names =>
        [.. TacticKind.All.Where(tactic => tactic.Role != Role.Repairs).Select(tactic => tactic.Name).Except(["subtraction"])];

    [Theory]
    [MemberData(nameof(Names))]
    public void Alone_a_tactic_is_sound_and_gets_somewhere(string name)
    {
        long closed = 0;
        Needs.ForSeeds(150, seed =>
        {
            var problem = seed % 5 == 0 ? RandomProblems.Published(seed) : RandomProblems.Observed(seed);
            using var stop = new CancellationTokenSource();
            int turns = 5;
            var context = Here.Threads(1, stop.Token) with { Report = _ => (turns-- == 0 ? stop : null)?.Cancel() };
            var (result, tables) = (Alone(name, problem, context), BruteForce.Tables(problem));
            Assert.True(result.Feasible is null || result.Feasible == tables.Count > 0);
            var truth = SharpBoundsTests.Truth(problem, result.Selection, tables);
            for (int item = 0; item < truth.Count && tables.Count > 0; item++)
            {
                Assert.InRange(truth.Lower[item], result.Proven.Lower[item], result.Reached.Lower[item]);
                Assert.InRange(truth.Upper[item], result.Reached.Upper[item], result.Proven.Upper[item]);
            }

            closed += TacticReport.From(context.Counters).Sum(report => report.BoundsClosed);
        });

        // The rows one at a time leave the collapsed table nothing to do in fibers this small. It has tests of its own.
        Assert.True(closed >= 10 || name is "collapsing" or "collapsedProgram", $"{name} closed {closed} bounds");
    }

    [Theory]
    [InlineData("branching")]
    [InlineData("nearestTable")]
    [InlineData("splitting")]
    [InlineData("integerProgram")]
    public void Alone_a_complete_search_finds_every_bound(string name) =>
        Needs.ForSeeds(name == "integerProgram" ? 60 : 400, seed =>
    {
        var problem = (seed % 4) switch
        {
            0 => RandomProblems.Published(seed),
            1 => RandomProblems.Knapsack(
            seed),
            _ => RandomProblems.Observed(seed)
        };
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        var (result, tables) = (Alone(name, problem, Here.Threads(1, limit.Token)), BruteForce.Tables(problem));
        Assert.Equal(tables.Count > 0, result.Feasible);
        if (tables.Count > 0)
        {
            SharpBoundsTests.AssertSharp(problem, result, tables);
        }
    });

    [Fact]
    public void A_repeatable_schedule_still_shares_out_its_turns_after_thousands()
    {
        var problem = RandomProblems.Table([2, 2], [1, 2, 3, 4], "all-1");
        var ledgers = new PartLedgers(RestatedQuestion.Open(problem, CellSelection.All(problem)), null, null, false);
        var tactics = Array.FindAll(TacticKind.All, tactic => tactic.Name is "recordSearch" or "neighbours");
        using var scheduler = new Scheduler(ledgers.Parts, ledgers.GoalCount, tactics, Here.Threads()) { IsRepeatable = true };
        var nothing = new LedgerDelta(false, new([], [], []), [], [], [], [], new RevisionTree([], []));
        List<string> turns = [];
        while (turns.Count < 5000 && scheduler.TryNext(out var unit))
        {
            turns.Add(unit.Tactic);
            scheduler.Merge(unit, new TacticResult(0, [.. unit.Goals.Select(_ => Outcome.Unknown)], nothing, null, 0, 0, []));
        }

        Assert.Equal(["neighbours", "recordSearch"], turns.Skip(4900).Distinct().Order());
    }

    [Fact]
    public void Alone_gluing_reaches_the_bounds_of_any_decomposable_margins() => Needs.ForSeeds(300, seed =>
    {
        string[] specs = ["[A][B][C][D]", "[AB][BC][CD]", "[AB][AC]", "[ABC][BCD]", "[AB][CD]", "[BCD]"];
        var problem = RandomProblems.Table(
            [2, 3, 2, 2], RandomProblems.Scatter(new RandomStream(seed), 24, 2 + (seed % 4)), specs[seed / 4 % specs.Length]);
        SharpBoundsTests.AssertSharp(problem, Alone("gluing", problem, Here.Threads()), BruteForce.Tables(problem));
    });

    [Fact]
    public void The_collapsed_shuttle_equals_the_lattice_where_nothing_is_collapsed() => Needs.ForSeeds(30, seed =>
    {
        var problem = SyntheticTables.Survey(5, 300, seed, $"all-{2 + (seed % 3)}");
        var lattice = ShuttleBounds.Run(problem, CellSelection.All(problem), Here.Threads()).Proven;
        Assert.All(problem.Cells, cell => Assert.Equal(
            (lattice.Lower[cell], lattice.Upper[cell]), CollapsedTable.Bounds(
                problem, SuperCell.OfCell(problem.Shape, cell), default)));
        var ledger = new Ledger(new Part(problem, CellSelection.All(problem)), []);
        using var context = new TacticContext(ledger);
        Array.ForEach(problem.Cells, cell => new Collapsing(context).Pursue(new Attempt(new Goal(cell, true), 0, null, default)));
        Assert.Equal([.. lattice.Lower, .. lattice.Upper], [.. ledger.Proven.Lower, .. ledger.Proven.Upper]);
    });

    [Fact]
    public void Subtraction_and_the_first_bounds_of_an_open_part_hold_in_every_table()
    {
        int tightened = 0;
        Needs.ForSeeds(300, seed =>
        {
            var drawn = RandomProblems.Margins(seed, figures: true);
            var problem = drawn.CellCount > 6 ? drawn : new Problem(drawn.Shape, [], drawn.Figures, [], drawn.Observed);
            var asked = new CellSelection(problem.Cells, [RandomProblems.Block(problem.Shape, new RandomStream(seed, 2))]);
            var ledger = new Ledger(new Part(problem, asked), []);
            var (first, truth) = (ledger.Proven.Copy(), SharpBoundsTests.Truth(
                problem, asked, BruteForce.Tables(problem, cap: problem == drawn ? 1000 : 4)));
            using var context = new TacticContext(ledger);
            Array.ForEach(problem.Cells, cell =>
                new Subtraction(context).Pursue(new Attempt(new Goal(cell, true), 0, null, default)));
            for (int j = 0; j < asked.Count && !truth.IsEmpty(0); j++)
            {
                Assert.True(ledger.Proven.Lower[j] <= truth.Lower[j] && truth.Upper[j] <= ledger.Proven.Upper[j]);
                Assert.True(ledger.Proven.Upper[j] < Problem.Unbounded || truth.Upper[j] >= 4);
                tightened += ledger.Proven.Lower[j] > first.Lower[j] ? 1 : 0;
            }
        });
        Assert.True(tightened > 100);
    }

    [Theory]
    [InlineData("redealing")]
    [InlineData("refitting")]
    [InlineData("recordRepair")]
    public void Alone_a_repair_makes_true_witnesses_of_those_that_a_new_margin_broke(string name)
    {
        long closed = 0;
        Needs.ForSeeds(40, seed =>
        {
            var before = RandomProblems.Table([3, 3, 2], RandomProblems.Scatter(new RandomStream(seed), 18, 14), "[AB][BC]");
            var after = new Problem(before.Shape, [.. before.Margins, new Margin([0, 2])], [], [], before.Observed);
            var asked = new BoundsRequest(before, CellSelection.All(before), BoundsMethod.Sharp) { KeepTables = true };
            using var stop = new CancellationTokenSource();
            int turns = 4;
            var context = Here.Threads(1, stop.Token) with { Report = _ => (turns-- == 0 ? stop : null)?.Cancel() };
            var result = new SharpBounds(after, asked.Selection, context, asked.StateAfter(asked.Run(Here.Threads())))
            {
                Tactics = [Array.Find(TacticKind.All, tactic => tactic.Name == name)],
                IsRepeatable = true,
            }.Run();
            var truth = SharpBoundsTests.Truth(after, asked.Selection, BruteForce.Tables(after));
            Assert.All(after.Cells, j => Assert.InRange(truth.Upper[j], result.Reached.Upper[j], result.Proven.Upper[j]));
            closed += TacticReport.From(context.Counters).Sum(report => report.BoundsClosed);
        });
        Assert.True(closed >= 10, $"{name} closed {closed} bounds");
    }

    [Fact]
    public void Time_goes_to_the_tactic_that_has_lately_closed_bounds()
    {
        var tactic = TacticKind.All[0];
        var (good, bad) = (new Arm(tactic, GoalKinds.Upper, 0.1), new Arm(tactic, GoalKinds.Upper, 1e-6));
        var nothing = new TacticResult(0, [Outcome.Unknown], null, null, 0.1, 0, []);
        Dictionary<Arm, int> turns = new() { [good] = 0, [bad] = 0 };
        for (int turn = 0; turn < 1000; turn++)
        {
            // Half way, the one that worked stops working, and the other starts.
            var arm = turns.Keys.MaxBy(arm => arm.Promise(100, 0.1 * turn));
            turns[arm]++;
            arm.End(0, nothing, arm == good == turn < 500 ? 1 : 0);
            Assert.True(turn != 499 || turns[bad] is > 0 and < 25);
        }

        Assert.InRange(turns[bad], 300, 525);
    }

    [Fact]
    public void The_run_reports_each_tactics_time_and_the_bounds_that_it_closed()
    {
        var run = Here.Shuttle("bounds", "examples/czech.csv", "--margins", "all-3", "--format", "json").Json["run"];
        Assert.Equal((long)run["boundsClosed"], run["tactics"].AsArray().Sum(tactic => (long)tactic["boundsClosed"]));
        Assert.True((long)run["boundsClosed"] > 64 && run["tactics"].AsArray().Sum(tactic => (double)tactic["seconds"]) > 0);
    }

    private static BoundsResult Alone(string name, Problem problem, RunContext context) =>
        new SharpBounds(problem, CellSelection.All(problem), context)
        {
            Tactics = [Array.Find(TacticKind.All, tactic => tactic.Name == name)],
            WantsEveryCell = name != "gluing",
            IsRepeatable = true,
        }.Run();
}
