using System.Numerics;
using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>Equations that are written out, stored by column. Immutable, so threads may share it.</summary>
internal sealed class SparseMatrix : ConstraintMatrix
{
    private readonly SparseColumn[] stored;

    public SparseMatrix(IReadOnlyList<Equation> equations, int columnCount)
        : base([.. equations.Select(equation => equation.Total)], columnCount)
    {
        Equations = equations;
        int[] lengths = new int[columnCount];
        bool[] weighted = new bool[columnCount];
        foreach (var equation in equations)
        {
            for (int term = 0; term < equation.Columns.Length; term++)
            {
                lengths[equation.Columns[term]]++;
                weighted[equation.Columns[term]] |= equation.Coefficient(term) != 1;
                LargestEntry = Math.Max(LargestEntry, Math.Abs(equation.Coefficient(term)));
            }
        }

        stored = new SparseColumn[columnCount];
        for (int j = 0; j < columnCount; j++)
        {
            stored[j] = new SparseColumn(new int[lengths[j]], weighted[j] ? new int[lengths[j]] : null);
        }

        for (int row = equations.Count - 1; row >= 0; row--)
        {
            var equation = equations[row];
            for (int term = 0; term < equation.Columns.Length; term++)
            {
                int j = equation.Columns[term], place = --lengths[j];
                stored[j].Rows[place] = row;
                stored[j].Coefficients?[place] = equation.Coefficient(term);
            }
        }
    }

    public IReadOnlyList<Equation> Equations { get; }

    public override int LargestEntry { get; } = 1;

    public override SparseColumn Column(int column) => stored[column];

    public override void Multiply(ReadOnlySpan<int> columns, ReadOnlySpan<double> x, Span<double> sums)
    {
        sums.Clear();
        for (int j = 0; j < columns.Length; j++)
        {
            var column = stored[columns[j]];
            for (int term = 0; x[j] != 0 && term < column.Rows.Length; term++)
            {
                sums[column.Rows[term]] += column.Coefficient(term) * x[j];
            }
        }
    }

    public override long[] Residual(ReadOnlySpan<long> x)
    {
        long[] residual = [.. Totals];
        for (int j = 0; j < stored.Length; j++)
        {
            var column = stored[j];
            for (int term = 0; x[j] != 0 && term < column.Rows.Length; term++)
            {
                residual[column.Rows[term]] = checked(residual[column.Rows[term]] - (column.Coefficient(term) * x[j]));
            }
        }

        return residual;
    }

    public override void Price(ReadOnlySpan<double> y, ReadOnlySpan<int> columns, Span<double> prices) =>
        Price<double>(y, columns, prices);

    public override void Price(ReadOnlySpan<long> y, Span<long> prices) => Price<long>(y, AllColumns, prices);

    public override void Gram(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, Cholesky gram)
    {
        Array.Clear(gram.Matrix);
        for (int j = 0; j < columns.Length; j++)
        {
            var column = stored[columns[j]];
            for (int term = 0; weights[j] != 0 && term < column.Rows.Length; term++)
            {
                Span<double> row = gram.Row(column.Rows[term]);
                double weight = weights[j] * column.Coefficient(term);
                for (int other = 0; other <= term; other++)
                {
                    row[column.Rows[other]] += column.Coefficients is null ? weight : weight * column.Coefficients[other];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Price<T>(ReadOnlySpan<T> y, ReadOnlySpan<int> columns, Span<T> prices)
        where T : INumber<T>
    {
        for (int j = 0; j < columns.Length; j++)
        {
            var (rows, coefficients) = stored[columns[j]];
            T price = T.Zero;
            for (int term = 0; term < rows.Length; term++)
            {
                price += coefficients is null ? y[rows[term]] : y[rows[term]] * T.CreateTruncating(coefficients[term]);
            }

            prices[j] = price;
        }
    }
}
