namespace Shuttle.Tables.Formats;

/// <summary>Names the cells and super-cells of a selection.</summary>
internal sealed class ItemLabels(Problem problem, CellSelection selection)
{
    private readonly bool hasColumns = problem.Shape.Variables.Any(variable => variable.Columns is not null);

    /// <summary>One for each column of labels, of which a variable with a parent column has several.</summary>
    public string[] Variables { get; } =
        [.. problem.Shape.Variables.SelectMany(variable => variable.Columns?.Names ?? [variable.Name])];

    public string[] Levels(int item)
    {
        var shape = problem.Shape;
        if (item >= selection.Cells.Length)
        {
            return InColumns(selection.Blocks[item - selection.Cells.Length].Labels(shape));
        }

        string[] levels = new string[shape.Rank];
        Span<int> numbers = stackalloc int[shape.Rank];
        shape.ReadLevels(selection.Cells[item], numbers);
        for (int v = 0; v < levels.Length; v++)
        {
            levels[v] = shape.Variables[v].Levels[numbers[v]];
        }

        return InColumns(levels);
    }

    /// <summary>Labels, one for each variable, as they were published.</summary>
    public string[] InColumns(string[] labels) => !hasColumns ? labels
        : [.. labels.Zip(problem.Shape.Variables).SelectMany(pair =>
        pair.Second.Columns is not { } columns ? [pair.First]
        : columns.Labels.GetValueOrDefault(pair.First) ?? [.. columns.Names[1..].Select(_ => "*"), pair.First])];

    public string Name(int item) => string.Join(", ", Levels(item));

    /// <summary>A heading for names, which says what their parts are.</summary>
    public string Heading => $"cell ({string.Join(", ", Variables)})";
}
