namespace Shuttle.Tables.Formats;

/// <summary>The labels of a published table's rows, with a column for each variable and each of its parent columns.</summary>
/// <param name="parentColumns">By variable, the parent columns that the input had and that its shape does not keep.</param>
internal sealed class PrintedRows(Problem problem, IReadOnlyDictionary<string, LabelColumns>? parentColumns = null)
{
    private readonly ItemLabels labels = new(
        new Problem(
            new TableShape([.. problem.Shape.Variables.Select(variable =>
                variable with { Columns = variable.Columns ?? parentColumns?.GetValueOrDefault(variable.Name) })], []),
            [], [], [], null),
        new CellSelection([], []));

    public string[] Variables => labels.Variables;

    public string[] Labels(SuperCell block) =>
        [.. labels.InColumns(block.Labels(problem.Shape)).Select(label => label == "*" ? "Total" : label)];
}
