using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Testing.Sums;

/// <summary>
/// Cells that move together, such as the successes and failures of one covariate pattern. Its value is the change from the
/// observed table.
/// </summary>
/// <param name="Members">Each cell, with 1 if it rises with the value and −1 if it falls.</param>
/// <param name="Coefficient">What one unit adds to the statistic.</param>
internal sealed record CellGroup(long Min, long Max, (int Cell, int Sign)[] Members, long Coefficient)
{
    /// <summary>Concave in the value.</summary>
    public double LogMass(Scoring scoring, long value)
    {
        double log = 0;
        foreach (var (cell, sign) in Members)
        {
            log += scoring.LogMass(cell, scoring.Reference[cell] + (sign * value));
        }

        return log;
    }

    /// <summary>The masses of what a range of its values add to the statistic, whose coefficient must not be zero.</summary>
    public SumLaw Law(Scoring scoring, long first, long last)
    {
        var law = new SumLaw(new long[last - first + 1], new double[last - first + 1]);
        for (int i = 0; i < law.Values.Length; i++)
        {
            long value = Coefficient > 0 ? first + i : last - i;
            (law.Values[i], law.Logs[i]) = (value * Coefficient, LogMass(scoring, value));
        }

        return law;
    }
}

/// <summary>
/// A component as independent groups under equations <c>row · values = 0</c>. For logistic regression they are the binomial
/// groups and the rows the other sufficient statistics; a 2×2 table is one group and no row.
/// </summary>
/// <param name="Rows">Distinct, dense, and without a common factor.</param>
internal sealed record SumSystem(CellGroup[] Groups, long[][] Rows)
{
    private const long MaxEntries = 20_000_000; // Groups times dense rows.

    public bool IsLine => Groups.Length == 1 && Rows.Length == 0;

    /// <summary>The system of each component, for a linear statistic.</summary>
    /// <exception cref="TooLargeException">Some component's equations cannot be written out.</exception>
    public static SumSystem[] Of(ReducedProblem reduced, Scoring scoring) => [.. reduced.Components.Select(
        (component, place) => Of(component, reduced.ColumnsOf(place, scoring.Reference), scoring))];

    private static SumSystem Of(Component component, long[] observed, Scoring scoring)
    {
        var equations = component.Equations ?? throw new TooLargeException($"it has {component.Cells.Length:N0} linked cells");
        var (groupOf, signs, count) = Pair(equations, component.ColumnCount);
        TooLargeException.ThrowIf(
            (long)count * (equations.Length - component.ColumnCount + count) > MaxEntries,
            $"it has {component.Cells.Length:N0} linked cells");
        CellGroup[] groups = [.. Enumerable.Range(0, component.ColumnCount).GroupBy(j => groupOf[j]).Select(columns =>
        {
            (int Cell, int Sign)[] members =
                [.. columns.Where(j => j < component.Cells.Length).Select(j => (component.Cells[j], signs[j]))];
            return new CellGroup(
                columns.Max(j => signs[j] > 0 ? -observed[j] : observed[j] - component.Ranges[j]),
                columns.Min(j => signs[j] > 0 ? component.Ranges[j] - observed[j] : observed[j]),
                members,
                members.Sum(member => member.Sign * (long)scoring.Parameters[member.Cell]));
        })];
        List<long[]> rows = [];
        long[] row = new long[count];
        foreach (var equation in equations)
        {
            for (int term = 0; term < equation.Columns.Length; term++)
            {
                row[groupOf[equation.Columns[term]]] += (long)signs[equation.Columns[term]] * equation.Coefficient(term);
            }

            if (equation.Columns.Any(j => row[groupOf[j]] != 0))
            {
                long divisor = Integers.Divisor(row) * Math.Sign(Array.Find(row, entry => entry != 0));
                rows.Add(Array.ConvertAll(row, entry => entry / divisor));
                Array.Clear(row);
            }
        }

        return new SumSystem(groups, [.. rows.Distinct(SequenceComparer<long>.Instance)]);
    }

    // Joins the columns of each equation x ± y = c. A group's first column rises with it.
    private static (int[] GroupOf, int[] Signs, int Count) Pair(Equation[] equations, int columns)
    {
        var partners = equations
            .Where(equation => equation.Columns.Length == 2
                && Math.Abs(equation.Coefficient(0)) == Math.Abs(equation.Coefficient(1)))
            .SelectMany(equation => equation.Columns.Select((j, term) =>
                (From: j, To: equation.Columns[1 - term], Sign: -equation.Coefficient(0) / equation.Coefficient(1))))
            .ToLookup(link => link.From);
        int[] groupOf = new int[columns], signs = new int[columns];
        int count = 0;
        foreach (int first in Enumerable.Range(0, columns).Where(j => signs[j] == 0))
        {
            (groupOf[first], signs[first]) = (count++, 1);
            for (Stack<int> open = new([first]); open.TryPop(out int column);)
            {
                foreach (var (_, partner, sign) in partners[column].Where(link => signs[link.To] == 0))
                {
                    (groupOf[partner], signs[partner]) = (groupOf[first], sign * signs[column]);
                    open.Push(partner);
                }
            }
        }

        return (groupOf, signs, count);
    }
}
