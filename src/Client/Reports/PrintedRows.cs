using Shuttle.Client.Terminal;
using Shuttle.Tables.Formats.Workbooks;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Reports;

/// <summary>A table to publish, in long form: a row for each cell and total, and one mark for whatever is hidden.</summary>
internal sealed class PrintedRows(Problem problem)
{
    public const string Mark = "x";

    private readonly ItemLabels labels = new(problem, new CellSelection([], []));

    private readonly string total = problem.Shape.Variables
        .Any(variable => variable.Levels.Contains("Total", StringComparer.OrdinalIgnoreCase)) ? "*" : "Total";

    public string[] Variables => labels.Variables;

    public string[] Labels(SuperCell block) =>
        [.. labels.InColumns(block.Labels(problem.Shape)).Select(label => label == "*" ? total : label)];

    /// <param name="figures">A value of null is hidden.</param>
    public byte[] Bytes(IReadOnlyCollection<(SuperCell Block, decimal? Value)> figures, bool asWorkbook)
    {
        string[] header = [.. Variables, problem.Amounts is null ? "count" : "value"];
        using var stream = new MemoryStream();
        if (asWorkbook)
        {
            WorkbookWriter.Write(stream, figures.Count < WorkbookWriter.MostRows
                ? figures.Select(
                    figure => (object[])[.. Labels(figure.Block).Select(Messages.Printable), figure.Value as object ?? Mark])
                    .Prepend([.. header.Select(Messages.Printable)])
                : throw new InputException("--output: the table has more rows than a worksheet; name a .csv file"));
            return stream.ToArray();
        }

        using (var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" })
        {
            var csv = new CsvWriter(writer);
            csv.Labels(header).EndRow();
            foreach (var (block, value) in figures)
            {
                csv.Labels(Labels(block)).Labels(value is null ? Mark : $"{value}").EndRow();
            }
        }

        return stream.ToArray();
    }
}
