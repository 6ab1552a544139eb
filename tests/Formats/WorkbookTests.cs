using System.Text;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Formats;

public sealed class WorkbookTests : IDisposable
{
    private readonly Scratch scratch = new();

    [Fact]
    public void A_merged_label_belongs_to_every_row_that_it_spans_and_a_merged_title_to_none() => Assert.Equal(
        "a,u=1 a,v=2 b,u=3 b,v=7",
        Cells(new Xlsx("Cases by group,,", "g,h,count", "a,u,1", ",v,2", "b,u,3", ",v,7.000000000000001")
        {
            Merges = ["A1:C1", "A3:A4", "A5:A6"],
        }));

    [Theory]
    [InlineData("#REF!,#REF!", "w.xlsx:3: cell A3 holds the error '#REF!'")]
    [InlineData("b,#DIV/0!", "w.xlsx:3: cell B3 holds the error '#DIV/0!'")]
    [InlineData("b,=B2+1", "w.xlsx:3: cell B3 is a formula that was never calculated")]
    [InlineData("b,=B2+1=0", "w.xlsx:3: cell B3 is a formula that was never calculated")]
    public void A_cell_without_a_value_is_named(string row, string message) => Assert.Contains(
        message,
        Assert.Throws<InputException>(() => Cells(new Xlsx("g,count", "a,1", row, "c,3") { AsksForCalculation = true })).Message);

    [Fact]
    public void A_calculated_formula_is_its_result_even_if_that_is_zero() =>
        Assert.Equal("a=1 c=2", Cells(new Xlsx("g,count", "a,1", "b,=B2-1=0", "c,=B2+1=2")));

    [Fact]
    public void A_figure_merged_over_two_cells_is_not_counted_twice() => Assert.Contains(
        "cell B3 is merged",
        Assert.Throws<InputException>(() => Cells(new Xlsx("g,count", "a,4", "b,") { Merges = ["B2:B3"] })).Message);

    [Fact]
    public void Labels_are_the_same_text_exactly_when_their_normal_forms_are()
    {
        Assert.SkipWhen("\u00E9".Normalize(NormalizationForm.FormD).Length == 1, "this host has no ICU to compare with");
        string[] labels = ["Z\u00FCrich", "Zu\u0308rich", "\u1EC7", "e\u0302\u0323", "\uD55C\uAC00", "\u212B", "\u30AC"];
        Assert.All(labels, label => Assert.Equal(label.Normalize(NormalizationForm.FormD), Spelling.Canonical(label)));
        Assert.Equal("New York", Spelling.Canonical("New\u00A0York"));
    }

    [Theory]
    [InlineData("format", "cell B3 shows 'x', but holds 2")]
    [InlineData("row", "cell B3 is in a hidden row, but holds 2")]
    [InlineData("row in LibreOffice", "cell B3 is in a hidden row, but holds 2")]
    [InlineData("column", "cell C2 is in a hidden column, but holds 71")]
    [InlineData("sheet", "the hidden sheet 'S2' holds numbers")]
    [InlineData("rule", "a conditional format shows a mark in B2:B4")]
    public void A_number_that_is_only_out_of_sight_is_a_disclosure(string how, string why)
    {
        var plain = new Xlsx("g,count,raw", "a,9~,71", "b,2~,12", "c,x,35", "d,x,48", "Total,20~,99");
        var workbook = how switch
        {
            "format" => plain with { Format = "[<5]\"x\";0" },
            "row" => plain with { HiddenRow = 3 },
            "row in LibreOffice" => plain with { HiddenRow = 3, Rewrite = xml => xml.Replace("hidden=\"1\"", "hidden=\"true\"") },
            "column" => plain with { HiddenColumn = 3 },
            "sheet" => plain with { HiddenSheet = new Xlsx("g,count", "c,4") },
            _ => plain with { MaskedRange = "B2:B4" },
        };
        var run = Here.Shuttle("audit", "--release", workbook.Save(scratch["w.xlsx"]), "--fail-on-disclosure");
        Assert.Equal(5, run.ExitCode);
        Assert.Contains(why, run.Output);
        Assert.Empty(ProblemLoader.Load(new ProblemSource { Releases = [plain.Save(scratch["p.xlsx"])] }).Leaks);
    }

    [Fact]
    public void A_total_that_was_never_calculated_is_not_taken_as_hidden() => Assert.Contains(
        "cell B4 is a formula that was never calculated",
        Assert.Throws<InputException>(() => Audits.Run(
            new ProblemSource
            {
                Releases = [new Xlsx("g,count", "a,9", "b,x", "Total,=B2+2").Save(
                scratch["w.xlsx"])]
            })).Message);

    [Fact]
    public void Strict_Open_XML_is_read() => Assert.Equal("a=1 b=2", Cells(new Xlsx("g,count", "a,1", "b,2")
    {
        Rewrite = xml => xml.Replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
            .Replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
    }));

    [Fact]
    public void An_empty_cell_in_the_far_corner_is_not_walked_to_and_a_value_there_is_refused()
    {
        static Xlsx With(string contents) => new("g,count", "a,1")
        {
            Rewrite = xml =>
                xml.Replace("</sheetData>", $"<row r=\"1048576\"><c r=\"XFD1048576\">{contents}</c></row></sheetData>"),
        };
        Assert.Equal("a=1", Cells(With("")));
        Assert.Contains("reaches to XFD1048576", Assert.Throws<InputException>(() => Cells(With("<v>1</v>"))).Message);
    }

    [Theory]
    [InlineData("g,h,count/a,u,2/a,v,0/a,Total,2", "", "a,*=2")]
    [InlineData("g,count/a,1/b,5", "", "several sheets with the same columns")]
    [InlineData("Contents/All about groups", "", "a=0..9")]
    [InlineData("g,people/a,2/b,7/c,3", "", "w.xlsx#S2:1: no column is called count")]
    [InlineData("g,people/a,2/b,7/c,3", "--ignore S2", "a=0..9")]
    public void Every_sheet_of_a_release_is_read(string second, string option, string expected)
    {
        var book = new Xlsx("g,count", "a,x", "b,x", "Total,9") { OtherSheet = new Xlsx(second.Split('/')) };
        Assert.Contains(expected, Releases.Bounds(Releases.Source(
            ["--release", book.Save(scratch["w.xlsx"]), .. option.Split(' ', StringSplitOptions.RemoveEmptyEntries)])));
    }

    [Fact]
    public void The_sheets_comments_and_caches_that_were_not_read_are_listed()
    {
        var book = new Xlsx("g,count", "a,x", "b,x", "Total,9")
        {
            OtherSheet = new Xlsx("g,count", "a,2"),
            Rewrite = xml => xml.Replace(
                "<c t=\"inlineStr\"><is><t>x</t></is></c>", "<c t=\"str\"><f>IF(2&lt;5,\"x\",2)</f><v>x</v></c>"),
            Parts = new()
            {
                ["xl/comments1.xml"] = "<comments><comment ref=\"B2\"><text><t>was 2</t></text></comment></comments>",
                ["xl/pivotCache/pivotCacheRecords1.xml"] = "<records/>",
            },
        };
        Assert.Equal(
            ["sheet 'S2'", "xl/pivotCache/pivotCacheRecords1.xml", "cell B2 of S1", "the comment on B2"],
            ProblemLoader.Load(Releases.Source("--release", $"{book.Save(scratch["w.xlsx"])}#S1")).Unused
                .Where(part => part.MayBearOnFigures).Select(part => part.Place));
    }

    public void Dispose() => scratch.Dispose();

    private string Cells(Xlsx workbook)
    {
        var (shape, counts, _) = TableReader.Read(InputFile.Open(workbook.Save(scratch["w.xlsx"])), new ReadOptions());
        return string.Join(' ', counts.Cells.Zip(
            counts.Counts, (cell, count) => $"{string.Join(',', shape.Labels(shape.LevelsOf(cell)))}={count}"));
    }
}
