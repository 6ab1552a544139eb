using Shuttle.Tables.Library;

namespace Shuttle.Tests.Commands;

public sealed class ProtectTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("out.csv", "--small 2")]
    [InlineData("out.xlsx", "--small 2 --min-width 5")]
    [InlineData("out.csv", "--small 6 --min-width 30%")]
    public void The_published_file_reads_back_as_safe_and_its_proof_verifies(string name, string rules)
    {
        string[] release = ["--release", scratch[name]], proof = ["--proof", scratch["proof"]];
        var made = Here.Shuttle(
            ["protect", "examples/visits.csv", "--output", scratch[name], "--format", "json", .. proof, .. rules.Split()]);
        var audit = Here.Shuttle(["audit", .. release, "--fail-on-disclosure", "--format", "json", .. rules.Split()]);
        Assert.Equal((0, 0, 0), (made.ExitCode, audit.ExitCode, Here.Shuttle(["verify", .. release, .. proof]).ExitCode));
        Assert.Equal(false, (bool?)Here.Shuttle(["verify", .. release, .. proof, "--format", "json", .. rules.Split()])
            .Json["disclosure"]);
        Assert.Equal((int)made.Json["primaries"] + (int)made.Json["secondaries"], audit.Json["cells"].AsArray().Count);
        Assert.Equal((double)made.Json["cost"], (double)made.Json["costLowerBound"]);
    }

    [Theory]
    [InlineData("year,r,c,count\n2024,a,p,2\n2024,a,q,10\n2024,b,p,10\n2024,b,q,10\n", "", 30)]
    [InlineData("r,c,count\na,p,2\na,q,10\nb,p,10\nb,q,10\n", "--min-width 60% --zeros hide", 30)]
    [InlineData("r,count\na,2\n", "", 0)]
    public void Odd_tables_get_their_cheapest_pattern(string table, string options, int cost)
    {
        string[] job =
            ["protect", scratch.Write("t.csv", table), "--small", "2", "--output", scratch["out.csv"], "--format", "json"];
        var ran = Here.Shuttle([.. job, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        Assert.True(ran.ExitCode == 0, ran.Error);
        Assert.Equal(cost, (int)ran.Json["cost"]);
    }

    [Fact]
    public void Two_lone_cells_in_a_row_do_not_protect_each_other()
    {
        string table = scratch.Write("t.csv", "r,c,count\na,x,1\na,y,1\na,z,50\nb,x,5\nb,y,6\nb,z,60\n");
        Assert.Equal(
            0, Here.Shuttle("protect", table, "--small", "2", "--fixed", "totals", "--output", scratch["out.csv"]).ExitCode);
        Assert.Contains("a,z,x", File.ReadAllLines(scratch["out.csv"]));
    }

    [Fact]
    public void Threads_and_silos_choose_the_same_pattern_for_a_hierarchy()
    {
        var random = new Shuttle.Kernels.RandomStream(1);
        string table = scratch.Write("t.csv", "area,job,count\n" + string.Concat(
            from area in Enumerable.Range(0, 12)
            from job in Enumerable.Range(0, 5)
            select $"d{area},j{job},{random.Next(20)}\n"));
        string tree = scratch.Write(
            "areas.csv", "region,area\n" + string.Concat(Enumerable.Range(0, 12).Select(area => $"r{area / 4},d{area}\n")));
        string[] rules = ["--hierarchy", $"area={tree}", "--small", "2"];
        string Published(params string[] runner)
        {
            Assert.Equal(0, Here.Shuttle(["protect", table, "--output", scratch["out.csv"], .. rules, .. runner]).ExitCode);
            return File.ReadAllText(scratch["out.csv"]);
        }

        Assert.Equal(Published("--threads", "1"), Published("--silos", "2"));
        Assert.Equal(0, Here.Shuttle(["audit", "--release", scratch["out.csv"], "--fail-on-disclosure", .. rules]).ExitCode);
    }

    [Fact]
    public void A_parent_column_is_published_with_its_subtotals()
    {
        string table = scratch.Write("t.csv", "region;area;sex;count\nN;a;f;1\nN;a;m;9\nN;b;f;7\nN;b;m;8\nS;c;f;12\nS;c;m;4\n");
        string[] rules = ["--hierarchy", "area=region", "--small", "2"];
        Assert.Equal(0, Here.Shuttle(["protect", table, "--output", scratch["out.csv"], .. rules]).ExitCode);
        Assert.Superset(
            new HashSet<string> { "N,b,m,x", "N,Total,f,8", "S,c,m,4" }, File.ReadAllLines(scratch["out.csv"]).ToHashSet());
        Assert.Equal(0, Here.Shuttle(["audit", "--release", scratch["out.csv"], "--fail-on-disclosure", .. rules]).ExitCode);
    }

    [Fact]
    public void Linked_tables_are_protected_together()
    {
        string bySex = scratch.Write(
            "sex.csv", "area,sex,count\nn,f,9\nn,m,8\nn,Total,17\ns,f,1\ns,m,0\ns,Total,1\ne,f,20\ne,m,9\ne,Total,29\n");
        string byAge = scratch.Write(
            "age.csv", "area,age,count\nn,old,10\nn,young,7\ns,old,1\ns,young,0\ne,old,14\ne,young,15\nTotal,old,25\n");
        string[] job = ["--release", bySex, "--release", byAge, "--small", "2", "--output", scratch["out.csv"]];
        Assert.Equal(0, Here.Shuttle(["protect", .. job]).ExitCode);
        var cells = Here.Shuttle("bounds", "--release", scratch["out.csv"], "--cells", "area=s,age=old", "--format", "json")
            .Json["cells"];
        Assert.Equal(0, (int)cells[0]["lower"]);
        Assert.True((int)cells[0]["upper"] > 2);
    }

    [Fact]
    public void A_jj_file_changes_only_in_its_statuses()
    {
        string[] cells =
            ["1.5 1 u 0 99 1 1 0", "7 7 s 0 99 0 0 0", "0 0 z 0 99 0 0 0", "4.25 9 s 0 99 0 0 0", "12.75 20 s 0 99 0 0 0"];
        string text = $"0\r\n5\r\n{string.Concat(cells.Select((cell, j) => $"{j}  {cell}\r\n"))}"
            + "1\r\n0 5 : 4 (-1) 0 (1) 1 (1) 2 (1) 3 (1)\r\n";
        var ran = Here.Shuttle("protect", scratch.Write("in.jj", text), "--output", scratch["out.jj"], "--format", "json");
        Assert.Equal((0, 7), (ran.ExitCode, (int)ran.Json["cost"]));
        Assert.Equal(text.Replace("7 7 s", "7 7 m", StringComparison.Ordinal), File.ReadAllText(scratch["out.jj"]));
        Assert.True(OperatingSystem.IsWindows() || !File.GetUnixFileMode(scratch["out.jj"]).HasFlag(UnixFileMode.OtherRead));
        Assert.Equal(0, Here.Shuttle("protect", scratch["in.jj"], "--small", "5", "--output", scratch["out.jj"]).ExitCode);
        Assert.Contains("4.25 9 u", File.ReadAllText(scratch["out.jj"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_cell_beyond_help_is_named_and_nothing_is_written()
    {
        // The cells that the file does not list may be impossible, and so are not hidden.
        string table = scratch.Write("t.csv", "r,c,count\na,x,1\nb,y,9\n");
        var ran =
            Here.Shuttle("protect", table, "--small", "2", "--fixed", "c=y", "--fixed", "r=a", "--output", scratch["out.csv"]);
        Assert.Equal(5, ran.ExitCode);
        Assert.Contains("a, Total is fixed", ran.Output, StringComparison.Ordinal);
        Assert.False(File.Exists(scratch["out.csv"]));
    }

    [Fact]
    public void Labels_stay_text_and_the_page_says_that_it_is_confidential()
    {
        string table = scratch.Write("t.csv", "r,c,count\n=1+1,<b>,1\n=1+1,y,7\nb,<b>,8\nb,y,9\n");
        Assert.Equal(0, Here.Shuttle(
            "protect", table, "--small", "2", "--output", scratch["out.csv"], "--report", scratch["r.html"]).ExitCode);
        Assert.Contains("'=1+1,<b>,x", File.ReadAllLines(scratch["out.csv"]));
        string page = File.ReadAllText(scratch["r.html"]);
        Assert.DoesNotContain("<b>", page, StringComparison.Ordinal);
        Assert.Contains("confidential", page, StringComparison.OrdinalIgnoreCase);
    }

    [Theory]
    [InlineData("r,c,n;a|b,p,1;a|b,q,20;a,p,9;a,q,30;b,p,19;b,q,31", "", "would not read back as safe")]
    [InlineData("r,c,n;a,p,1;a,q,20;b,p,9;b,q,30", "--release TOTAL --mark x=1", "would not read back as hidden")]
    [InlineData("count,c;a,p;a,q;a,q;a,q;b,p;b,p;b,p;b,q;b,q;b,q", "--records", "the table would not read back: ")]
    [InlineData("r,c,n;Total,p,1;Total,q,20;b,p,9;b,q,30", "--total-is-level", "would take for its total")]
    [InlineData("r,c,n;a,p,1.5;a,q,20;b,p,9;b,q,30", "--amounts --proof PROOF", "proofs for counts")]
    [InlineData("r,c,n;a,p,1;a,q,20;b,p,9;b,q,30", "--proof PROOF.vipr", "VIPR")]
    [InlineData("r,c,n;a,p,1;a,q,20;b,p,9;b,q,30", "", "name a .csv or .xlsx", "out.jj")]
    public void Each_refusal_names_its_cause_and_writes_nothing(
        string rows, string options, string cause, string name = "out.csv")
    {
        options = options.Replace("TOTAL", scratch.Write("total.csv", "r,count\nTotal,60\n"), StringComparison.Ordinal)
            .Replace("PROOF", scratch["proof"], StringComparison.Ordinal);
        var ran = Here.Shuttle([
            "protect", scratch.Write("t.csv", rows.Replace(';', '\n')), "--small", "2", "--output", scratch[name],
            .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        Assert.Equal((2, ""), (ran.ExitCode, ran.Output));
        Assert.Contains(cause, ran.Error, StringComparison.Ordinal);
        Assert.Equal(["t.csv", "total.csv"], Directory.GetFiles(scratch[""]).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void The_library_refuses_a_table_that_would_not_read_back_as_safe()
    {
        string table = scratch.Write("t.csv", "r,c,n\na|b,p,1\na|b,q,20\na,p,9\na,q,30\nb,p,19\nb,q,31\n");
        var refusal = Assert.Throws<InvalidDataException>(() => FiberProtection.Of(new() { Table = table }, new() { Small = 2 }));
        Assert.Contains("would not read back as safe", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Chosen_margins_are_written_as_a_release()
    {
        var chosen = Here.Shuttle(
            "protect", "examples/visits.csv", "--choose-margins", "--output", scratch["out.csv"], "--format", "json");
        Assert.Equal("[district][age]", (string)chosen.Json["spec"]);
        Assert.Equal(["district", "age"], chosen.Json["leftOut"][0]["margin"].AsArray().Select(name => (string)name));
        Assert.Equal(
            [["district"], ["age"]], FiberProtection.ChooseMargins(new() { Table = Here.Example("visits.csv") }, new()));
        Assert.Contains("Total,65+,29", File.ReadAllLines(scratch["out.csv"]));
    }
}
