namespace Shuttle.Tables.Model.Reduction;

/// <summary>Finds equations that only add up shorter ones, as the total of a plane adds up those of its lines.</summary>
internal static class SummedRows
{
    /// <summary>
    /// The equations less each one whose columns are all covered equally often by the kept equations inside it, with totals
    /// that agree. It is then a multiple of their sum, so the system says the same without it.
    /// </summary>
    public static Equation[] Without(Equation[] equations, int columnCount)
    {
        List<Equation> kept = [];
        List<int>[] through = [.. Enumerable.Range(0, columnCount).Select(_ => new List<int>())];
        int[] hits = new int[equations.Length];
        foreach (var equation in equations.OrderBy(equation => equation.Columns.Length))
        {
            if (equation.Coefficients is null)
            {
                int[] met = [.. equation.Columns.SelectMany(j => through[j]).Where(row => hits[row]++ == 0)];
                bool Inside(int row) => hits[row] == kept[row].Columns.Length;
                int covers = equation.Columns.Length == 0 ? 0 : through[equation.Columns[0]].Count(Inside);
                bool summed = covers > 0 && Array.TrueForAll(equation.Columns, j => through[j].Count(Inside) == covers)
                    && met.Where(Inside)
                        .Aggregate(Int128.Zero, (sum, row) => sum + kept[row].Total) == Math.BigMul(covers, equation.Total);
                Array.ForEach(met, row => hits[row] = 0);
                if (summed)
                {
                    continue;
                }

                Array.ForEach(equation.Columns, j => through[j].Add(kept.Count));
            }

            kept.Add(equation);
        }

        return [.. kept];
    }
}
