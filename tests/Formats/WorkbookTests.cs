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

    public void Dispose() => scratch.Dispose();

    private string Cells(Xlsx workbook)
    {
        var (shape, counts, _) = TableReader.Read(InputFile.Open(workbook.Save(scratch["w.xlsx"])), new ReadOptions());
        return string.Join(' ', counts.Cells.Zip(
            counts.Counts, (cell, count) => $"{string.Join(',', shape.Labels(shape.LevelsOf(cell)))}={count}"));
    }
}
