using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Tests.Disclosure;

/// <summary>Insiders, relative widths and small sums against brute force, and the lines that explain them.</summary>
public sealed class AuditRuleTests : IDisposable
{
    private readonly Scratch scratch = new();

    [Fact]
    public void Insiders_learn_exactly_what_brute_force_lets_them()
    {
        int found = 0;
        Needs.ForSeeds(120, seed =>
        {
            var (problem, hidden, tables) = Suppressed(seed, knowsTable: seed % 2 == 0);
            var rules = new DisclosurePolicy { Insiders = true, MinWidth = 1 + (seed % 3 / 2) };
            var result = Ask(rules, problem, hidden).Run(Here.Threads());
            bool IsSafe(IEnumerable<long[]> fitting, int cell) =>
                fitting.Max(t => t[cell]) - fitting.Min(t => t[cell]) >= rules.MinWidth;
            var expected = from own in hidden
                           let fitting = tables.FindAll(table => table[own] == 1)
                           where fitting.Count > 0 && (problem.Observed?.Sum([own]) ?? 1) == 1
                           from other in hidden
                           where other != own && IsSafe(tables, other) && !IsSafe(fitting, other)
                           select (own, other);
            Assert.Equal(expected.Order(), result.Insiders.Select(own => (problem.Shape.NumberOf(own.Own), hidden[own.Item]))
                .Order());
            found += result.Insiders.Length > 0 ? 1 : 0;
        });
        Assert.InRange(found, 20, 110);
    }

    [Fact]
    public void Relative_widths_match_brute_force() => Needs.ForSeeds(100, seed =>
    {
        var (problem, hidden, tables) = Suppressed(seed, knowsTable: seed % 2 == 0);
        var rules = new DisclosurePolicy { MinShare = (1 + (seed % 5)) / 5m };
        Verdict Judge(int cell) => (tables.Min(table => table[cell]), tables.Max(table => table[cell])) is var (lower, upper)
            && lower == upper
            ? Verdict.Disclosed
            : upper - lower < rules.MinShare * (problem.Observed?.Sum([cell]) ?? upper) ? Verdict.Narrow : Verdict.Safe;
        Assert.Equal(hidden.Select(Judge), Ask(rules, problem, hidden).Run(Here.Threads()).Verdicts);
    });

    [Fact]
    public void Every_smallest_set_in_a_line_with_a_known_small_total_is_a_group()
    {
        int partial = 0;
        Needs.ForSeeds(150, seed =>
        {
            var (problem, hidden, tables) = Suppressed(seed, knowsTable: false);
            var groups = (Ask(new() { Small = 4 }, problem, hidden) with { VerdictsOnly = false }).Run(Here.Threads()).Groups
                .Select(group => (Cells: group.Levels.Select(cell => problem.Shape.NumberOf(cell)).ToArray(), group.Total))
                .ToList();
            bool IsKnown(int[] cells) => tables.DistinctBy(table => cells.Sum(cell => table[cell])).Count() == 1;
            Assert.All(groups,
                group => Assert.All(tables, table => Assert.Equal(group.Total, group.Cells.Sum(cell => table[cell]))));
            foreach (int[] line in Enumerable.Range(0, 2).SelectMany(v =>
                hidden.Where(cell => !IsKnown([cell])).GroupBy(cell => problem.Shape.LevelOf(cell, v))
                    .Select(line => line.ToArray())))
            {
                var known = Enumerable.Range(1, (1 << line.Length) - 1)
                    .Select(set => line.Where((_, i) => ((set >> i) & 1) == 1).ToArray()).Where(IsKnown).ToList();
                foreach (int[] set in known
                    .Where(set => known.Count(other => other.All(set.Contains)) == 1 && set.Sum(cell => tables[0][cell]) <= 4))
                {
                    Assert.Contains(groups, group => group.Cells.SequenceEqual(set));
                    partial += set.Length < line.Length ? 1 : 0;
                }
            }
        });
        Assert.True(partial > 5, $"{partial}");
    }

    [Fact]
    public void A_report_opens_with_its_reading_says_why_and_draws_the_table_by_verdict()
    {
        string[] job = ["audit", "--release", "examples/districts.csv", "--hierarchy", "area=examples/districts.hrc"];
        string text = Here.Shuttle(job).Output, page = Here.Shuttle([.. job, "--format", "html"]).Output;
        Assert.StartsWith("Variables: area (5 levels, 2 subtotals), sex (2 levels).\nTotals: Total. Marks: x = hidden.", text);
        Assert.Contains("Brook, f = Uplands 34 − Ashby 33 = 1", text);
        Assert.Contains("Brook, f = Uplands 34", page);
        Assert.Contains("<td class=\"sum\">34</td>", page);
        Assert.Contains("<td class=\"unsafe\">x<small>disclosed [1, 1]</small>", page);
        Assert.Contains("<td class=\"safe\">x<small>safe [0, 7]</small>", page);
        Assert.Equal(2, Here.Shuttle(job[..3]).ExitCode);
    }

    [Fact]
    public void A_proof_of_a_hierarchical_release_is_verified_with_the_same_options()
    {
        string[] job = ["--release", scratch.Write("r.csv", "a,count\nA,x\nA1,x\nB,9\nB1,x\nB2,8\nTotal,12\n"), "--hierarchy",
            "a=prefix",
            "--proof", scratch["p.proof"], "--format", "json"];
        string Bounds(string command) => string.Join(' ', Here.Shuttle([command, .. job]).Json["cells"].AsArray()
            .Select(cell => $"{cell["lower"]}-{cell["upper"]}"));
        Assert.Equal(("3-3 1-1 3-3", "3-3 1-1 3-3"), (Bounds("audit"), Bounds("verify")));
    }

    public void Dispose() => scratch.Dispose();

    private static AuditQuestion Ask(DisclosurePolicy rules, Problem problem, int[] hidden) =>
        AuditQuestion.Of(problem, new CellSelection(hidden, []), [.. hidden.Select(_ => new Protection(0))], rules);

    // A table of 3 × 4 with its totals. Half of the seeds hide two squares that share a row, and the others any cells.
    private static (Problem Problem, int[] Hidden, List<long[]> Tables) Suppressed(int seed, bool knowsTable)
    {
        var random = new Random(seed);
        long[] counts = [.. Enumerable.Range(0, 12).Select(_ => (long)random.Next(4))];
        var table = RandomProblems.Table([3, 4], counts, "all-1");
        int[] hidden = random.Next(2) == 0 ? [0, 1, 2, 3, 4, 5, 10, 11] : [.. table.Cells.Where(_ => random.Next(3) > 0)];
        var problem = new Problem(
            table.Shape,
            [.. table.Margins.Select((margin, m) => margin with { Published = table.MarginCounts(m) })],
            [.. table.Cells.Except(hidden)
                .Select(cell => new Figure(SuperCell.OfCell(table.Shape, cell), counts[cell], counts[cell]))],
            [],
            knowsTable ? table.Observed : null);
        return (problem, hidden, BruteForce.Tables(problem));
    }
}
