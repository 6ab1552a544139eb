using System.Text;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Formats;

/// <summary>Tables as R, pandas, Genepop and 4ti2 write them.</summary>
public sealed class StatisticianFileTests : IDisposable
{
    private const string Trial = "arm,out: a,no=2 a,yes=9 b,no=8 b,yes=3";

    private readonly Scratch scratch = new();
    private readonly List<string> notes = [];

    [Theory]
    [InlineData("\"arm\" \"out\" \"Freq\"\n\"1\" \"a\" \"yes\" 9\n\"2\" \"b\" \"yes\" 3\n"
        + "\"3\" \"a\" \"no\" 2\n\"4\" \"b\" \"no\" 8\n")]
    [InlineData("arm out Freq\r\n1 a yes 9\r\n2 b yes 3\r\n3 a no 2\r\n4 b no 8\r\n")]
    [InlineData("  arm out  n\n    a yes  9\n    b yes  3\n    a  no  2\n    b  no  8.000000000000002\n")]
    [InlineData(",arm,out,count\nfirst,a,yes,9\nsecond,b,yes,2.9999999999999996\nthird,a,no,2\nlast,b,no,8\n")]
    [InlineData("\"arm\"\t\"out\"\t\"n\"\n\"p q\"\t\"a\"\t\"yes\"\t9\n\"r\"\t\"b\"\t\"yes\"\t3\n"
        + "\"s\"\t\"a\"\t\"no\"\t2\n\"t\"\t\"b\"\t\"no\"\t8\n")]
    public void Spaces_row_names_and_rounding_residue_change_nothing(string text) => Assert.Equal(Trial, Read(text));

    [Fact]
    public void Spaces_within_labels_stay()
    {
        Assert.Equal("a b,c: x \"y\",z, z=1", Read("\"a b\" \"c\"\n\"1\" \"x \\\"y\\\"\" \"z, z\"\n"));
        Assert.Equal("d,s: 0,5,a=1 1,5,b=1", Read("\"d\" \"s\"\n\"1\" 0,5 \"a\"\n\"2\" 1,5 \"b\"\n"));
        Assert.Equal("city: Los Angeles=1 New York=2", Read("city\nNew York\nLos Angeles\nNew York\n"));
        Assert.Equal("row,column: a,0=3 a,1=8 b,0=4 b,1=5", Read("\"0\" \"1\"\n\"a\" 3 8\n\"b\" 4 5\n", new() { Grid = true }));
    }

    [Theory]
    [InlineData(",Yes,No\nTreated,9,2\nControl,3,8\n", "--grid")]
    [InlineData(",sex,count\nnorth,f,3\nnorth,m,2\n", "more than once")]
    [InlineData(",sex,count\nnorth,f,3\nAll,m,3\n", "may be a total")]
    [InlineData("a,count\nx,7.00001\n", "not a whole number")]
    public void A_first_column_that_may_be_a_variable_is_not_skipped(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void A_level_called_Freq_is_no_header()
    {
        Assert.Equal("e,s: Freq,no=2 None,yes=1", Read("e,s\nNone,yes\nFreq,no\nFreq,no\n"));
        Assert.Equal("e,s: Freq,no=5 None,yes=4", Read("e,s,n\nNone,yes,4\nFreq,no,5\n"));
        Assert.Equal("e: None=4", Read("Exercise,2020\ne,Freq\nNone,4\n"));
    }

    [Fact]
    public void Missing_values_are_kept_or_dropped_as_told_and_otherwise_counted_in_a_note()
    {
        const string Records = "a,b,c\nx,y,NA\nx,NA,1\nz,,1\nx,y,1\nx,NA,1\n";
        ReadOptions options = new() { Variables = ["a", "b"] };
        Assert.Equal("a,b: x,NA=2 x,y=2 z,=1", Read(Records, options));
        Assert.Contains(notes, note => note.Contains("3 rows") && note.Contains("--missing"));
        Assert.Equal("a,b: x,NA=2 x,y=2 z,NA=1", Read(Records, options with { Missing = Missing.Level }));
        Assert.Equal("a,b: x,y=2", Read(Records, options with { Missing = Missing.Drop }));
        Assert.Equal("a: x=4", Read("a,n\nx,4\n,7\nTotal,11\n", new() { Missing = Missing.Drop }));
        Assert.Contains(notes, note => note.Contains("left out 1 row "));
        Assert.Throws<InputException>(() => Read("a,b\nx,NA\n", new() { Missing = Missing.Drop }));
    }

    [Fact]
    public void Two_columns_of_outcomes_are_one_variable() => Assert.Equal(
        "arm,response: a,no=2 a,yes=9 b,no=8 b,yes=3",
        Read("site,arm,no,yes\n1,a,2,4\n2,a,0,5\n1,b,8,3\n", new() { Outcomes = ["yes", "no"], Variables = ["arm"] }));

    [Theory]
    [InlineData("AA AB BA BB")]
    [InlineData("A/A A/b b/A b/b")]
    [InlineData("0|0 0|1 1|0 1|1")]
    [InlineData("101101 101099 099101 099099")]
    [InlineData("0 1 1 2")]
    public void Genotypes_in_one_column_are_split(string genotypes)
    {
        string rows = "g,count\n" + string.Concat(genotypes.Split().Select((genotype, i) => $"{genotype},{i + 1}\n"));
        long[] Counts(string text, Missing missing) => ProblemLoader.Load(new ProblemSource
        {
            Table = scratch.Write("g.csv", text),
            HardyWeinberg = true,
            Reading = new() { Missing = missing },
        }).Problem.Observed.ToDense(4);
        Assert.Equal([1, 0, 5, 4], Counts(rows, Missing.Unstated));
        Assert.Equal([1, 0, 5, 4], Counts(rows + "NA,3\n--,1\n", Missing.Drop));
        Assert.Contains("--missing", Assert.Throws<InputException>(() => Counts(rows + "NA,3\n", Missing.Unstated)).Message);
    }

    [Theory]
    [InlineData("0.5 1 2.25", "50 100 225", 100)]
    [InlineData("0,5 1 -2", "5 10 -20", 10)]
    [InlineData("0.1 0.30000000000000004 1e-04", "1000 3000 1", 10_000)]
    [InlineData("1,000 2,500", "", 0)]
    [InlineData("0.693147180559945 1", "", 0)]
    public void Decimals_are_scaled_exactly_or_not_at_all(string levels, string values, long scale)
    {
        var scores = Scores.Of(levels.Split());
        Assert.Equal((values, scale), (string.Join(' ', scores?.Values ?? []), scores?.Scale ?? 0));
    }

    [Fact]
    public void Genepop_takes_named_populations_and_notes_after_a_triangle()
    {
        List<Stratum> Strata(string text) => GenepopFile.Read(new InputFile("t.gen", Encoding.UTF8.GetBytes(text)), new());
        Assert.Equal(
            ["POP1 1 (north)", "POP1 2 (south, coast)", "POP1 3 (pop3)"],
            Strata("t\nPOP1\nPop north\na, 0102\nPOP south, coast\nb, 0102\npop\npop3 , 0102\n")
                .Select(stratum => $"{stratum.Locus} {stratum.Population}"));
        Assert.Equal([5, 0, 2, 6], Strata("t\n2\n5\n2 6\n3 May\nPop\n")[0].Problem.Observed.ToDense(4));
        Assert.Throws<InputException>(() => Strata("t\n2\n5 2\n2 6\n"));
        Assert.Throws<InputException>(() => Strata("t\n2\n5\n2 6\n1 1 1\n"));
    }

    [Fact]
    public void Relations_of_4ti2_may_be_numbers_and_no_column_may_be_free_below()
    {
        scratch.Write("m.mat", "3 2\n1 1\n1 0\n0 1\n");
        scratch.Write("m.rhs", "1 3\n5 1 2\n");
        scratch.Write("m.rel", "1 3\n-1 1 0\n");
        Problem Load() => ProblemLoader.Load(new ProblemSource { Matrix = scratch["m"] }).Problem;
        Assert.Equal([[1, 2], [2, 2], [3, 2]], BruteForce.Tables(Load()));
        scratch.Write("m.lb", "1 2\n0 *\n");
        Assert.Contains("m.lb:2", Assert.Throws<InputException>(Load).Message);
    }

    public void Dispose() => scratch.Dispose();

    private string Read(string text, ReadOptions options = null)
    {
        var (shape, counts, _) = TableReader.Read(
            new InputFile("t", Encoding.UTF8.GetBytes(text)), (options ?? new()) with { Note = notes.Add });
        var cells = counts.Cells.Zip(counts.Counts, (cell, n) => $"{string.Join(',', shape.Labels(shape.LevelsOf(cell)))}={n}");
        string names = string.Join(',', shape.Variables.Select(variable => variable.Name));
        return $"{names}: {string.Join(' ', cells.Order(StringComparer.Ordinal))}";
    }
}
