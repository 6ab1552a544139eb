using System.Numerics;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>
/// Picks a sparse basis of a system's rows. The totals are one more column, so a row that contradicts the others is kept, for
/// a solver to prove that there is no solution.
/// </summary>
internal static class IndependentRows
{
    /// <summary>Elimination may take columns² integers; larger systems keep all their rows.</summary>
    public const int MaxColumns = 5000;

    private const long MaxExactEntries = 40_000; // Rows times columns, for elimination in big integers.

    /// <summary>
    /// A basis by elimination modulo a prime, which may take an independent row for a dependent one. So the rows may have more
    /// solutions than the system: what is proven of them holds, but their tables must be checked.
    /// </summary>
    public static Equation[] Suggested(Equation[] equations, int columnCount, CancellationToken stop)
    {
        var echelon = columnCount > MaxColumns ? null : ModularEchelon.Of(equations, columnCount, WorkBudget.Unlimited(stop));
        return echelon is null ? equations : [.. echelon.Independent.Select(number => equations[number])];
    }

    /// <summary>
    /// Equations with the same solutions, shown in integers. They are all kept where no basis can be confirmed.
    /// </summary>
    public static Equation[] Of(Equation[] equations, int columnCount, CancellationToken stop = default)
    {
        var chosen = Suggested(equations, columnCount, stop);
        return chosen.Length == equations.Length || Imply(chosen, equations, columnCount, stop) ? chosen
            : (long)equations.Length * columnCount <= MaxExactEntries
            ? ByElimination([.. equations.OrderBy(equation => equation.Columns.Length)], columnCount, stop)
            : equations;
    }

    // The origin and moves of the chosen rows' lattice span all their solutions, so it is enough that those solve every row.
    private static bool Imply(Equation[] chosen, Equation[] equations, int columnCount, CancellationToken stop)
    {
        try
        {
            var matrix = new SparseMatrix(chosen, columnCount);
            if (IntegerLattice.Of(matrix, matrix.AllColumns, new long[columnCount], stop) is not { } lattice)
            {
                return false;
            }

            long[] changes = new long[lattice.Dimension];
            foreach (var equation in equations)
            {
                for (int term = 0; term < equation.Columns.Length; term++)
                {
                    foreach (var (move, value) in lattice.ByColumn[equation.Columns[term]])
                    {
                        changes[move] = checked(changes[move] + ((long)value * equation.Coefficient(term)));
                    }
                }

                if (changes.AsSpan().ContainsAnyExcept(0) || !equation.Holds(lattice.Origin))
                {
                    return false;
                }
            }

            return true;
        }
        catch (Exception error) when (error is OverflowException or OperationCanceledException)
        {
            return false;
        }
    }

    // For coefficients too large for a lattice in 32 bits, and for rows that have no integer solution.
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
                row = Integers.Eliminate(row, earlier, pivot);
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
