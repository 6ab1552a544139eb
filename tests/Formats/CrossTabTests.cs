using Shuttle.Kernels;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Disclosure.Protect;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Workbooks;

namespace Shuttle.Tests.Formats;

/// <summary>What <c>protect</c> writes, read back as an outsider gets it.</summary>
public sealed class CrossTabTests : IDisposable
{
    private const string Towns = "town,county,band,count\nAsh,North,big,11\nBirch,North,small,1\nCedar,South,big,14\n"
        + "Dove,South,small,9\nElm,South,big,20\nFir,North,small,7\n";

    private static readonly string[] Odd = ["-10 to -1", "=1+1", "'=a", "_x0041_", "@home", "a, \"b\"", "<b>&", "007", "count"];

    private readonly Scratch scratch = new();

    [Fact]
    public void A_workbook_of_cross_tabs_reads_back_as_the_figures_that_were_written() => Needs.ForSeeds(120, seed =>
    {
        var random = new RandomStream(seed);
        Variable[] variables = [.. "area age sex".Split().Take(1 + random.Next(3)).Select(name =>
            new Variable(name, [.. Odd.OrderBy(_ => random.Next(1000)).Take(2 + random.Next(3))]))];
        int[] first = [0], pair = [0, 1];
        variables[0] = variables[0] with
        {
            Groups =
                random.Next(3) switch { 0 => null, 1 => [new("North", pair)], _ => [new("North", pair), new("Isle", first)] },
        };
        var shape = new TableShape(variables);
        int[][] tables = shape.Rank == 3 && seed % 2 == 0 ? [[0, 1], [0, 2]] : [[.. Enumerable.Range(0, shape.Rank)]];
        long[] counts = [.. Enumerable.Range(0, shape.CellCount).Select(_ => (long)random.Next(50))];
        (SuperCell Block, decimal? Value)[] figures = [.. PublishableCells.Of(shape, tables)
            .Where(block => block.Mask() != 0 || seed % 3 > 0)
            .Select(block => (block, random.Next(5) == 0 ? null : (decimal?)block.Cells(shape).Sum(cell => counts[cell])))];
        string[] across = [.. variables.Select(variable => variable.Name).Where(_ => random.Next(2) == 0).Reverse()];
        var problem = new Problem(shape, [], [], [], null);
        string Key(TableShape of, SuperCell block, decimal? value) =>
            $"{string.Join(';', of.Variables.Zip(block.Labels(of), (v, label) => $"{v.Name}={label}").Order())} {value}";
        File.WriteAllBytes(scratch["w.xlsx"], new TableLayout { IsWorkbook = true, Across = across }.Print(problem, figures));
        var loaded = ProblemLoader.Load(Releases.Source("--release", scratch["w.xlsx"], "--strict", "--flat"));
        Assert.Equal(
            figures.Select(figure => Key(shape, figure.Block, figure.Value)).Order(),
            loaded.Published.Select(figure =>
                Key(loaded.Problem.Shape, figure.Figure.Block, figure.IsWithheld ? null : figure.Figure.Lower))
                .Distinct().Order());
        Assert.Equal(
            variables.Select(variable => variable.Levels.Length).Order(),
            loaded.Problem.Shape.Variables.Select(variable => variable.Levels.Length).Order());
        Assert.Empty(loaded.Leaks);
    });

    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.xlsx")]
    public void Labels_that_look_like_formulas_stay_text_and_come_back_unchanged(string name)
    {
        var shape = new TableShape([new Variable("change", Odd)]);
        (SuperCell, decimal?)[] figures = [.. Odd.Select((_, level) => (new SuperCell([[level]]), (decimal?)level))];
        var layout = new TableLayout { IsWorkbook = name.EndsWith('x') };
        File.WriteAllBytes(scratch[name], layout.Print(new Problem(shape, [], [], [], null), figures));
        Assert.Equal(Odd, ProblemLoader.Load(Releases.Source("--release", scratch[name])).Problem.Shape.Variables[0].Levels);
        Assert.True(layout.IsWorkbook || File.ReadLines(scratch[name]).All(line => !"=+-@".Contains(line[0])));
    }

    [Theory]
    [InlineData("out.csv", false)]
    [InlineData("out.xlsx", true)]
    public void Two_groupings_in_parent_columns_are_both_published_and_both_protected(string name, bool asCrossTabs)
    {
        string[] hierarchies = ["--hierarchy", "town=county", "--hierarchy", "town=band"];
        byte[] Protect() => Published([scratch.Write("t.csv", Towns), .. hierarchies], name, asCrossTabs ? [] : null);
        File.WriteAllBytes(scratch[name], Protect());
        Assert.Equal("Birch=0..8 Fir=0..8", Releases.Bounds(Releases.Source(["--release", scratch[name], .. hierarchies])));
        Assert.Equal(File.ReadAllBytes(scratch[name]), Protect());
    }

    [Fact]
    public void Subtotals_stand_before_their_parts_under_a_title_and_a_legend()
    {
        string table =
            scratch.Write("t.csv", "county,town,sex,count\nN,Ash,f,11\nS,Cove,f,14\nN,Bay,f,12\nS,Dale,f,9\nN,Ash,m,7\n");
        var book = Workbook.Of(new InputFile("w.xlsx", Published([table, "--hierarchy", "town=county"], "w.xlsx", [])));
        Assert.Equal(["Table 1", "Subtotals"], book.Sheets.Select(sheet => sheet.Name));
        Assert.Equal(
            [
                "Table 1. Count by town and sex", "x marks a figure that is hidden to protect confidentiality.", "sex,Total,f,m",
                "town", "Total,53,46,7", "N,30,23,7", "Ash,18,11,7", "Bay,12,12,0", "S,23,23,0", "Cove,14,14,0", "Dale,9,9,0",
            ],
            book.Sheets[0].Rows.Select(row => string.Join(',', row.Fields)));
    }

    [Theory]
    [InlineData("area,2020,,2021,,Total/,f,m,f,m,/Ash,x,4,3,2,10/Bay,5,6,7,8,26", "--grid", "Ash,2020,f=1")]
    [InlineData(",2020,2020,2021,2021/area,f,m,f,m/Ash,x,4,3,5/Bay,9,2,3,5/Total,11,6,6,10", "--grid", "Ash,2020,f=2")]
    [InlineData(",sex,f,m,Total/r,d,,,/N,a,x,4,5/,b,2,2,4", "", "N,a,f=1")]
    [InlineData("Visits/x marks a figure that is hidden to protect confidentiality.//sex,f,Total,m/area,,,/a,x,5,4", "", "a,f=1")]
    public void Headers_of_several_rows_are_read_as_variables(string file, string option, string expected)
    {
        string path = scratch.Write("r.csv", file.Replace('/', '\n'));
        var source = Releases.Source(["--release", path, "--flat", .. option == "" ? [] : new[] { option }]);
        Assert.StartsWith(expected, Releases.Bounds(source));
    }

    [Theory]
    [InlineData("sector,turnover,n_obs/a,900,1/b,150,12/c,210,14", "--variables sector", "the column 'n_obs'")]
    [InlineData("sector,turnover,k/a,900,1/b,150,12/c,210,4", "--variables sector", "the column 'k'")]
    [InlineData("sector,status,turnover/a,u,900/b,s,150/c,s,210", "", "the column 'status'")]
    [InlineData("sector,turnover/a,900/b,150/b,20/c,210", "", "several rows for one cell")]
    [InlineData("sector,turnover,n_obs/a,900,1/b,150,12/c,210,14", "--ignore n_obs", null)]
    [InlineData("sector,turnover/a,900/b,150/c,210", "", null)]
    public void Amounts_are_not_judged_by_their_size_where_their_contributors_are_known(string file, string options, string? sign)
    {
        string[] arguments = [scratch.Write("t.csv", file.Replace('/', '\n')), "--amounts", "--count-column", "turnover",
            .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        var refusal = Record.Exception(() => Published(arguments, "out.csv", null));
        Assert.True(sign is null ? refusal is null : refusal is InputException && refusal.Message.Contains(sign), $"{refusal}");
    }

    public void Dispose() => scratch.Dispose();

    private static byte[] Published(string[] arguments, string output, string[] across)
    {
        var settings = new ProtectSettings(new DisclosurePolicy { Small = 2 }) { Output = output, Across = across };
        return ProtectRequest.For(Releases.Source(arguments), settings, Here.Threads()).Run(Here.Threads()).Attachments[0].Bytes;
    }
}
