using Shuttle.Kernels;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Dealing;

/// <summary>A box that holds every table in which a cell has some value.</summary>
/// <param name="Binding">The variables that the box's shape depends on, the most binding first.</param>
internal sealed record Face(Intervals Box, List<int> Binding)
{
    // The cells that are drawn to see which variables a dual depends on.
    private const int Draws = 300;

    // A reduced cost, or a change in one, counts if it is this share of the goal's own.
    private const double Noticeable = 1e-3;

    /// <summary>With nothing known but the value.</summary>
    public static Face Plain(Box proven, int column, long value)
    {
        var box = proven.Copy();
        box[column] = (value, value);
        return new Face(box, []);
    }

    /// <summary>Where the cell takes all the people of a published entry. Null if it has no entry of that size.</summary>
    public static Face? OfEntry(CellGrid grid, Box proven, int column, long value)
    {
        int holder = Array.FindIndex(grid.EntriesOf(column), entry => grid.Entries.Upper[entry] == value);
        if (holder < 0)
        {
            return null;
        }

        var axes = grid.Tabulations[holder].Axes;
        var box = Plain(proven, column, value).Box;
        for (int j = 0; j < grid.CellCount; j++)
        {
            box.Upper[j] = grid.ShareEntry(axes, j, column) ? box.Lower[j] : box.Upper[j];
        }

        return new Face(box, [.. axes.Select(axis => axis.Variable)]);
    }

    /// <summary>Without the people that a dual's reduced costs leave no room for. Null if it rules the value out.</summary>
    public static Face? OfDual(CellGrid grid, Box proven, int column, long value, ImpliedEquation dual, RandomStream random)
    {
        var box = Plain(proven, column, value).Box;
        if (!dual.Narrow(box, (j, lower, upper) => box.Tighten(j, lower, upper)))
        {
            return null;
        }

        // A variable binds if another level of it often changes a cell's reduced cost.
        double least = Noticeable * Math.Abs(dual.Coefficient(column));
        int[] costly = [.. Enumerable.Range(0, grid.CellCount).Where(j => Math.Abs(dual.Coefficient(j)) > least)];
        int[] changes = new int[grid.Shape.Rank];
        for (int draw = 0; draw < Draws && costly.Length > 0; draw++)
        {
            int j = costly[random.Next(costly.Length)];
            for (int v = 0; v < changes.Length; v++)
            {
                int levels = grid.Shape.LevelCount(v);
                int other = grid.Beside(j, v, (grid.Levels[v][j] + 1 + random.Next(Math.Max(1, levels - 1))) % levels);
                changes[v] += other >= 0 && Math.Abs((double)dual.Coefficient(j) - dual.Coefficient(other)) > least ? 1 : 0;
            }
        }

        var binding = Enumerable.Range(0, changes.Length).Where(v => changes[v] > 0).OrderByDescending(v => changes[v]);
        return new Face(box, [.. binding]);
    }
}
