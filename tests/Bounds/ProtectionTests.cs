using Shuttle.Kernels;
using Shuttle.Tables.Disclosure.Protect;

namespace Shuttle.Tests.Bounds;

/// <summary>Suppression patterns against the best of all patterns, each judged by every table that fits it.</summary>
public class ProtectionTests
{
    private const int MostOpen = 11;

    [Fact]
    public void A_finished_run_is_safe_and_costs_no_more_than_any_safe_pattern()
    {
        int found = 0, hopeless = 0;
        Needs.ForSeeds(240, seed =>
        {
            var asked = Drawn(seed);
            var (result, judge) = (asked.Run(Here.Threads()), new EveryPattern(asked));
            long? least = judge.LeastCost();
            Assert.True(result.Complete || asked.Insiders);
            Assert.True(result.Unprotectable.Length == 0 || least is null);
            Assert.Equal(result.Complete, result.Secondaries is not null || result.Unprotectable.Length > 0);
            if (result.Secondaries is not null)
            {
                Assert.True(judge.IsSafe(result.Secondaries));
                Assert.InRange(least.Value, result.CostLowerBound, result.Cost);

                // Hiding more can give a total away to its own contributor, and then the search does not claim the least.
                Assert.True(result.CostLowerBound == result.Cost || asked.Insiders);
                Assert.Equal(result.Cost, result.Secondaries.Sum(entry => asked.Entries[entry].Cost));
            }

            (found, hopeless) = (found + (least > 0 ? 1 : 0), hopeless + (least is null ? 1 : 0));
        });

        Assert.InRange(found, 60, 240);
        Assert.InRange(hopeless, 10, 180);
    }

    [Fact]
    public void At_equal_cost_inner_cells_go_before_totals()
    {
        var problem = RandomProblems.Table([3, 3], [1, 7, 8, 6, 5, 9, 4, 7, 6], "all-0");
        var entries = Entries(problem, (block, value) =>
            new DraftEntry(new Figure(block, 0, Problem.Unbounded), value, 1, CellRole.Candidate));
        entries[0] = entries[0] with { Role = CellRole.Hidden, Protection = new Protection(1) };
        var result = new SuppressionProblem(Bare(problem), entries, 1, null, false).Run(Here.Threads());
        Assert.Equal([1, 1, 1], result.Secondaries.Select(entry => entries[entry].IfHidden.Block.CellCount(problem.Shape)));
    }

    [Fact]
    public void Chosen_margins_are_safe_and_each_one_left_out_exposes_its_cell() => Needs.ForSeeds(40, seed =>
    {
        var random = new RandomStream(seed, 5);
        int[] levels = seed % 2 == 0 ? [2, 2, 2] : [2, 3, 2];
        long[] counts = [.. Enumerable.Range(0, levels.Aggregate((a, b) => a * b)).Select(_ => random.Next(2) * random.Next(3L))];
        counts[0] = 1;
        var problem = Bare(RandomProblems.Table(levels, counts, "all-0"));
        var cells = new CellSelection(problem.Observed.Cells, []);
        var asked = new MarginsQuestion(problem, cells, [.. cells.Cells.Select(_ => new Protection(0))], null, false);
        var result = asked.Run(Here.Threads());
        int[] Disclosed(int[][] margins) => BruteForce.Tables(asked.With(margins)) is var tables
            ? Array.FindAll(cells.Cells, cell => tables.TrueForAll(table => table[cell] == counts[cell]))
            : [];
        Assert.Empty(Disclosed(result.Chosen));
        foreach (int mask in Enumerable.Range(0, 8))
        {
            int[] margin = [.. Enumerable.Range(0, 3).Where(v => (mask >> v) % 2 == 1)];
            var cause = Array.Find(result.Refused, own => own.Variables.All(margin.Contains));
            Assert.Equal(cause is null, Array.Exists(result.Chosen, own => margin.All(own.Contains)));
            Assert.True(cause is null || Disclosed([.. result.Chosen, margin]).Contains(cause.Cell));
        }
    });

    private static Problem Bare(Problem problem, long cap = Problem.Unbounded) =>
        new(problem.Shape, [], [], [], problem.Observed) { MaxCount = cap };

    private static DraftEntry[] Entries(Problem problem, Func<SuperCell, long, DraftEntry> entry) =>
    [
        .. PublishableCells.Of(problem.Shape, [[.. Enumerable.Range(0, problem.Shape.Rank)]])
            .Select(block => entry(block, problem.Observed.Sum(block.Cells(problem.Shape)))),
    ];

    // Two-way, three-way and hierarchical tables, with every kind of protection, and with insiders.
    private static SuppressionProblem Drawn(int seed)
    {
        var random = new RandomStream(seed, 4);
        var (levels, cap) = (seed % 3) switch { 0 => (new[] { 2, 3 }, 5), 1 => ([2, 2, 2], 2), _ => ([3, 2], 5) };
        long[] counts = [.. Enumerable.Range(0, levels.Aggregate((a, b) => a * b)).Select(_ => random.Next(cap + 1L))];
        var plain = RandomProblems.Table(levels, counts, "all-0");
        var variables = plain.Shape.Variables;
        variables[0] = seed % 3 == 2 ? variables[0] with { Groups = [new("pair", [0, 1]), new("alone", [2])] } : variables[0];
        var problem = new Problem(new TableShape(variables), [], [], [], plain.Observed) { MaxCount = cap };
        var entries = Entries(problem, (block, value) =>
            new DraftEntry(
                new Figure(block, 0, Problem.Unbounded), value, random.Next(2) == 0 ? value : random.Next(4), CellRole.Fixed));
        var share = new Protection(0) { Share = (1 + random.Next(10)) * Protection.Whole / 10 };
        int[] order = [.. Enumerable.Range(0, entries.Length)];
        random.Shuffle<int>(order);

        // In three ways, a few cells at random can seldom move, so the inner ones are taken first.
        order = seed % 3 == 1
            ? [.. order.OrderBy(entry => entries[entry].IfHidden.Block.Levels.Count(own => own is null))]
            : order;
        foreach (var (place, entry) in order.Take(MostOpen).Index())
        {
            long value = entries[entry].Value, reach = random.Next(cap / 2 + 1);
            var protection = place > seed % 4 / 2 ? null : random.Next(2) == 0
                ? (seed % 7 is 1 or 3 ? share : new Protection(1 + reach))
                : new Protection(0, Math.Max(0, value - reach), value + random.Next(2));
            entries[entry] =
                entries[entry] with { Role = protection is null ? CellRole.Candidate : CellRole.Hidden, Protection = protection };
        }

        return new SuppressionProblem(problem, entries, 1, null, Insiders: seed % 5 == 0)
        {
            OfSecondaries = (seed % 7) switch { 0 => new Protection(2), 1 or 2 => share, _ => null },
        };
    }

    /// <summary>The range of each entry under each pattern, from a list of all tables.</summary>
    private sealed class EveryPattern
    {
        private readonly SuppressionProblem asked;
        private readonly int[] open;
        private readonly Intervals[] ranges;

        public EveryPattern(SuppressionProblem asked)
        {
            var (problem, entries) = (asked.Problem, asked.Entries);
            (this.asked, open) =
                (asked, [.. Enumerable.Range(0, entries.Length).Where(entry => entries[entry].Role != CellRole.Fixed)]);
            ranges = [.. Enumerable.Range(0, 1 << open.Length).Select(_ => Intervals.Empty(open.Length))];
            int[][] cells = [.. open.Select(entry => problem.Cells.Where(cell =>
                BruteForce.Holds(entries[entry].IfHidden.Block, problem.Shape, cell)).ToArray())];
            Figure[] kept = [.. entries.Where(entry => entry.Role == CellRole.Fixed)
                .Select(entry => new Figure(entry.IfHidden.Block, entry.Value, entry.Value))];
            foreach (long[] table in BruteForce.Tables(
                new Problem(problem.Shape, [], kept, [], null) { MaxCount = problem.MaxCount }))
            {
                long[] values = Array.ConvertAll(cells, own => own.Sum(cell => table[cell]));
                int differing = Enumerable.Range(0, open.Length).Sum(i => values[i] == entries[open[i]].Value ? 0 : 1 << i);
                Include(differing, values);
            }

            // A table that fits a pattern fits every larger one.
            foreach (var (bit, mask) in from bit in Enumerable.Range(0, open.Length)
                                        from mask in Enumerable.Range(0, ranges.Length)
                                        select (bit, mask))
            {
                if (!ranges[mask].IsEmpty(0))
                {
                    Include(mask | (1 << bit), ranges[mask].Lower);
                    Include(mask | (1 << bit), ranges[mask].Upper);
                }
            }
        }

        public long? LeastCost() => Enumerable.Range(0, ranges.Length)
            .Select(mask =>
                open.Where((entry, i) => (mask >> i) % 2 == 1 && asked.Entries[entry].Role == CellRole.Candidate).ToArray())
            .Where(IsSafe).Min(secondaries => (long?)secondaries.Sum(entry => asked.Entries[entry].Cost));

        public bool IsSafe(int[] secondaries)
        {
            var (entries, shape) = (asked.Entries, asked.Problem.Shape);
            int[] hidden = [.. Enumerable.Range(0, open.Length)
                .Where(i => entries[open[i]].Role == CellRole.Hidden || secondaries.Contains(open[i]))];
            int mask = hidden.Sum(i => 1 << i);
            int[] CellsOf(int i) => entries[open[i]].IfHidden.Block.Cells(shape);
            bool IsLone(int i) =>
                asked.Insiders && entries[open[i]] is { Value: 1, IfHidden.Block.Names: null } && CellsOf(i).Length == 1;
            bool Holds(int i, int known) => (entries[open[i]].Protection ?? asked.OfSecondaries)
                ?.IsMetBy(ranges[mask & ~known].Lower[i], ranges[mask & ~known].Upper[i]) ?? true;

            // A total whose only part that can move is the insider's own cell is no secret from them.
            bool IsOwn(int i, int lone) => CellsOf(i).Contains(CellsOf(lone)[0]) && hidden.All(other => other == lone
                || entries[open[other]].IfHidden.Block.Names is not null || CellsOf(other) is not [var cell]
                || !CellsOf(i).Contains(cell)
                || ranges[mask].Lower[other] == ranges[mask].Upper[other]);
            return hidden.All(i => Holds(i, 0) && hidden.All(lone => !IsLone(lone) || IsOwn(i, lone) || Holds(i, 1 << lone)));
        }

        private void Include(int mask, long[] values)
        {
            for (int i = 0; i < values.Length; i++)
            {
                ranges[mask].Include(i, values[i]);
            }
        }
    }
}
