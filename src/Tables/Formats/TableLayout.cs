using Shuttle.Tables.Formats.Workbooks;

namespace Shuttle.Tables.Formats;

/// <summary>How a table is written for publication: as a list with a row for each figure, or as cross-tabs.</summary>
internal sealed record TableLayout
{
    /// <summary>The one mark for whatever is hidden, so that primary cells cannot be told from secondary ones.</summary>
    public const string Mark = "x";

    public bool IsWorkbook { get; init; }

    /// <summary>What the figures are called.</summary>
    public string FigureName { get; init; } = "count";

    /// <summary>The variables that go across in cross-tabs, none for each table's last; null for a list.</summary>
    public string[]? Across { get; init; }

    /// <summary>A hierarchy that the input had in columns of its own is in no other file, so it is published too.</summary>
    public Dictionary<string, LabelColumns> ParentColumns { get; init; } = [];

    /// <exception cref="InputException">Cross-tabs need a workbook, and variables that the table has.</exception>
    public static TableLayout For(LoadedProblem loaded, ProblemSource source, bool isWorkbook, string[]? across)
    {
        if (across is not null && !isWorkbook)
        {
            throw new InputException("--cross-tabs and --across write a sheet for each table, so name an .xlsx file as --output");
        }

        string[] variables = [.. loaded.Problem.Shape.Variables.Select(variable => variable.Name)];
        var hierarchies = loaded.Release?.Input.Rules.Hierarchies ?? [];
        return new TableLayout
        {
            IsWorkbook = isWorkbook,
            FigureName = source.Reading.CountColumn ?? "count",
            Across = across?.Select(name => variables[Names.Find(variables, name, "--across", "variable")]).Distinct().ToArray(),
            ParentColumns = hierarchies.Where(hierarchy => hierarchy.Tree?.Columns is not null)
                .DistinctBy(hierarchy => hierarchy.Variable)
                .ToDictionary(hierarchy => hierarchy.Variable, hierarchy => hierarchy.Tree!.Columns!),
        };
    }

    /// <param name="figures">A value of null is hidden.</param>
    public byte[] Print(Problem problem, IReadOnlyCollection<(SuperCell Block, decimal? Value)> figures)
    {
        if (Across is not null)
        {
            return WorkbookWriter.Write(new CrossTabs(problem.Shape, figures, Across, FigureName).Sheets());
        }

        var rows = new PrintedRows(problem, ParentColumns);
        string[] header = [.. rows.Variables, FigureName];
        if (IsWorkbook)
        {
            var body =
                figures.Select(figure => (PrintedCell[])[.. Texts(rows.Labels(figure.Block)), PrintedCell.Of(figure.Value)]);
            return WorkbookWriter.Write([new PrintedSheet("Table", [[.. Texts(header)], .. body])]);
        }

        using var stream = new MemoryStream();
        using (var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" })
        {
            var csv = new CsvWriter(writer);
            csv.Labels(header).EndRow();
            foreach (var (block, value) in figures)
            {
                csv.Labels(rows.Labels(block)).Labels(value?.ToString(CultureInfo.InvariantCulture) ?? Mark).EndRow();
            }
        }

        return stream.ToArray();
    }

    private static IEnumerable<PrintedCell> Texts(string[] texts) => texts.Select(text => new PrintedCell(text));
}
