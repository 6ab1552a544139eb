using System.IO.Compression;
using System.Text;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Formats;

public class TableFileTests
{
    private const string Clean = "town,sex,count\nKöln,f,1234\nKöln,m,0\n01,f,12\nNA,m,3\n";
    private const string Expected = "town=Köln/01/NA sex=f/m 1234 0 12 0 0 3";

    public static TheoryData<string> Variants => [
        Clean.Replace("\n", "\r\n", StringComparison.Ordinal),
        Clean.Replace('\n', '\r').TrimEnd(),
        Clean.Replace(',', ';'),
        Clean.Replace(',', '\t'),
        $"sep=;\n{Clean.Replace(',', ';')}",
        Clean.Replace(",", " , ", StringComparison.Ordinal),
        Clean.Replace("count", "FREQ", StringComparison.Ordinal),
        Clean.Replace("\n", ",,\n,,,,\n\n", StringComparison.Ordinal),
        $"Table 1: people, by town\n\n{Clean}\nSource: the census\n",
        $"People,,\n{Clean}{Clean[..15]}",
        Clean.Replace("1234", "\"1,234\"", StringComparison.Ordinal).Replace(",12\n", ",12.0\n", StringComparison.Ordinal)
            .Replace(",3", ",3e0", StringComparison.Ordinal),
        Clean.Replace("1234", "1 000\nKöln,f,234", StringComparison.Ordinal),
        "\"\",\"town\",\"sex\",\"Freq\"\n\"1\",\"Köln\",\"f\",1234\n\"2\",\"Köln\",\"m\",0\n"
            + "\"3\",\"01\",\"f\",12\n\"4\",\"NA\",\"m\",3\n",
        $"{Clean}Köln,Total,1234\nTOTAL,f,1246\nTotal,,1249\n",
        "town\tsex\tFreq\n1\tKöln\tf\t1234\n2\tKöln\tm\t0\n3\t01\tf\t12\n4\tNA\tm\t3\n",
        $"{Clean}All,All,1249\n"];

    [Theory]
    [MemberData(nameof(Variants))]
    public void An_ordinary_variant_reads_as_the_clean_file(string text) =>
        Assert.Equal(Expected, Read(Encoding.UTF8.GetBytes(text)));

    [Theory]
    [InlineData("poor", "POOR", true)]
    [InlineData("poor", "poor.", true)]
    [InlineData("under 18", "under18", true)]
    [InlineData("1", "\uFF11", true)]
    [InlineData("caf\u00E9", "cafe", true)]
    [InlineData("caf\u00E9", "caff", false)]
    [InlineData("1.5", "15", false)]
    public void Levels_that_look_alike_are_pointed_out(string first, string second, bool alike)
    {
        var levels = new Tables.Formats.LevelIndex("a");
        Assert.Equal((0, 1), (levels.Add(first), levels.Add(second)));
        Assert.Equal(alike, levels.TwinRemark() is not null);
    }

    [Fact]
    public void Encodings_are_found_with_or_without_a_mark()
    {
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1 })
        {
            Assert.Equal(Expected, Read(encoding.GetBytes(Clean)));
            Assert.Equal(Expected, Read([.. encoding.Preamble, .. encoding.GetBytes(Clean)]));
        }
    }

    [Fact]
    public void Records_grids_and_workbooks_give_the_same_table()
    {
        const string Table = "a=x/y b=1/2 2 1 0 1";
        Assert.Equal(Table, Read("a,b\nx,1\nx,2\ny,2\nx,1\n"u8.ToArray()));
        Assert.Equal(
            Table, Read("id,b,a\n7,1,x\n8,2,x\n9,2,y\n10,1,x\n"u8.ToArray(), new ReadOptions { Variables = ["A", "b"] }));
        Assert.Equal("v1=x/y v2=1/2 2 1 0 1", Read("x,1\nx,2\ny,2\nx,1\n"u8.ToArray(), new ReadOptions { NoHeader = true }));
        Assert.Equal(Table, Read("a\\b,1,2,Total\nx,2,1,3\ny,0,1,1\nTotal,2,2,4\n"u8.ToArray(), new ReadOptions { Grid = true }));
        Assert.Equal(Table, Read("a\tb\n1\tx\t1\n2\tx\t2\n3\ty\t2\n4\tx\t1\n"u8.ToArray()));
        Assert.Equal(
            "row=x/y column=1/2 2 1 0 1", Read("1\t2\nx\t2\t1\ny\t0\t1\n"u8.ToArray(), new ReadOptions { Grid = true }));
        Assert.Equal(Table, Read(Workbook("A title", "", "a,b,Count", "x,1,2", "x,2,1", "y,2,1")));
    }

    [Theory]
    [InlineData("a,count\nx,1\ny,-2\n", "t.csv:3: the count '-2' is negative")]
    [InlineData("a,count\nx,1.5\n", "t.csv:2: the count '1.5' is not a whole number")]
    [InlineData("a,count\nx,1.234\n", "t.csv:2: the count '1.234' is ambiguous")]
    [InlineData("a;count\nx;1,234\n", "t.csv:2: the count '1,234' is ambiguous")]
    [InlineData("a,count\nx,1e30\n", "over the limit")]
    [InlineData("a,count\nx,1\ny,1,234\nz,2\n", "t.csv:3: the row has 3 fields")]
    [InlineData("a,count\n\"x\ny\",1\nz,\n", "t.csv:4: the count is empty")]
    [InlineData("a,count\n5\",1\n6\",2\n", "t.csv:2: field 1 has a stray quote")]
    [InlineData("a,count\nx,1\ny,2\nTotal,4\n", "t.csv:4: this total is 4 but its cells add up to 3")]
    [InlineData("a,b,count\nx,1,1\n,2,1\n", "t.csv:3: 'a' is empty")]
    [InlineData("a,b,Anzahl\nx,1,10\nx,2,7\ny,1,3\n", "'Anzahl' looks like counts")]
    [InlineData("a,persons,share\nx,10,0.5\nTotal,17,1\ny,7,0.4\n", "t.csv:3: this looks like a total")]
    [InlineData("Table 1,by year\na,2019,2020\nx,1,2\ny,3,4\n", "t.csv:1: this may be a title")]
    [InlineData("Study,ABC\narm,0,1\ndrug,9,1\nplacebo,3,7\n", "t.csv:1: this may be a title")]
    [InlineData(",u,v\nx,1,2\ny,3,4\n", "use --grid")]
    [InlineData("a,count,freq\nx,1,1\n", "choose with --count-column")]
    [InlineData("\n\n", "is empty")]
    public void Bad_input_names_the_line_and_the_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(Encoding.UTF8.GetBytes(text))).Message);

    [Fact]
    public void Counts_under_another_name_are_pointed_out_when_their_column_is_left_out()
    {
        List<string> notes = [];
        Read("a,b,persons\nx,1,30\nx,2,7\ny,1,12\n"u8.ToArray(), new ReadOptions { Variables = ["a"], Note = notes.Add });
        Assert.Contains("if 'persons' holds counts", Assert.Single(notes));
    }

    [Fact]
    public void A_table_past_the_grids_limit_is_read_as_a_list_of_its_cells()
    {
        string text = $"a,b,c,count\n{string.Concat(Enumerable.Range(0, 5000).Select(i => $"{i},{i},{i},1\n"))}";
        var shape = TableReader.Read(new InputFile("t.csv", Encoding.UTF8.GetBytes(text)), new ReadOptions()).Shape;
        Assert.Equal((false, 5000, 125e9), (shape.IsGrid, shape.CellCount, shape.GridSize));
    }

    internal static byte[] Workbook(params string[] rows)
    {
        const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"",
            Office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Cell(string text) =>
            int.TryParse(text, out _) ? $"<c><v>{text}</v></c>"
            : text is ['#', ..] ? $"<c t=\"e\"><v>{text}</v></c>"
            : $"<c t=\"inlineStr\"><is><t>{text}</t></is></c>";
        using var stream = new MemoryStream();
        using (var zip = new ZipArchive(stream, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                var entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
                entry.LastWriteTime = new DateTime(2020, 1, 1);
                using var writer = new StreamWriter(entry.Open());
                writer.Write(xml);
            }

            Add(
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r=\"{Office}\"><sheets><sheet name=\"S\" sheetId=\"1\" "
                    + $"r:id=\"r1\"/></sheets></workbook>");
            Add(
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\"><Relationship "
                    + $"Id=\"r1\" Type=\"{Office}/worksheet\" Target=\"worksheets/sheet1.xml\"/></Relationships>");
            Add(
                "xl/worksheets/sheet1.xml",
                $"<worksheet {Main}><sheetData>"
                    + string.Concat(rows.Select(row => $"<row>{string.Concat(row.Split(',').Select(Cell))}</row>"))
                    + "</sheetData></worksheet>");
        }

        return stream.ToArray();
    }

    private static string Read(byte[] bytes, ReadOptions options = null)
    {
        var table = TableReader.Read(new InputFile("t.csv", bytes), options ?? new ReadOptions());
        return string.Join(
            ' ',
            [
                .. table.Shape.Variables.Select(v => $"{v.Name}={string.Join('/', v.Levels)}"),
                .. table.Counts.ToDense(table.Shape.CellCount).Select(count => $"{count}")]);
    }
}
