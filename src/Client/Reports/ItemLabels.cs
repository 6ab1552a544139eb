using Shuttle.Tables.Model;

namespace Shuttle.Client.Reports;

/// <summary>Names the cells and super-cells of a selection.</summary>
internal sealed class ItemLabels(Problem problem, CellSelection selection)
{
    public string[] Variables { get; } = Array.ConvertAll(problem.Shape.Variables, variable => variable.Name);

    public string[] Levels(int item)
    {
        var shape = problem.Shape;
        if (item >= selection.Cells.Length)
        {
            return selection.Blocks[item - selection.Cells.Length].Labels(shape);
        }

        string[] levels = new string[shape.Rank];
        Span<int> numbers = stackalloc int[shape.Rank];
        shape.ReadLevels(selection.Cells[item], numbers);
        for (int v = 0; v < levels.Length; v++)
        {
            levels[v] = shape.Variables[v].Levels[numbers[v]];
        }

        return levels;
    }

    public string Name(int item) => string.Join(", ", Levels(item));

    /// <summary>A heading for names, which says what their parts are.</summary>
    public string Heading => $"cell ({string.Join(", ", Variables)})";
}
