namespace Shuttle.Tables.Model;

internal sealed record Variable(string Name, string[] Levels);

/// <summary>A table's variables. Cells are numbered in row-major order: the last variable changes fastest.</summary>
internal sealed class TableShape
{
    private readonly int[] strides;

    public TableShape(Variable[] variables)
    {
        double cells = variables.Aggregate(1.0, (product, variable) => product * variable.Levels.Length);
        if (cells > Limits.Cells)
        {
            var widest = variables.MaxBy(variable => variable.Levels.Length)!;
            throw new InputException(
                $"the table has {cells:G3} cells and the limit "
                    + $"is {Limits.Cells:N0} ('{widest.Name}' has {widest.Levels.Length:N0} "
                + "levels); keep fewer variables with --variables");
        }

        Variables = variables;
        strides = new int[variables.Length];
        CellCount = 1;
        for (int v = variables.Length - 1; v >= 0; v--)
        {
            strides[v] = CellCount;
            CellCount *= variables[v].Levels.Length;
        }
    }

    public Variable[] Variables { get; }

    internal int CellCount { get; }

    internal int Rank => Variables.Length;

    public int LevelCount(int variable) => Variables[variable].Levels.Length;

    public int Stride(int variable) => strides[variable];

    public int LevelOf(int cell, int variable) => cell / strides[variable] % LevelCount(variable);

    /// <summary>How many entries the margin over these variables has.</summary>
    public int EntryCount(IEnumerable<int> variables) => variables.Aggregate(1, (product, v) => product * LevelCount(v));

    /// <summary>Finds a variable by its name, in any letter case if that is not ambiguous.</summary>
    /// <param name="context">Where the name was written, to begin an error with.</param>
    public int Find(string name, string context) =>
        Names.Find(Array.ConvertAll(Variables, variable => variable.Name), name, context, "variable");
}
