using Shuttle.Tables.Library;
using static Shuttle.Tests.Support.RandomFirms;

namespace Shuttle.Tests.Disclosure;

/// <summary>
/// The rules for amounts against a direct calculation, and their patterns against an independent linear program.
/// </summary>
public sealed class AmountRuleTests : IDisposable
{
    private const double Tolerance = 1e-6;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Records_give_the_primary_cells_and_levels_of_the_formulas_and_a_pattern_that_keeps_them()
    {
        HashSet<string> seen = [];
        Needs.ForSeeds(40, seed =>
        {
            var firms = new RandomFirms(seed, isSparse: seed % 5 == 0);
            var result = FiberProtection.Of(firms.Source(scratch), firms.Options);
            AssertPrimaries(firms, result.Primaries);
            Assert.True(result.Safe);
            Assert.All(result.Cells, cell => Assert.Equal(cell.Value ?? firms.Value(cell.Levels), firms.Value(cell.Levels)));
            Assert.All(result.Primaries, cell => Assert.True(firms.Shortfall(Published(result), cell.Levels) <= Tolerance));
            Assert.All(firms.SumsOfHoldings(), sum => Assert.True(firms.Shortfall(Published(result), sum) <= Tolerance));
            seen.UnionWith(firms.SumsOfHoldings().Select(_ => "sum"));
            seen.UnionWith(result.Primaries.Select(cell => cell.Levels.Contains("*") ? "total" : cell.Rule));
        });
        Assert.Equal(["dominance", "min-contributors", "p-percent", "sum", "total"], seen.Order());
    }

    [Fact]
    public void A_holding_that_knows_all_the_cells_it_is_alone_in_cannot_narrow_any_other()
    {
        int spread = 0;
        Needs.ForSeeds(30, seed =>
        {
            var firms = new RandomFirms(seed, isSparse: seed % 3 > 0);
            var result = FiberProtection.Of(firms.Source(scratch), firms.Options with { Insiders = true });
            Assert.True(result.Safe);
            string[][] hidden = [.. result.Cells.Where(cell => cell.Value is null).Select(cell => cell.Levels.ToArray())];
            foreach (string[][] own in firms.LoneHoldings())
            {
                // A total of its own cells and published ones tells it nothing of anyone else.
                var others = firms.Cells.Where(cell => hidden.Any(cell.SequenceEqual) && !own.Any(cell.SequenceEqual)).ToList();
                var targets = result.Primaries.Where(figure => others.Exists(cell => Holds(figure.Levels, cell)));
                Assert.All(targets, figure => Assert.True(Tolerance >= firms.Shortfall(
                    [.. Published(result), .. own], figure.Levels, onlyAbove: own.Any(cell => Holds(figure.Levels, cell)))));
                spread += own.Length > 1 ? 1 : 0;
            }
        });
        Assert.True(spread > 0);
    }

    [Fact]
    public void Linked_tables_protect_the_sensitive_cells_of_their_joint_table_too() => Needs.ForSeeds(6, seed =>
    {
        var firms = new RandomFirms(seed, rank: 3);
        var options = firms.Options with { Tables = "[industry,region][industry,size][region,size]" };
        var result = FiberProtection.Of(firms.Source(scratch), options);
        Assert.True(result.Safe);
        Assert.All(result.Cells, cell => Assert.Contains("*", cell.Levels));
        var sensitive =
            firms.Cells.Concat(result.Cells.Select(cell => cell.Levels)).Where(cell => firms.Protection(cell) is not null);
        Assert.All(sensitive, cell => Assert.True(firms.Shortfall(Published(result), cell) <= Tolerance));
    });

    [Fact]
    public void A_summed_table_with_its_largest_contributions_is_judged_as_its_records_are() => Needs.ForSeeds(20, seed =>
    {
        var firms = new RandomFirms(seed);
        string Row(string[] figure)
        {
            decimal[] x = firms.Contributions(figure);
            string largest = string.Join(',', Enumerable.Range(0, 3).Select(rank => rank < x.Length ? $"{x[rank]}" : ""));
            return $"{Key(figure).Replace("*", "Total", StringComparison.Ordinal)},{x.Length},{firms.Value(figure)},{largest}\n";
        }

        var source = new FiberSource
        {
            Table = scratch.Write(
                "summed.csv", $"{firms.Header},firms,turnover,x1,x2,x3\n{string.Concat(firms.Figures.Select(Row))}"),
            Hierarchies = firms.Source(scratch).Hierarchies,
            CountColumn = "turnover",
            ContributorsColumn = "firms",
            Largest = ["x1", "x2", "x3"],
        };
        AssertPrimaries(firms, FiberProtection.Of(source, firms.Options).Primaries);

        // What it does not know of the smaller contributions may only add to the protection.
        string[] lines = [.. File.ReadLines(source.Table).Select(line => string.Join(',', line.Split(',')[..^2]))];
        var vague = source with { Table = scratch.Write("vague.csv", string.Join('\n', lines)), Largest = ["x1"] };
        var levels = FiberProtection.Of(vague, firms.Options).Primaries.ToDictionary(cell => Key(cell.Levels));
        Assert.All(
            firms.Figures.Where(figure => firms.Protection(figure) is not null),
            figure => Assert.True(levels[Key(figure)].UpperProtection >= firms.Protection(figure) - 1e-9m));
    });

    [Fact]
    public void An_audit_of_any_pattern_agrees_with_the_formulas_and_a_linear_program()
    {
        HashSet<string> seen = [];
        Needs.ForSeeds(60, seed =>
        {
            var (firms, random) = (new RandomFirms(seed), new Random(seed));
            var isHidden =
                firms.Figures.ToLookup(figure => random.NextDouble() < (firms.Protection(figure) is null ? 0.3 : 0.93));
            string Row(string[] figure, object text) => $"{Key(figure).Replace("*", "Total", StringComparison.Ordinal)},{text}\n";
            string release = $"{firms.Header},turnover\n" + string.Concat(isHidden[true].Select(figure => Row(figure, "x")))
                + string.Concat(isHidden[false].Select(figure => Row(figure, firms.Value(figure))));
            var source = firms.Source(scratch) with { Releases = [scratch.Write("release.csv", release)] };
            var audit = Fiber.From(source).Audit(firms.AuditOptions);

            // A subtotal that is published, and its only part, are one finding.
            var shown = isHidden[false].Where(figure => firms.Protection(figure) is not null).Select(Key).ToHashSet();
            Assert.Equal(shown.Count > 0, audit.InPlainSight.Count > 0);
            Assert.Subset(shown, audit.InPlainSight.Select(figure => Key(figure.Levels)).ToHashSet());
            foreach (var cell in audit.Cells)
            {
                var levels = cell.Bounds.Levels;
                Assert.Equal(firms.Protection(levels) is not null, cell.Primary);

                // Within the last decimal of the table, a verdict may be left undecided.
                if (cell.Primary)
                {
                    double shortfall = firms.Shortfall(isHidden[false], levels);
                    Assert.True(cell.Verdict == CellVerdict.Safe ? shortfall <= Tolerance
                        : cell.Verdict == CellVerdict.Undecided ? Math.Abs(shortfall) <= 1
                        : shortfall > 0);
                    seen.Add($"{cell.Verdict}");
                }
            }

            seen.Add($"{audit.Disclosure}");
            Assert.True(shown.Count == 0 || audit.Disclosure == true);
        });
        Assert.Superset(new HashSet<string> { "Safe", "Narrow", "Disclosed", "True", "False" }, seen);
    }

    private static IEnumerable<IReadOnlyList<string>> Published(FiberProtection result) =>
        result.Cells.Where(cell => cell.Value is not null).Select(cell => cell.Levels);

    private static void AssertPrimaries(RandomFirms firms, IReadOnlyList<SensitiveCell> primaries)
    {
        Assert.Equal(
            firms.Figures.Where(figure => firms.Protection(figure) is not null).Select(Key).Order(),
            primaries.Select(cell => Key(cell.Levels)).Order());
        foreach (var cell in primaries)
        {
            decimal level = firms.Protection(cell.Levels)!.Value;
            Assert.Equal(firms.Value(cell.Levels), cell.Value);
            Assert.Equal(level, cell.UpperProtection, 9);
            Assert.Equal(Math.Min(level, cell.Value), cell.LowerProtection, 9);
        }
    }
}
