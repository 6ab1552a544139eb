using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Formats.Workbooks;

namespace Shuttle.Tables.Formats;

/// <summary>A table to publish, in long form: a row for each cell and total, and one mark for whatever is hidden.</summary>
/// <param name="source">If given, its parent columns and the name of its column of counts are kept.</param>
internal sealed class PrintedRows(Problem problem, ProblemSource? source = null)
{
    public const string Mark = "x";

    private readonly ItemLabels labels = new(
        new Problem(new TableShape([.. problem.Shape.Variables.Select(own => WithParents(own, source))], []), [], [], [], null),
        new CellSelection([], []));

    public string[] Variables => labels.Variables;

    public string[] Labels(SuperCell block) =>
        [.. labels.InColumns(block.Labels(problem.Shape)).Select(label => label == "*" ? "Total" : label)];

    /// <param name="figures">A value of null is hidden.</param>
    public byte[] Bytes(IReadOnlyCollection<(SuperCell Block, decimal? Value)> figures, bool asWorkbook)
    {
        string[] header = [.. Variables, source?.Reading.CountColumn ?? "count"];
        using var stream = new MemoryStream();
        if (asWorkbook)
        {
            WorkbookWriter.Write(stream, figures.Count < WorkbookWriter.MostRows
                ? figures.Select(
                    figure => (object[])[.. Labels(figure.Block).Select(Names.Printable), figure.Value as object ?? Mark])
                    .Prepend([.. header.Select(Names.Printable)])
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

    // A hierarchy that the table had in columns of its own is in no other file, so it must be published with it.
    private static Variable WithParents(Variable variable, ProblemSource? source)
    {
        List<string> names = [variable.Name];
        while (Array.Find(
            source?.Rules.Hierarchies ?? [], own => own.Variable.Equals(names[0], StringComparison.OrdinalIgnoreCase))
            is { Source: not (HierarchySource.Prefix or HierarchySource.Sums) and var parent }
            && !source!.Reading.Files.Exists(parent) && !names.Contains(parent))
        {
            names.Insert(0, parent);
        }

        if (names.Count == 1 || variable is not { Columns: null, Groups: { } groups })
        {
            return variable;
        }

        var above = Array.ConvertAll(variable.Levels, _ => new List<string>());
        Dictionary<string, string[]> paths = [];
        string[] Padded(List<string> path) => [.. path.Concat(names.Select(_ => "*")).Take(names.Count)];
        foreach (var (label, levels) in groups)
        {
            Array.ForEach(levels, level => above[level].Add(label));
            paths[label] = Padded(above[levels[0]]);
        }

        foreach (var (level, label) in variable.Levels.Index())
        {
            paths[label] = [.. Padded(above[level])[..^1], label];
        }

        return variable with { Columns = new LabelColumns([.. names], paths) };
    }
}
