using Shuttle.Tables.Library;
using static Shuttle.Tests.Support.RandomFirms;

namespace Shuttle.Tests.Disclosure;

/// <summary>Contributors, marks, costs and earlier editions, as an office gives them.</summary>
public sealed class OfficeInputTests : IDisposable
{
    // A 3 by 3 table of counts with no small cell. The cheapest rectangle around (a, p) is that with (b, q).
    private static readonly int[] Counts = [10, 11, 50, 12, 13, 60, 70, 80, 90];

    private static readonly ProtectOptions Three = new() { MinContributors = 3, Threads = 1 };

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("a,h,-5,1", "in.csv:3: in 'v', '-5' is negative")]
    [InlineData("a,h,,1", "in.csv:3: in 'v', the amount is missing")]
    [InlineData("a,h,much,1", "in.csv:3: in 'v', the amount 'much' is not a number")]
    [InlineData("a,h,5,0", "in.csv:3: in 'w', a weight must be above 0")]
    [InlineData("a,h,5,", "in.csv:3: in 'w', a weight must be above 0")]
    [InlineData(",h,5,1", "in.csv:3: 'x' is empty")]
    [InlineData("Total,h,5,1", "in.csv:3: this row looks like a total")]
    [InlineData("a,h,900000000000000,2", "over the limit of 10^15")]
    public void A_record_that_cannot_be_judged_is_refused_with_its_line(string row, string message)
    {
        var source = Records($"x,h,v,w\nb,g,1,1\n{row}\nc,g,1,1\n") with { Contributor = "h", Weight = "w" };
        Assert.Contains(message, Refusal(source, Three));
    }

    [Theory]
    [InlineData("a,0,50,0,0", "there are no contributors")]
    [InlineData("a,2.5,50,30,10", "no whole number")]
    [InlineData("a,3,50,,", "the contribution is missing")]
    [InlineData("a,3,50,10,30", "from the largest down")]
    [InlineData("a,3,50,40,30", "over the amount of 50")]
    [InlineData("a,3,50,0,0", "the largest contribution is 0")]
    public void A_summed_row_that_contradicts_itself_is_refused(string row, string message)
    {
        var source = new FiberSource
        {
            Table = scratch.Write("in.csv", $"x,n,v,x1,x2\nb,9,90,10,10\n{row}\n"),
            CountColumn = "v",
            ContributorsColumn = "n",
            Largest = ["x1", "x2"],
        };
        Assert.Matches($"in.csv:3: .*{message}", Refusal(source, Three));
    }

    [Fact]
    public void A_rule_without_the_facts_that_it_needs_is_refused()
    {
        var summed = new FiberSource { Table = scratch.Write("s.csv", "x,n,v\na,1,5\nb,9,90\n"), CountColumn = "v" };
        Assert.Contains("--contributors-column", Refusal(summed with { Amounts = true, Variables = ["x"] }, Three));
        Assert.Contains("--largest", Refusal(summed with { ContributorsColumn = "n" }, new() { PPercent = 10 }));
        Assert.Contains("--min-contributors", Refusal(summed with { ContributorsColumn = "n" }, new() { Small = 2 }));
        Assert.Contains("--min-contributors", Refusal(Records("x,v\na,500\nb,900\n"), new() { Small = 2 }));
        Assert.Contains("--dominance", Refusal(Records("x,v\na,500\nb,900\n"), new() { Dominance = [(1, 0.85m)] }));
        var release = Fiber.From(new() { Releases = [scratch.Write("r.csv", "x,count\na,x\nb,x\nTotal,9\n")] });
        Assert.Contains("--sum", Assert.Throws<InvalidDataException>(() => release.Audit(new() { PPercent = 10 })).Message);
    }

    [Fact]
    public void A_holding_is_one_contributor_to_a_total_of_its_cells_however_its_name_is_typed()
    {
        const string Others = "b,p,i,10\nb,p,j,10\nb,p,k,10\nb,q,l,10\nb,q,m,10\nb,q,n,10\n";
        var source = Records($"x,y,h,v\na,p,Acme,70\na,p,g,10\na,q,ACME,90\na,q,g,10\n{Others}");
        var primaries = FiberProtection.Of(source with { Contributor = "h" }, Three).Primaries;
        Assert.Equal(["a,*", "a,p", "a,q"], primaries.Select(cell => Key(cell.Levels)).Order());
        Assert.Equal(2, FiberProtection.Of(source with { Variables = ["x", "y"] }, Three).Primaries.Count);
    }

    [Fact]
    public void A_figure_exactly_at_a_limit_passes_and_a_lone_zero_does_not()
    {
        var source = Records("x;v\na;100,0\na;50\na;10\nb;100\nb;50\nb;9,5\nc;0\nd;80\nd;10\nd;10\ne;300\ne;300\ne;300\n");
        var options = Three with { PPercent = 10, Dominance = [(1, 80)] };
        Assert.Equal(
            [("b", "p-percent", 0.5m), ("c", "min-contributors", 0)],
            FiberProtection.Of(source, options).Primaries.Select(cell => (Key(cell.Levels), cell.Rule, cell.UpperProtection)));
    }

    [Fact]
    public void Only_a_lone_contributor_is_an_insider_and_a_holding_knows_all_its_cells()
    {
        // Row a hides three cells. Any one of them known leaves two, but the first two together give the third away.
        FiberAudit Audit(string first, string second)
        {
            string records = $"x,h,v\na,{first},100\nb,{second},100\nc,k,500\nc,l,20\n";
            string release = scratch.Write("r.csv", "x,v\na,x\nb,x\nc,x\nTotal,720\n");
            var source = Records(records) with { Contributor = "h", Releases = [release] };
            return Fiber.From(source).Audit(new() { PPercent = 10, Insiders = true });
        }

        Assert.False(Audit("g", "h").Disclosure);
        Assert.Equal([CellVerdict.Safe, CellVerdict.Safe, CellVerdict.Insider], Audit("g", "g").Cells.Take(3)
            .Select(cell => cell.Verdict));
    }

    [Fact]
    public void The_sum_of_two_cells_that_one_holding_dominates_must_not_follow_from_their_total()
    {
        const string Others = "c,i,50\nc,j,50\nc,k,50\nd,l,90\nd,m,90\nd,n,90\n";
        string release = scratch.Write("r.csv", "x,v\na,x\nb,x\nc,150\nd,270\nTotal,620\n");
        FiberSource Source(string second) => Records($"x,h,v\na,g,100\nb,{second},100\n{Others}") with { Contributor = "h" };
        FiberAudit Audit(string second) =>
            Fiber.From(Source(second) with { Releases = [release] }).Audit(new() { PPercent = 10 });
        Assert.False(Audit("h").Disclosure);
        Assert.Equal("a|b", Key(Audit("g").Cells.Single(cell => cell.Verdict == CellVerdict.Disclosed).Bounds.Levels));
        Assert.Equal(["a", "b"], Hidden(FiberProtection.Of(Source("h"), new() { PPercent = 10 })));
        Assert.Equal(["a", "b", "c"], Hidden(FiberProtection.Of(Source("g"), new() { PPercent = 10 })));
    }

    [Fact]
    public void Records_are_tabulated_in_the_order_of_their_labels_and_audited_by_the_columns_of_the_release()
    {
        string records =
            "id,sector,x,v\n" + string.Concat(Enumerable.Range(0, 24).Select(i => $"{i},{"BA"[i % 4 / 2]},k{11 - (i % 4)},5\n"));
        var source = Records(records) with { Hierarchies = [("x", "sector")] };
        var cells = FiberProtection.Of(source with { Variables = ["x"] }, Three).Cells;
        Assert.Equal(["A", "k8", "k9", "B", "k10", "k11", "*"], cells.Select(cell => Key(cell.Levels)));
        Assert.Contains("--variables", Refusal(source, Three));

        string release = scratch.Write("r.csv", "x,v\nk8,x\nk9,x\nk10,30\nk11,30\nTotal,120\n");
        var audit = Fiber.From(Records(records) with { Releases = [release] }).Audit(new() { MinContributors = 7 });
        Assert.Equal((2, 2), (audit.Primaries.Count, audit.InPlainSight.Count));
    }

    [Fact]
    public void Marks_choose_the_primary_cells_and_a_column_of_costs_the_secondary_ones()
    {
        var source = Table(Counts, i => $"{(i == 0 ? "U" : "*")},{(i == 4 ? 1000 : 1.5)}", ",status,cost");
        var marked = source with { Primary = [("status", "u")], CostColumn = "cost" };
        var result = FiberProtection.Of(marked, new() { Fixed = ["totals"] });
        Assert.Equal(("a,p", "primary"), result.Primaries.Select(cell => (Key(cell.Levels), cell.Rule)).Single());
        Assert.Equal(4.5m, result.Cost);
        Assert.DoesNotContain("b,q", Hidden(result));
        Assert.Contains("no row", Refusal(marked with { Primary = [("status", "unsafe")] }, new()));
        Assert.Contains("--cost", Refusal(marked, new() { FewestCells = true }));
        Assert.Contains("--variables", Refusal(Table(Counts) with { Primary = [("x", "a")] }, new()));
    }

    [Fact]
    public void A_marked_total_is_primary()
    {
        string table = scratch.Write("t.csv", "x,y,s,count\na,p,,5\na,q,,6\nb,p,,7\nb,q,,8\na,Total,u,11\n");
        var result = FiberProtection.Of(new() { Table = table, Primary = [("s", "u")] }, new());
        Assert.Equal("a,*", Key(result.Primaries.Single().Levels));
        Assert.Contains("b,*", Hidden(result));
    }

    [Theory]
    [InlineData(90)]
    [InlineData(0)]
    public void What_an_earlier_edition_hid_stays_hidden_and_cannot_be_worked_out(int now)
    {
        string earlier = scratch.Write("earlier.csv", "Y,X,count\nr,c,x\nr,b,x\nr,a,4\nr,gone,x\nr,Total,30\n");
        var result = FiberProtection.Of(Table([.. Counts[..^1], now]), new() { Small = 2, Keep = [earlier] });
        Assert.Equal(["b,r", "c,r"], result.Primaries.Where(cell => cell.Rule == "keep").Select(cell => Key(cell.Levels)));
        string rows = string.Concat(result.Cells.Select(cell => $"{Key(cell.Levels)},{(object)cell.Value ?? "x"}\n"));
        var release = new FiberSource { Releases = [scratch.Write("new.csv", $"x,y,count\n{rows}")], Suppressed = (0, 1000) };
        var audit = Fiber.From(release).Audit(new());
        Assert.Equal((4, false), (audit.Cells.Count, audit.Disclosure));

        string other = scratch.Write("other.csv", "z,count\nk,x\nl,x\nTotal,9\n");
        Assert.Contains("none of its hidden figures", Refusal(Table(Counts), new() { Small = 2, Keep = [other] }));
    }

    [Fact]
    public void The_reports_say_why_each_primary_cell_is_sensitive_and_the_audit_agrees()
    {
        string[] job = ["examples/firms.csv", "--variables", "industry,region", "--sum", "turnover", "--contributor", "holding",
            "--min-contributors", "3", "--p-percent", "10", "--insiders", "--format", "json"];
        var cells = Here.Shuttle(["protect", .. job, "--output", scratch["out.csv"]]).Json["cells"].AsArray();
        var lone = cells.Single(cell => Key(cell["levels"].AsArray().GetValues<string>()) == "Metals,Coast");
        Assert.Equal("min-contributors", (string)lone["rule"]);
        Assert.Equal((decimal)lone["count"] / 10, (decimal)lone["lowerProtection"]);
        Assert.Equal((decimal)lone["count"] / 10, (decimal)lone["upperProtection"]);
        Assert.All(cells, cell => Assert.Equal((string)cell["status"] == "primary", cell["rule"] is not null));

        var audit = Here.Shuttle(["audit", .. job, "--release", scratch["out.csv"]]).Json;
        Assert.False((bool)audit["disclosure"]);
        Assert.Equal(
            cells.Count(cell => cell["rule"] is not null), audit["cells"].AsArray().Count(cell => (bool)cell["primary"]));
    }

    [Fact]
    public void The_page_has_a_title_its_inputs_the_policy_and_a_grid_for_each_table()
    {
        string records = scratch.Write("<in>.csv", File.ReadAllText(Here.Example("residents.csv")).Replace("Ash", "<b>Ash"));
        string page = Here.Shuttle(
            "protect", records, "--small", "2", "--tables", "[town,age][town,tenure][age,tenure]", "--output", scratch["out.csv"],
            "--format", "html").Output;
        Assert.Equal(3, page.Split("<table class=\"printed\">").Length - 1);
        Assert.All(
            ["<title>Protection report", "&lt;in&gt;.csv", "out.csv", "Sensitive:", "<h3>town by tenure</h3>", "&lt;b&gt;Ash"],
            text => Assert.Contains(text, page));
        Assert.DoesNotContain("<b>Ash", page);

        string release = scratch.Write("r.csv", "x,count\na,1\nb,9\nTotal,10\n");
        string audit = Here.Shuttle("audit", "--release", release, "--small", "2", "--format", "html").Output;
        Assert.Contains(">1<small>in plain sight</small>", audit);
    }

    [Fact]
    public void The_walk_through_gives_the_verdicts_that_it_shows()
    {
        string[] blocks = File.ReadAllText(Path.Join(Here.Root, "docs/publishing.md")).Split("```console\n$ shuttle ")[1..];
        Assert.Equal(5, blocks.Length);
        foreach (string[] lines in blocks.Select(block => block.Split('\n')))
        {
            string[] arguments =
                [.. lines[0].Split(' ').Select(word => Path.GetExtension(word) == ".xlsx" ? scratch[word] : word)];
            Assert.Contains(
                lines.First(line => line.Contains("SAFE:", StringComparison.Ordinal)), Here.Shuttle(arguments).Output);
        }
    }

    private static string[] Hidden(FiberProtection result) =>
        [.. result.Cells.Where(cell => cell.Value is null).Select(cell => Key(cell.Levels))];

    private static string Refusal(FiberSource source, ProtectOptions options) =>
        Assert.Throws<InvalidDataException>(() => FiberProtection.Of(source, options)).Message;

    private FiberSource Records(string text) => new() { Table = scratch.Write("in.csv", text), Sum = "v" };

    private FiberSource Table(int[] counts, Func<int, string> more = null, string moreColumns = "") => new()
    {
        Table = scratch.Write("table.csv", $"x,y,count{moreColumns}\n" + string.Concat(counts.Select((count, i) =>
            $"{"abc"[i / 3]},{"pqr"[i % 3]},{count}{(more is null ? "" : $",{more(i)}")}\n"))),
    };
}
