using System.Numerics;

namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// A combination of the equations with a positive weight on every variable. There is one exactly when every fiber is finite
/// (Gordan's theorem).
/// </summary>
/// <param name="Total">The weighted sum of any table.</param>
internal sealed record Grading(BigInteger[] Weights, BigInteger Total)
{
    private const int MaxNamed = 6; // Cells named in a message.

    /// <exception cref="InputException">There is none. The message gives a direction in which tables go on for ever.</exception>
    public static Grading Of(StandardForm form, TableShape shape, WorkBudget budget)
    {
        var sum = new BigInteger[form.VariableCount + 1];
        foreach (var equation in form.Equations)
        {
            int sign = Math.Sign(equation.Coefficient(0));
            if (equation.Coefficients?.All(a => Math.Sign(a) == sign) ?? true)
            {
                Array.ForEach([.. equation.Columns.Index()], term => sum[term.Item] += sign * equation.Coefficient(term.Index));
                sum[^1] += sign * equation.Total;
            }
        }

        return sum[..^1].All(weight => weight > 0) ? new Grading(sum[..^1], sum[^1]) : BySimplex(form, shape, budget);
    }

    // Maximises the sum of the variables over A·x = 0 and x ≥ 0, in integers and by Bland's rule. The maximum is 0 or infinite.
    // After its variables a row has its total, and the multiple of the objective that is in it.
    private static Grading BySimplex(StandardForm form, TableShape shape, WorkBudget budget)
    {
        int count = form.VariableCount;
        BigInteger[][] rows = [
            .. form.Equations.Select(
                equation => (BigInteger[])[.. form.Dense(equation).Select(a => (BigInteger)a), equation.Total, 0]),
            [.. Enumerable.Repeat(BigInteger.One, count), 0, 1]];
        int[] basic = [.. form.Equations.Select(_ => -1)];
        void Pivot(int row, int column)
        {
            var pivot = rows[row] = rows[row][column] > 0 ? rows[row] : Array.ConvertAll(rows[row], entry => -entry);
            foreach (int other in Enumerable.Range(0, rows.Length).Where(other => other != row && !rows[other][column].IsZero))
            {
                budget.Spend(5L * count);
                rows[other] = Integers.Eliminate(rows[other], pivot, column);
            }

            basic[row] = column;
        }

        for (int row = 0; row < basic.Length; row++)
        {
            if (Array.FindIndex(rows[row], 0, count, entry => !entry.IsZero) is >= 0 and var column)
            {
                Pivot(row, column);
            }
        }

        while (Array.FindIndex(rows[^1], 0, count, gain => gain > 0) is >= 0 and var entering)
        {
            int[] blocking = [.. Enumerable.Range(0, basic.Length).Where(row => rows[row][entering] > 0)];
            if (blocking.Length == 0)
            {
                throw Endless(form, shape, rows, basic, entering);
            }

            Pivot(blocking.MinBy(row => basic[row]), entering);
        }

        return new Grading([.. rows[^1][..count].Select(gain => rows[^1][^1] - gain)], -rows[^1][count]);
    }

    private static InputException Endless(StandardForm form, TableShape shape, BigInteger[][] rows, int[] basic, int entering)
    {
        int[] rising = [.. Enumerable.Range(0, basic.Length).Where(row => !rows[row][entering].IsZero)];
        var ray = new BigInteger[form.VariableCount];
        ray[entering] = rising.Aggregate(BigInteger.One, (product, row) => product * rows[row][basic[row]]);
        Array.ForEach(rising, row => ray[basic[row]] = -rows[row][entering] * ray[entering] / rows[row][basic[row]]);
        var divisor = ray.Aggregate(BigInteger.GreatestCommonDivisor);
        string[] steps = [.. form.Cells.Index().Where(cell => !ray[cell.Index].IsZero)
            .Select(cell => $"{ray[cell.Index] / divisor} to cell {SuperCell.NameOf(shape, cell.Item)}")];
        return new InputException(
            $"adding {string.Join(" and ", steps.Take(MaxNamed))}{(steps.Length > MaxNamed ? " and so on" : "")} "
            + "keeps every constraint, so if any table fits, infinitely many do; give upper bounds, or use --max-count");
    }
}
