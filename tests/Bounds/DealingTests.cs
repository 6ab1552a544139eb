using Shuttle.Kernels;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tests.Bounds;

/// <summary>The methods for many variables, on tables past the reach of brute force. Small ones are in TacticTests.</summary>
public class DealingTests
{
    [Fact]
    public void The_interior_point_method_proves_what_glop_does()
    {
        int compared = 0;
        Needs.ForSeeds(120, seed =>
        {
            var problem = seed % 10 == 0 ? Levels(seed, "all-2") : RandomProblems.Observed(seed);
            var reduced = ReducedProblem.Of(problem, CellBox.Of(problem, whole: false), null, default);
            foreach (var (c, component) in reduced.Components.Index())
            {
                var matrix = component.Matrix();
                var box = new Intervals(new long[component.ColumnCount], component.Ranges);
                long[] table = reduced.ColumnsOf(c, problem.Observed.ToDense(problem.CellCount));
                var interior = new InteriorPoint(matrix, component.Ranges, rangesFollow: seed % 20 == 0, table);
                using var glop = new Relaxation(matrix);
                var random = new RandomStream(seed);
                foreach (var goal in Enumerable.Range(0, 4).Select(i => new Goal(random.Next(table.Length), i > 0)))
                {
                    double Bound(long[] multipliers)
                    {
                        var bound = ImpliedEquation.Of(matrix, multipliers).Bound(box, goal.Column, goal.Upper);
                        return bound.Whole + (goal.Sign * (double)bound.Numerator / bound.Denominator);
                    }

                    long[] ours = Multipliers.Rounded(
                        interior.Solve(goal, default), matrix.LargestEntry, table.Length, component.Ranges.Max());
                    Assert.Equal(Bound(glop.Solve(box, goal.Column, goal.Upper, default)), Bound(ours), 2e-3);
                    compared++;
                }
            }
        });
        Assert.True(compared > 300, $"{compared} bounds");
    }

    [Theory]
    [InlineData("sequentialRounding", "binary", 1)]
    [InlineData("sequentialRounding", "levels", 1)]
    [InlineData("sequentialRounding", "release", 1)]
    [InlineData("gathering", "levels", 0.6)]
    [InlineData("gathering", "release", 0.6)]
    public void Alone_a_dealing_tactic_takes_most_cells_to_a_share_of_their_upper_bound(string name, string kind, double share)
    {
        var problem = kind switch
        {
            "binary" => SyntheticTables.Survey(10, 20_000, 1, "all-3"),
            "levels" => Levels(1, "all-2"),
            _ => Release(2),
        };
        var asked = new CellSelection([.. problem.Cells.Where(cell => cell % (problem.CellCount / 16) == 3)], []);
        var alone = Run(problem, asked, 24, tactic => tactic.Name == name);
        var others = Run(problem, asked, 40, tactic => tactic.Name is "linearProgram" or "recordSearch");
        int near = 0;
        for (int item = 0; item < asked.Count; item++)
        {
            Assert.InRange(alone.Reached.Upper[item], others.Proven.Lower[item], others.Proven.Upper[item]);
            Assert.InRange(others.Reached.Upper[item], alone.Proven.Lower[item], alone.Proven.Upper[item]);
            near += alone.Reached.Upper[item] >= share * Math.Min(alone.Proven.Upper[item], others.Proven.Upper[item]) ? 1 : 0;
        }

        Assert.True(near >= 0.8 * asked.Count, $"{near} of {asked.Count}");
    }

    [Fact]
    public void The_collapsed_program_lies_between_the_whole_one_and_the_rows_one_at_a_time()
    {
        int tightened = 0;
        Needs.ForSeeds(6, seed =>
        {
            var problem = RandomProblems.Table([3, 2, 2, 3, 2], RandomProblems.Scatter(new RandomStream(seed), 72, 300), "all-3");
            var asked = CellSelection.All(problem);
            var collapsed = Run(problem, asked, 1000, tactic => tactic.Name == "collapsedProgram").Proven;
            var (whole, first) =
                (Run(problem, asked, 1000, tactic => tactic.Name == "linearProgram").Proven, CellBox.Of(problem));
            Assert.All(problem.Cells, cell => Assert.InRange(collapsed.Upper[cell], whole.Upper[cell], first.Bounds.Upper[cell]));
            Assert.All(problem.Cells, cell => Assert.InRange(collapsed.Lower[cell], first.Bounds.Lower[cell], whole.Lower[cell]));
            tightened += problem.Cells.Count(cell => collapsed.Upper[cell] < first.Bounds.Upper[cell]);
        });
        Assert.True(tightened >= 10, $"{tightened} bounds");
    }

    [Fact]
    public void A_large_change_is_checked_by_the_margin_transform_as_strictly_as_a_small_one() => Needs.ForSeeds(20, seed =>
    {
        var problem = SyntheticTables.Survey(11, 30_000, 1, "all-2");
        var reduced = ReducedProblem.Finite(problem, default);
        var component = Assert.Single(reduced.Components);
        Assert.NotNull(component.Margins);
        long[] table = reduced.ColumnsOf(0, problem.Observed.ToDense(problem.CellCount));
        var ledger = new Ledger(new Part(problem, reduced.Box.Bounds, component), []);
        bool Fits() => ledger.Offer(new Revision(null, Difference.Of(SparseTable.FromDense(table))));
        Assert.True(Fits());

        // One person changes one attribute, which keeps the total and most margins.
        int from = Array.FindIndex(table, 64 * seed, count => count > 0);
        table[from]--;
        table[from ^ (1 << (seed % 11))]++;
        Assert.False(Fits());
    });

    private static BoundsResult Run(
        Problem problem, CellSelection asked, int turns, Predicate<TacticKind> uses)
    {
        using var stop = new CancellationTokenSource();
        var context = Here.Threads(1, stop.Token) with
        {
            Batch = 2,
            Report = progress => (progress.Stage == "closing bounds" && turns-- == 0 ? stop : null)?.Cancel(),
        };
        return new SharpBounds(problem, asked, context)
        {
            Tactics = Array.FindAll(TacticKind.All, uses),
            IsRepeatable = true,
        }.Run();
    }

    private static Problem Levels(int seed, string margins) =>
        RandomProblems.Table([3, 2, 4, 2, 3, 2, 2], RandomProblems.Scatter(new RandomStream(seed), 576, 3000), margins);

    // Every two-way table as figures. A tenth of them are only known to within a few, and one table pools two levels.
    private static Problem Release(int seed)
    {
        var source = Levels(seed, "all-2");
        var random = new RandomStream(seed);
        long[] counts = source.Observed.ToDense(source.CellCount);
        var blocks = source.Margins.SelectMany(margin => source.Cells
            .Select(cell => SuperCell.Around(source.Shape, cell, margin.Variables))).Select(block =>
            block.Levels is [[_], _, [0 or 1], ..] ? new SuperCell([.. block.Levels[..2], [0, 1], .. block.Levels[3..]]) : block);
        Figure[] figures = [.. blocks.Distinct(SuperCell.ByLevels).Select(block =>
        {
            long sum = block.Cells(source.Shape).Sum(cell => counts[cell]), slack = random.Next(10) == 0 ? 5 : 0;
            return new Figure(block, sum - slack, sum + slack);
        })];
        return new Problem(source.Shape, [], figures, [], source.Observed);
    }
}
