using Shuttle.Kernels;

namespace Shuttle.Tables.Model.Reduction;

/// <summary>The integer system <c>A·x = b</c>, by the operations that solvers need. An instance serves one thread.</summary>
internal abstract class ConstraintMatrix(long[] totals, int columnCount)
{
    /// <summary>The right-hand side b.</summary>
    public long[] Totals { get; } = totals;

    public int RowCount => Totals.Length;

    public int ColumnCount { get; } = columnCount;

    public int[] AllColumns { get; } = [.. Enumerable.Range(0, columnCount)];

    /// <summary>No entry is larger in magnitude.</summary>
    public virtual int LargestEntry => 1;

    public abstract SparseColumn Column(int column);

    /// <summary>sums = A·x, where x has a value for each of the columns listed and is zero elsewhere.</summary>
    public abstract void Multiply(ReadOnlySpan<int> columns, ReadOnlySpan<double> x, Span<double> sums);

    /// <summary>shortfall = totals − A·x, for x as in <see cref="Multiply"/>.</summary>
    public void Shortfall(ReadOnlySpan<int> columns, ReadOnlySpan<double> x, long[] totals, Span<double> shortfall)
    {
        Multiply(columns, x, shortfall);
        for (int row = 0; row < totals.Length; row++)
        {
            shortfall[row] = totals[row] - shortfall[row];
        }
    }

    /// <summary>b − A·x, exactly, for an x within the columns' bounds.</summary>
    public abstract long[] Residual(ReadOnlySpan<long> x);

    /// <summary>prices = Aᵀ·y, for the columns listed.</summary>
    public abstract void Price(ReadOnlySpan<double> y, ReadOnlySpan<int> columns, Span<double> prices);

    /// <summary>prices = Aᵀ·y, where the caller has checked that nothing can overflow.</summary>
    public abstract void Price(ReadOnlySpan<long> y, Span<long> prices);

    /// <summary>Fills the lower triangle with A·diag(weights)·Aᵀ over the columns listed.</summary>
    public abstract void Gram(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, Cholesky gram);

    /// <summary>The matrix on some columns alone, as dense rows.</summary>
    public int[][] DenseRows(ReadOnlySpan<int> columns)
    {
        int[][] rows = new int[RowCount][];
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row] = new int[columns.Length];
        }

        for (int place = 0; place < columns.Length; place++)
        {
            var column = Column(columns[place]);
            for (int term = 0; term < column.Rows.Length; term++)
            {
                rows[column.Rows[term]][place] = column.Coefficient(term);
            }
        }

        return rows;
    }
}
