using System.Text;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Formats;

/// <summary>The formats in which offices serve their tables.</summary>
public sealed class CubeTests : IDisposable
{
    private const string PcAxis = """
        CHARSET="ANSI";
        LANGUAGES="en","sv";
        TITLE="People by area; "
        "and sex";
        STUB="area";
        STUB[sv]="ort";
        HEADING="sex";
        VALUES("area")="Whole land","North","Åre","Bay, The","Cove";
        VALUES("sex")="f","m";
        CODES("area")="0","1","11","12","2";
        HIERARCHIES("area")="0","0":"1","1":"11","1":"12","0":"2";
        ELIMINATION("area")="Whole land";
        DATA=
        20 21
        16 21
        ".." 9
        14 12
        4 "-";
        """;

    private const string JsonStat = """
        {"version": "2.0", "class": "dataset", "id": ["area", "freq", "measure"], "size": [4, 1, 2],
         "role": {"metric": ["measure"]},
         "dimension": {
           "area": {"category": {"index": {"n": 0, "b": 2, "a": 1, "c": 3}, "child": {"n": ["a", "b"]},
                                 "label": {"n": "North", "a": "Ash", "b": "Bay", "c": "Cove"}}},
           "freq": {"category": {"label": {"A": "annual"}}},
           "measure": {"category": {"index": ["people", "income"]}}},
         "value": {"0": 16, "1": 40.5, "3": 11.25, "4": 14, "5": 77, "6": 9, "7": 12}, "status": {"2": "c"}}
        """;

    private readonly Scratch scratch = new();

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("iso-8859-1", "\r\n")]
    public void A_PC_Axis_file_gives_its_totals_hierarchy_and_marks(string encoding, string lineEnd)
    {
        File.WriteAllBytes(scratch["t.px"], Encoding.GetEncoding(encoding).GetBytes(PcAxis.ReplaceLineEndings(lineEnd)));
        Assert.Equal("Åre,f=2", Releases.Bounds(Releases.Source("--release", scratch["t.px"], "--flat")));
    }

    [Fact]
    public void A_true_table_in_PC_Axis_is_not_counted_twice()
    {
        var source = new ProblemSource { Table = scratch.Write("t.px", PcAxis.Replace("\"..\"", "2")), Margins = "all-1" };
        Assert.Equal(41, ProblemLoader.Load(source).Problem.Observed.Counts.Sum());
    }

    [Fact]
    public void Rows_that_a_keyed_PC_Axis_file_leaves_out_are_zero() => Assert.Equal("a,f=3", Bounds("t.px", """
        STUB="g";HEADING="s";VALUES("g")="a","b","c","Total";VALUES("s")="f","m";KEYS("g")=VALUES;
        DATA="a","." 4
        "c",5 1
        "Total",8 5;
        """));

    [Theory]
    [InlineData("4 \"-\";", "4;", "t.px: has 9 figures, and the VALUES of this PC-Axis file need 10")]
    [InlineData("HEADING=\"sex\";", "HEADING \"sex\";", "t.px:7: this is no statement of PC-Axis")]
    [InlineData("VALUES(\"sex\")", "VALUES(\"sx\")", "no VALUES for 'sex'")]
    [InlineData("DATA=", "DATUM=", "no DATA")]
    public void A_broken_PC_Axis_file_is_named(string right, string wrong, string message) =>
        Assert.Contains(message, Bounds("t.px", PcAxis.Replace(right, wrong)));

    [Fact]
    public void A_JSON_stat_file_gives_its_first_measure_and_lists_the_others()
    {
        Assert.Equal("Ash,annual=2", Bounds("t.json", JsonStat));
        var unused = ProblemLoader.Load(Releases.Source("--release", scratch["t.json"])).Unused;
        Assert.Equal("column 'income'", Assert.Single(unused, part => part.MayBearOnFigures).Place);
    }

    [Fact]
    public void A_bundle_of_JSON_stat_1_is_read() => Assert.Equal("a=1", Bounds("t.json", """
        {"dataset": {"dimension": {"id": ["g"], "size": [3], "g": {"category": {"index": ["a", "b", "Total"]}}},
                     "value": [null, 8, 9]}}
        """));

    [Theory]
    [InlineData("{\"a\": 1}", "is JSON, but no JSON-stat dataset")]
    [InlineData("{\"dimension\":\n [", "t.json:2: this is not valid JSON")]
    [InlineData(
        "{\"id\": [\"g\"], \"dimension\": {\"g\": {\"category\": {\"index\": [\"a\"]}}}, \"value\": [1, 2]}", "1 figures")]
    [InlineData("{\"id\": [\"g\"], \"dimension\": [3]}", "is not valid JSON-stat")]
    public void A_broken_JSON_stat_file_is_named(string text, string message) => Assert.Contains(message, Bounds("t.json", text));

    [Theory]
    [InlineData("OBS_VALUE,OBS_FLAG", "", "c")]
    [InlineData("OBS_VALUE,OBS_FLAG", ":", "bc")]
    [InlineData("OBS_VALUE: Observation,CONF_STATUS: Confidentiality", "0", "C: Confidential")]
    public void SDMX_has_its_figures_in_OBS_VALUE_and_a_flag_withholds_them(string columns, string value, string flag) =>
        Assert.Equal(
            "A,L=2", Bounds("t.csv", $"DATAFLOW,freq,size,{columns}\nX,A,S,40,\nX,A,M,12,\nX,A,L,{value},{flag}\nX,A,_T,54,"));

    [Fact]
    public void The_columns_of_SDMX_may_stand_in_any_order() =>
        Assert.Equal("L=2", Bounds("t.csv", "OBS_FLAG,OBS_VALUE,size\n,40,S\nc,,L\n,42,TOTAL"));

    public void Dispose() => scratch.Dispose();

    private string Bounds(string name, string text) => Releases.Bounds(Releases.Source("--release", scratch.Write(name, text)));
}
