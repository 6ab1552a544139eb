using System.Numerics;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Picks a sparse basis of a system's rows. The totals are one more column, so a row that contradicts the others is kept, for
/// a solver to prove that there is no solution.
/// </summary>
/// <remarks>
/// Elimination modulo a prime only suggests the basis, since it may take an independent row for a dependent one. Rows are
/// dropped when as many integer vectors as that kernel has dimensions solve every row exactly: the rank is then no higher.
/// </remarks>
internal static class IndependentRows
{
    /// <summary>The kernel takes columns² integers; larger systems keep all their rows.</summary>
    public const int MostColumns = 5000;

    private const long MostExactEntries = 40_000;

    /// <summary>Equations with the same solutions. They are all kept where no basis can be confirmed.</summary>
    public static Equation[] Of(Equation[] equations, int columnCount, CancellationToken stop = default)
    {
        if (columnCount > MostColumns)
        {
            return equations;
        }

        var kernel = new ModularKernel(columnCount);
        Equation[] shortestFirst = [.. equations.OrderBy(equation => equation.Columns.Length)];
        Equation[] chosen = [.. shortestFirst.TakeWhile(_ => !stop.IsCancellationRequested).Where(kernel.Restrict)];
        return stop.IsCancellationRequested ? equations
            : chosen.Length == equations.Length || kernel.Solves(equations, stop) ? chosen
            : (long)equations.Length * columnCount <= MostExactEntries ? ByElimination(shortestFirst, columnCount, stop)
            : equations;
    }

    // For coefficients so large that the kernel's entries cannot be read off their residues.
    private static Equation[] ByElimination(Equation[] equations, int columnCount, CancellationToken stop)
    {
        List<(int Pivot, BigInteger[] Row)> echelon = [];
        List<Equation> chosen = [];
        foreach (var equation in equations)
        {
            var row = new BigInteger[columnCount + 1];
            row[^1] = equation.Total;
            for (int term = 0; term < equation.Columns.Length; term++)
            {
                row[equation.Columns[term]] = equation.Coefficient(term);
            }

            foreach (var (pivot, earlier) in echelon.Where(step => !row[step.Pivot].IsZero && !stop.IsCancellationRequested))
            {
                var factor = row[pivot];
                row = [.. row.Zip(earlier, (own, other) => (own * earlier[pivot]) - (other * factor))];
                var divisor = BigInteger.Max(1, row.Aggregate(BigInteger.GreatestCommonDivisor));
                row = Array.ConvertAll(row, entry => entry / divisor);
            }

            if (Array.FindIndex(row, entry => !entry.IsZero) is >= 0 and var lead)
            {
                echelon.Add((lead, row));
                chosen.Add(equation);
            }
        }

        return [.. chosen];
    }
}
