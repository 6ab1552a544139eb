using Shuttle.Tables.Formats.Releases;

namespace Shuttle.Tables.Formats.Cubes;

/// <summary>One variable of a cube.</summary>
internal sealed record CubeAxis(string Name, string[] Labels)
{
    /// <summary>The label that the file declares to be the total.</summary>
    public string? Total { get; init; }

    /// <summary>Which labels are parts of which.</summary>
    public List<(string Parent, string Child)> Links { get; init; } = [];

    /// <summary>Whether its labels are different measures, such as a count and a rate, and not parts of a whole.</summary>
    public bool IsMeasure { get; init; }
}

/// <summary>
/// A table as PC-Axis and JSON-stat hold it: variables, and a figure for each of their combinations in row-major order. It is
/// read as a list with a row for each combination and a column for each measure. A row's "line" is its number, from 1.
/// </summary>
/// <param name="Figure">The text of a figure, by its place.</param>
internal sealed record Cube(CubeAxis[] Axes, Func<int, string> Figure)
{
    /// <summary>The flag of a figure, by its place; null if the file has none.</summary>
    public Func<int, string>? Status { get; init; }

    /// <summary>The file's titles and notes.</summary>
    public List<SkippedText> Notes { get; init; } = [];

    /// <summary>The field of the first measure.</summary>
    public int FigureField => Axes.Length - (MeasureAxis < 0 ? 0 : 1);

    public HierarchySource[] Hierarchies => [.. from axis in Axes
        let links = axis.Links.FindAll(link => link.Parent != axis.Total)
        where links.Count > 0 && !axis.IsMeasure
        select new HierarchySource(axis.Name, HierarchySource.InFile) { Tree = new([.. links!]) }];

    private int MeasureAxis => Axes.Length > 1 ? Array.FindIndex(Axes, axis => axis.IsMeasure) : -1;

    /// <summary>Null for a file of any other format.</summary>
    public static Cube? Read(InputFile file, ReadOptions options)
    {
        var (format, cube) = PcAxisFile.Recognises(file) ? ("PC-Axis", PcAxisFile.Read(file, options))
            : JsonStatFile.Recognises(file) ? ("JSON-stat", JsonStatFile.Read(file, options))
            : default;
        if (cube is not null)
        {
            string measure = cube.MeasureAxis < 0 || options.CountColumn is not null ? ""
                : $", with the figures of {Names.Quote(cube.Axes[cube.MeasureAxis].Labels[0])}";
            options.Note($"{file.Name}: was read as {format}{measure}; a number after its name counts figures, not lines");
        }

        return cube;
    }

    /// <summary>The number of figures that some variables make.</summary>
    public static int Size(InputFile file, CubeAxis[] axes) =>
        axes.Aggregate(1.0, (size, axis) => size * axis.Labels.Length) is var size && size is > 0 and <= Limits.Cells
            ? (int)size
            : throw file.Error($"has {size:N0} figures; a file needs 1 to {Limits.Cells:N0}");

    /// <summary>The header, and then the rows.</summary>
    public IEnumerable<SheetRow> Rows()
    {
        int m = MeasureAxis;
        int[] kept = [.. Enumerable.Range(0, Axes.Length).Where(v => v != m)], strides = new int[Axes.Length];
        int size = 1;
        for (int v = Axes.Length - 1; v >= 0; v--)
        {
            strides[v] = size;
            size *= Axes[v].Labels.Length;
        }

        int Level(int place, int v) => place / strides[v] % Axes[v].Labels.Length;
        string Label(int place, int v) => Axes[v].Labels[Level(place, v)] is var text && text == Axes[v].Total ? "Total" : text;
        string[] measures = m < 0 ? ["count"] : Axes[m].Labels;
        string[] statuses = Status is null ? []
            : measures.Length == 1 ? ["status"] : [.. measures.Select(name => $"{name} status")];
        yield return new SheetRow([.. kept.Select(v => Axes[v].Name), .. measures, .. statuses], 0);
        foreach (var (row, first) in Enumerable.Range(0, size).Where(place => m < 0 || Level(place, m) == 0).Index())
        {
            int[] places = [.. measures.Select((_, measure) => first + (m < 0 ? 0 : measure * strides[m]))];
            yield return new SheetRow(
                [.. kept.Select(v => Label(first, v)), .. places.Select(Figure), .. Status is null ? [] : places.Select(Status)],
                row + 1);
        }
    }
}
