using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Walking;

/// <summary>
/// Under equations with huge coefficients, a lattice's coordinates outgrow the integers or range over millions of values that
/// no table has. Giving each equation a slack that must be zero makes the cells themselves the coordinates.
/// </summary>
internal static class PlainCoordinates
{
    private const int HugeCoefficient = 1000, MaxColumns = 200; // Where slacks are worth a trial.

    /// <summary>The same reduction, with slacks in each component whose walk is forecast to be shorter for them.</summary>
    public static ReducedProblem WhereShorter(ReducedProblem reduced, CancellationToken stop) => reduced with
    {
        Components = Array.ConvertAll(reduced.Components, component =>
            component is { ColumnCount: <= MaxColumns, Equations: { } equations }
            && equations.Any(equation => equation.Coefficients?.Any(a => Math.Abs(a) > HugeCoefficient) ?? false)
            && WithSlacks(component, equations) is var plain && plain.ColumnCount > component.ColumnCount
            && Paths(plain, stop) < Paths(component, stop) ? plain : component),
    };

    private static Component WithSlacks(Component component, Equation[] equations)
    {
        var bySlack = equations.ToLookup(equation => equation.Columns[^1] >= component.Cells.Length);
        Equation[] added = [.. bySlack[false].Select((equation, place) => new Equation(
            [.. equation.Columns, component.ColumnCount + place],
            [.. equation.Columns.Select((_, term) => equation.Coefficient(term)), -1],
            equation.Total))];
        return new Component(
            component.Cells, [.. component.Ranges, .. new long[added.Length]],
            [.. bySlack[true], .. added], null, [.. component.Sums, .. added]);
    }

    private static double Paths(Component component, CancellationToken stop)
    {
        try
        {
            return WalkBuilder.NarrowestFirst(component, stop) is { } walk
                ? WalkProfile.Of(walk, merges: false).Paths.Sum()
                : 0;
        }
        catch (TooLargeException)
        {
            return double.PositiveInfinity;
        }
    }
}
