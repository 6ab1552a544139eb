using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Schedule;
using Shuttle.Tables.Formats;
using Shuttle.Tests.Kernels;

namespace Shuttle.Tests.Bounds;

public class SharpBoundsTests
{
    [Fact]
    public void Bounds_and_witnesses_match_brute_force() => Needs.ForSeeds(600, seed =>
    {
        var problem = RandomProblems.Observed(seed);
        var asked = Ask(problem, seed);
        var (result, tables) = (asked.Run(Here.Threads(1 + (seed % 2))), BruteForce.Tables(problem));
        AssertSharp(problem, result, tables);
        foreach (int item in Enumerable.Range(0, asked.Selection.Count))
        {
            foreach (var (table, bound) in new[]
            {
                (result.Evidence.Lowest[item], result.Proven.Lower[item]),
                (result.Evidence.Highest[item], result.Proven.Upper[item]),
            })
            {
                long[] witness = result.Evidence.Revisions()[table].Since(null).ToDense(problem.CellCount);
                Assert.Contains(witness, tables, SequenceComparer<long>.Instance);
                Assert.Equal(bound, asked.Selection.ValuesIn(witness, problem.Shape)[item]);
            }
        }
    });

    [Fact]
    public void With_no_table_given_feasibility_and_bounds_match_brute_force()
    {
        int infeasible = 0;
        Needs.ForSeeds(600, seed =>
        {
            var problem = RandomProblems.Published(seed);
            var (result, tables) = (Ask(problem, seed).Run(Here.Threads()), BruteForce.Tables(problem));
            Assert.Equal(tables.Count > 0, result.Feasible);
            infeasible += tables.Count == 0 ? 1 : 0;
            if (tables.Count > 0)
            {
                AssertSharp(problem, result, tables);
            }
        });
        Assert.InRange(infeasible, 50, 500);
    }

    [Fact]
    public void Cells_that_nothing_bounds_have_no_upper_bound_and_change_no_other() => Needs.ForSeeds(150, seed =>
    {
        var random = new RandomStream(seed);
        var shape = RandomProblems.Shape(2, 2);
        Figure[] figures = [.. Enumerable.Range(0, 3)
            .Select(_ => random.Next(4) is var low
                ? new Figure(RandomProblems.Block(shape, random), low, random.Next(2) == 0 ? Problem.Unbounded : low + 2)
                : null)];
        var problem = new Problem(shape, [], figures, [], null);
        var tables = BruteForce.Tables(problem, cap: 7);
        foreach (var method in Enum.GetValues<BoundsMethod>())
        {
            var result = new BoundsRequest(problem, CellSelection.All(problem), method).Run(Here.Threads());
            Assert.True(method == BoundsMethod.Sharp
                ? result.Feasible == tables.Count > 0
                : result.Feasible is null || tables.Count == 0);
            foreach (int cell in tables.Count > 0 ? problem.Cells : [])
            {
                long least = tables.Min(table => table[cell]),
                    most = tables.Max(table => table[cell]) is < 7 and var finite ? finite : Problem.Unbounded;
                Assert.True(result.Proven.Lower[cell] <= least && result.Proven.Upper[cell] >= most);
                Assert.True(method != BoundsMethod.Sharp
                    || (result.Proven.Lower[cell], result.Proven.Upper[cell], result.IsSharp(cell)) == (least, most, true));
            }
        }
    });

    [Fact]
    public void A_run_stopped_anywhere_is_sound_and_resumes_to_the_fresh_result()
    {
        int stopped = 0;
        Needs.ForSeeds(400, seed =>
        {
            var problem = seed % 3 == 0 ? RandomProblems.Published(seed) : RandomProblems.Observed(seed);
            var (asked, tables) = (Ask(problem, seed), BruteForce.Tables(problem));
            using var stop = new CancellationTokenSource();
            int reports = seed % 7;
            var partial = asked.Run(
                Here.Threads(1, stop.Token) with { Batch = 1, Report = _ => (reports-- == 0 ? stop : null)?.Cancel() });
            Assert.True(partial.Feasible is null || partial.Feasible == tables.Count > 0);
            if (tables.Count > 0)
            {
                stopped += partial.Complete ? 0 : 1;
                var truth = Truth(problem, asked.Selection, tables);
                Assert.All(
                    Enumerable.Range(0, truth.Count),
                    item => Assert.True(partial.Proven.Lower[item] <= truth.Lower[item]
                        && truth.Upper[item] <= partial.Proven.Upper[item]
                    && truth.Lower[item] <= partial.Reached.Lower[item] && partial.Reached.Upper[item] <= truth.Upper[item]
                    && (partial.IsSharp(item) || !partial.Complete)));
                AssertSharp(
                    problem, (asked with { Earlier = Stored(asked.StateAfter(partial), problem) }).Run(Here.Threads()), tables);
            }
        });
        Assert.InRange(stopped, 60, 400);
    }

    [Fact]
    public void Recomputing_after_constraints_change_matches_brute_force() => Needs.ForSeeds(250, seed =>
    {
        var more = RandomProblems.Margins(seed, figures: seed % 2 == 0);
        var fewer = new Problem(
            more.Shape,
            more.Margins[(more.Margins.Length > 1 && more.CellCount <= 16 ? 1 : 0)..],
            more.Figures[(more.Figures.Length / 2)..],
            [],
            more.Observed);
        foreach (var (before, after) in new[] { (fewer, more), (more, fewer) })
        {
            var first = Ask(before, seed);
            AssertSharp(
                after,
                (Ask(after, seed) with
                {
                    Earlier =
                    Stored(first.StateAfter(first.Run(Here.Threads())), after)
                }).Run(Here.Threads()),
                BruteForce.Tables(after));
        }
    });

    [Fact]
    public void A_state_from_another_table_or_a_damaged_one_is_refused()
    {
        Problem one = RandomProblems.Table([2, 2], [1, 2, 3, 4], "all-1"),
            other = RandomProblems.Table([2, 2], [2, 1, 2, 5], "all-1");
        var asked = Ask(one, 0);
        var state = asked.StateAfter(asked.Run(Here.Threads()));
        Assert.Contains("another table", Assert.Throws<InputException>(() => Stored(state, other)).Message);
        byte[] bytes = File.ReadAllBytes(Path.Join(Here.Root, "tests/Fixtures/bounds-v1.state"));
        bytes[bytes.Length / 2] ^= 1;
        Assert.Contains("damaged", Assert.Throws<InputException>(() => StateFile.Read(new InputFile("s", bytes), one)).Message);
    }

    [Fact]
    public void Witnesses_that_an_added_margin_breaks_are_left_and_the_bounds_are_a_fresh_runs()
    {
        var before = SyntheticTables.Survey(9, 5000, 1, "all-2");
        var after = new Problem(before.Shape, [.. before.Margins, new Margin([0, 1, 2])], [], [], before.Observed);
        SavedBounds State(BoundsRequest asked) => asked.StateAfter(asked.Run(Here.Threads()));
        var (fresh, context) = (Ask(after, 0), Here.Threads());
        var again = (fresh with { Earlier = Stored(State(Ask(before, 0)), after) }).Run(context);
        LatticeTests.AssertSame(fresh.Run(Here.Threads()).Proven, again.Proven);
        Assert.True(again.Complete && context.Counters["witnessesReused"] > 0);
    }

    [Theory]
    [InlineData("bounds-v1.state")]
    [InlineData("bounds-v1-packed.state")]
    [InlineData("bounds-v2.state")]
    public void A_state_of_every_version_opens_whole(string fixture)
    {
        var problem = Here.Load("czech.csv", "all-4").Problem;
        var fresh = new BoundsRequest(
            problem, CellSelection.Parse(["all", "D=<140,F=pos,A=no,B=no,C=no"], problem), BoundsMethod.Sharp);
        var context = Here.Threads();
        var state = StateFile.Read(InputFile.Open(Path.Join(Here.Root, "tests/Fixtures", fixture)), problem);
        var resumed = (fresh with { Earlier = state }).Run(context);
        LatticeTests.AssertSame(fresh.Run(Here.Threads()).Proven, resumed.Proven);
        Assert.Empty(TacticReport.From(context.Counters));
    }

    [Fact]
    public void Huge_counts_stay_exact()
    {
        // Scaling a table by a multiple of the denominators of its vertices makes the real-valued bounds whole and sharp.
        var small = Here.Load("czech.csv", "all-4").Problem;
        const long Scale = 720720L * 100_000;
        var large = new Problem(
            small.Shape,
            small.Margins,
            [],
            [],
            small.Observed with { Counts = Array.ConvertAll(small.Observed.Counts, count => count * Scale) });
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        var (real, sharp) = (
            LpBounds.Run(small, CellSelection.All(small), Here.Threads()),
            new SharpBounds(large, CellSelection.All(large), Here.Threads(2, limit.Token)).Run());
        Assert.True(sharp.Complete);
        Assert.All(small.Cells, cell => Assert.Equal(real.Upper(cell), (double)sharp.Proven.Upper[cell] / Scale, 1e-5));
    }

    internal static Intervals Truth(Problem problem, CellSelection selection, List<long[]> tables)
    {
        var truth = Intervals.Empty(selection.Count);
        foreach (long[] table in tables)
        {
            long[] values = [
                .. selection.Cells.Select(cell => table[cell]),
                .. selection.Blocks.Select(
                    block => table.Where((_, cell) => BruteForce.Holds(block, problem.Shape, cell)).Sum())];
            Array.ForEach([.. values.Index()], value => truth.Include(value.Index, value.Item));
        }

        return truth;
    }

    private static BoundsRequest Ask(Problem problem, int seed) =>
        new(
            problem,
            new CellSelection(
                problem.Cells,
                [.. Enumerable.Range(0, seed % 3).Select(i => RandomProblems.Block(problem.Shape, new RandomStream(seed, i)))]),
            BoundsMethod.Sharp)
        { KeepTables = true };

    private static SavedBounds Stored(SavedBounds state, Problem next)
    {
        using var stream = new MemoryStream();
        StateFile.Write(stream, state);
        return StateFile.Read(new InputFile("state", stream.ToArray()), next);
    }

    internal static void AssertSharp(Problem problem, BoundsResult result, List<long[]> tables)
    {
        Assert.True(result is { Complete: true, Feasible: true });
        LatticeTests.AssertSame(Truth(problem, result.Selection, tables), result.Proven);
        LatticeTests.AssertSame(result.Proven, result.Reached);
    }
}
