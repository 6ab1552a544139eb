using Shuttle.Kernels;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Proof;

namespace Shuttle.Tests.Bounds;

/// <summary>What a tactic proposes may be anything at all.</summary>
public class ProofTests
{
    [Fact]
    public void A_table_is_accepted_exactly_when_brute_force_has_it()
    {
        int accepted = 0, rejected = 0;
        Needs.ForSeeds(300, seed =>
        {
            var (problem, random) = (seed % 2 == 0
                ? RandomProblems.Margins(seed, seed % 4 == 0)
                : RandomProblems.Observed(seed), new RandomStream(seed));
            var (book, tables) = (Open(problem, asOnePart: seed % 2 == 0), BruteForce.Tables(problem));
            foreach (var ledger in book.Parts.Select(part => part.Ledger))
            {
                var (part, last) = (ledger.Part, ledger.Origin);
                long[] Columns(long[] table) => [.. part.Cells.Select((cell, j) => table[cell] - part.Floor(j))];
                var fitting = tables.Select(Columns).ToHashSet(SequenceComparer<long>.Instance);
                for (int offer = 0; offer < 20; offer++)
                {
                    long[] table = Columns(tables[random.Next(tables.Count)]);
                    for (int changes = random.Next(3); changes > 0; changes--)
                    {
                        table[random.Next(table.Length)] += (random.Next(2) == 0 ? 1 : -1) * (random.Next(9) == 0 ? 1L << 60 : 1);
                    }

                    // Whole, as a change to the origin, or as a change to the last one, whether that fitted or not.
                    var parent = new[] { null, ledger.Origin, last }[random.Next(3)];
                    var whole = new Revision(null, Difference.Of(SparseTable.FromDense(table)));
                    last = new Revision(parent, whole.Since(parent));
                    long[] before = [.. ledger.Reached.Lower, .. ledger.Reached.Upper];
                    bool fits = ledger.Offer(last);
                    Assert.Equal(fitting.Contains(table), fits);
                    Assert.True(fits || before.SequenceEqual([.. ledger.Reached.Lower, .. ledger.Reached.Upper]));
                    _ = fits ? accepted++ : rejected++;
                }
            }
        });
        Assert.True(accepted > 1000 && rejected > 1000);
    }

    [Fact]
    public void A_table_cannot_hide_people_in_cells_that_are_not_what_they_seem()
    {
        var problem = RandomProblems.Table([2, 2], [1, 2, 3, 4], "all-1");
        var ledger = new Ledger(new Part(problem, new CellSelection([0], [])), [new Goal(0, true)]);
        int[][] rest = [[0, 1], [1, 0], [1, 1]];
        Assert.True(ledger.Offer(new Revision(null, new Difference([0], rest, [1, 2, 3, 4]))));
        Assert.All(
            new Difference[]
            {
                new([0], [[0, 0]], [2, -2]), // the same cell twice, under two names
                new([0], rest, [3, -3, -3, 3]), // the margins hold, but a cell is negative
                new([0], [[0, 2]], [1, -1]),
                new([1], [], [1]),
                new([0], rest, [1]),
            },
            step => Assert.False(ledger.Offer(new Revision(ledger.Origin, step))));
        Assert.Equal(1, ledger.Reached.Upper[0]);
    }

    [Fact]
    public void Any_multipliers_and_any_cases_at_all_give_only_true_bounds()
    {
        int tightened = 0;
        Needs.ForSeeds(300, seed =>
        {
            var (problem, random) = (RandomProblems.Observed(seed), new RandomStream(seed));
            var (book, tables) = (Open(problem, asOnePart: false), BruteForce.Tables(problem));
            foreach (var ledger in book.Parts.Select(part => part.Ledger))
            {
                var (matrix, component, lattice) = (ledger.Matrix(default), ledger.Part.Component, ledger.Lattice(default));
                long[] Draw(int count) =>
                    [.. Enumerable.Range(0, count).Select(_ =>
                        (random.Next(5) - 2L) << (random.Next(8) == 0 ? random.Next(62) : 0))];
                ImpliedEquation Any() => random.Next(3) switch
                {
                    0 => ImpliedEquation.Of(matrix, Draw(matrix.RowCount)),
                    1 => ImpliedEquation.Of(
                        component, [.. Enumerable.Range(0, component.Equations.Length)], Draw(component.Equations.Length)),
                    _ => ImpliedEquation.On(lattice, Draw(component.ColumnCount)),
                };
                for (int claim = 0; claim < 30; claim++)
                {
                    var goal = new Goal(random.Next(ledger.Part.Cells.Length), random.Next(2) == 0);
                    var cases = new CaseSplit(ledger, goal, ledger.Proven.Side(goal));
                    for (int step = 0; step < 9 && !cases.IsOver; step++)
                    {
                        if (random.Next(component.ColumnCount) is var j && random.Next(3) == 0
                            && cases.Box.Lower[j] < cases.Box.Upper[j])
                        {
                            cases.Split(j, cases.Box.Lower[j], random.Next(2) == 0);
                        }
                        else if (Any() is not { } equation || (cases.Narrow(equation) && random.Next(4) == 0))
                        {
                            cases.Close(Any());
                        }
                    }

                    long before = ledger.Proven.Side(goal);
                    ledger.Prove(cases);
                    Array.ForEach([.. new[] { Any() }.OfType<ImpliedEquation>()], ledger.Prove);
                    tightened += ledger.Proven.Side(goal) == before ? 0 : 1;
                }

                Assert.All(tables, table => Assert.All(ledger.Part.Cells.Index(), own => Assert.InRange(
                    table[own.Item] - ledger.Part.Floor(
                        own.Index), ledger.Proven.Lower[own.Index], ledger.Proven.Upper[own.Index])));
            }
        });
        Assert.True(tightened > 20);
    }

    [Fact]
    public void False_multipliers_and_unfinished_cases_are_rejected()
    {
        var ledger = Open(RandomProblems.Table([2, 2], [1, 2, 3, 4], "all-1"), asOnePart: false).Parts[0].Ledger;
        var (goal, matrix) = (new Goal(0, true), ledger.Matrix(default));
        var foreign = ImpliedEquation.Of(new SparseMatrix([new Equation([0], null, 1)], 4), [1]);
        Assert.Null(ImpliedEquation.Of(matrix, [.. matrix.Totals.Select(_ => long.MinValue)]));
        Assert.Null(ImpliedEquation.Of(matrix, [1]));
        Assert.Null(ImpliedEquation.On(ledger.Lattice(default), [1, 0, 0, 0]));
        ledger.Prove(foreign);
        foreach (var equation in new[] { null, foreign, ImpliedEquation.Of(matrix, [.. matrix.Totals.Select(_ => 1L)]) })
        {
            var cases = new CaseSplit(ledger, goal, 2);
            ledger.Prove(cases);
            cases.Close(equation);
            ledger.Prove(cases);
        }

        Assert.Equal(3, ledger.Proven.Side(goal));
        Assert.Throws<InvalidOperationException>(() => ledger.Trust(goal, 1));
        Assert.Throws<InvalidOperationException>(() => ledger.Trust(Goal.AnyTable, 0));
    }

    private static PartLedgers Open(Problem problem, bool asOnePart) => asOnePart
        ? new PartLedgers(RestatedQuestion.Open(problem, CellSelection.All(problem)), null, null, false)
        : new PartLedgers(
            RestatedQuestion.On(problem, CellSelection.All(problem), true, default), ReducedProblem.Finite(problem, default),
            null, false);
}
