using System.Text.Json.Serialization;

namespace Shuttle.Tables.Model;

/// <summary>Levels that have a label together, as a region has for its districts. They are in increasing order.</summary>
internal sealed record LevelGroup(string Label, int[] Levels);

/// <summary>For a variable that was published as a parent column beside a child column, how its labels were written.</summary>
/// <param name="Names">From coarse to fine.</param>
/// <param name="Labels">For each level and group, one for each column.</param>
internal sealed record LabelColumns(string[] Names, Dictionary<string, string[]> Labels);

/// <summary>Where the order of a variable's levels comes from.</summary>
internal enum LevelOrder
{
    /// <summary>A file of counts lists them so.</summary>
    Listed,

    /// <summary>Records happen to meet them so.</summary>
    ByChance,
    Given,
}

internal sealed record Variable(string Name, string[] Levels)
{
    /// <summary>The parents of its hierarchies and its published ranges, each before its own parts; null for none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LevelGroup[]? Groups { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LabelColumns? Columns { get; init; }

    /// <summary>It is known only where the table was read, and so are the <see cref="GivenScores"/>.</summary>
    internal LevelOrder Order { get; init; }

    internal Scores? GivenScores { get; init; }
}

/// <summary>
/// A table's variables, and numbers for its cells in row-major order: the last variable changes fastest. A <i>grid</i> numbers
/// every cell. A <i>list</i> numbers only some, so the table may have any size.
/// </summary>
internal sealed class TableShape
{
    private readonly int[] strides;

    /// <param name="listed">The levels of each listed cell in turn, in row-major order; null for a grid.</param>
    public TableShape(Variable[] variables, int[]? listed = null)
    {
        (Variables, Listed) = (variables, listed);
        strides = new int[listed is null ? variables.Length : 0];
        CellCount = listed is not null ? listed.Length / variables.Length : FitsGrid(variables) ? 1 : throw TooLarge();
        for (int v = strides.Length - 1; v >= 0; v--)
        {
            strides[v] = CellCount;
            CellCount *= variables[v].Levels.Length;
        }
    }

    public Variable[] Variables { get; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int[]? Listed { get; }

    /// <summary>The cells that have a number.</summary>
    internal int CellCount { get; }

    /// <summary>All cells, numbered or not.</summary>
    internal double GridSize => SizeOf(Variables);

    internal bool IsGrid => Listed is null;

    internal int Rank => Variables.Length;

    /// <summary>A grid if that is within the limit, and otherwise a list of these cells, which may repeat.</summary>
    public static TableShape For(Variable[] variables, IEnumerable<int[]> cells) =>
        FitsGrid(variables) ? new TableShape(variables) : List(variables, cells);

    /// <summary>A list of these cells, which may repeat.</summary>
    public static TableShape List(Variable[] variables, IEnumerable<int[]> cells)
    {
        int[][] sorted = [.. cells.Distinct(SequenceComparer<int>.Instance)];
        Array.Sort(sorted, (a, b) => a.AsSpan().SequenceCompareTo(b));
        return new TableShape(variables, [.. sorted.SelectMany(levels => levels)]);
    }

    /// <summary>The refusal of a method that needs a grid.</summary>
    public InputException TooLarge()
    {
        var widest = Variables.MaxBy(variable => variable.Levels.Length)!;
        return new InputException(
            $"the table has {GridSize:G3} cells ('{widest.Name}' has {widest.Levels.Length:N0} levels), and past the limit of "
            + $"{Limits.Cells:N0} there are only sharp bounds and audits; keep fewer variables with --variables");
    }

    public int LevelCount(int variable) => Variables[variable].Levels.Length;

    /// <summary>For a grid only.</summary>
    public int Stride(int variable) => strides[variable];

    public int LevelOf(int cell, int variable) =>
        Listed?[(cell * Rank) + variable] ?? cell / strides[variable] % LevelCount(variable);

    public int[] LevelsOf(int cell)
    {
        int[] levels = new int[Rank];
        ReadLevels(cell, levels);
        return levels;
    }

    public void ReadLevels(int cell, Span<int> levels)
    {
        Listed?.AsSpan(cell * Rank, Rank).CopyTo(levels);
        for (int v = strides.Length - 1; v >= 0; v--)
        {
            (cell, levels[v]) = Math.DivRem(cell, LevelCount(v));
        }
    }

    public string[] Labels(int[] levels) => [.. levels.Select((level, v) => Variables[v].Levels[level])];

    /// <summary>False for a cell that is not listed.</summary>
    public bool TryNumber(ReadOnlySpan<int> levels, out int cell)
    {
        cell = 0;
        for (int v = 0; v < strides.Length; v++)
        {
            cell += levels[v] * strides[v];
        }

        for (int end = CellCount; Listed is not null && cell < end;)
        {
            int middle = (cell + end) >>> 1, order = Listed.AsSpan(middle * Rank, Rank).SequenceCompareTo(levels);
            if (order == 0)
            {
                cell = middle;
                return true;
            }

            (cell, end) = order < 0 ? (middle + 1, end) : (cell, middle);
        }

        return IsGrid;
    }

    /// <summary>The number of a cell that is known to have one.</summary>
    public int NumberOf(ReadOnlySpan<int> levels) =>
        TryNumber(levels, out int cell) ? cell : throw new InvalidOperationException("A cell is missing from its list.");

    /// <summary>How many entries the margin over these variables has, or the largest integer if more.</summary>
    public int EntryCount(IEnumerable<int> variables) =>
        variables.Aggregate(1, (product, v) => (int)Math.Min(int.MaxValue, (long)product * LevelCount(v)));

    /// <summary>Finds a variable by its name, in any letter case if that is not ambiguous.</summary>
    /// <param name="context">Where the name was written, to begin an error with.</param>
    public int Find(string name, string context) =>
        Names.Find(Array.ConvertAll(Variables, variable => variable.Name), name, context, "variable");

    private static double SizeOf(Variable[] variables) =>
        variables.Aggregate(1.0, (product, variable) => product * variable.Levels.Length);

    private static bool FitsGrid(Variable[] variables) => SizeOf(variables) <= Limits.Cells;
}
