namespace Shuttle.Tables.Model.Reduction;

/// <summary>What an equation of a component is in the problem.</summary>
internal enum EquationKind
{
    /// <summary>It defines a sum that was asked for.</summary>
    Sum,

    /// <summary>The entry of a margin that holds its cells.</summary>
    Entry,
    ExplicitRow,
    Corner,
}

/// <summary>The constraint <c>a·x = Total</c>.</summary>
/// <param name="Columns">In increasing order.</param>
/// <param name="Coefficients">Nonzero, or null where all are 1.</param>
internal sealed record Equation(int[] Columns, int[]? Coefficients, long Total)
{
    /// <summary>With the number of the margin, row or corner. It is known only where the component was built.</summary>
    internal (EquationKind Kind, int Number) Origin { get; init; }

    public int Coefficient(int term) => Coefficients?[term] ?? 1;

    public bool Holds(ReadOnlySpan<long> x)
    {
        Int128 sum = 0;
        for (int term = 0; term < Columns.Length; term++)
        {
            if (x[Columns[term]] is not 0 and long value)
            {
                sum += Math.BigMul(value, Coefficient(term));
            }
        }

        return sum == Total;
    }
}

/// <summary>The nonzero entries of one column of a matrix, by increasing row.</summary>
/// <param name="Coefficients">Null where all are 1.</param>
internal readonly record struct SparseColumn(int[] Rows, int[]? Coefficients)
{
    public int Coefficient(int term) => Coefficients?[term] ?? 1;
}
