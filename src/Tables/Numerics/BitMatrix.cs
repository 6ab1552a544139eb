using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

/// <summary>A system of a few hundred rows of zeros and ones, which is quick to build and may be dense.</summary>
internal sealed class BitMatrix(BitColumns bits, long[] totals, int columnCount) : ConstraintMatrix(totals, columnCount)
{
    private readonly int[] rows = new int[totals.Length];

    public override SparseColumn Column(int column) => new(rows[..bits.RowsOf(column, rows)], null);

    public override void Multiply(ReadOnlySpan<int> columns, ReadOnlySpan<double> x, Span<double> sums) =>
        bits.Multiply(columns, x, sums);

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public override long[] Residual(ReadOnlySpan<long> x)
    {
        long[] residual = [.. Totals];
        for (int j = 0; j < x.Length; j++)
        {
            foreach (int row in rows.AsSpan(0, x[j] == 0 ? 0 : bits.RowsOf(j, rows)))
            {
                residual[row] -= x[j];
            }
        }

        return residual;
    }

    public override void Price(ReadOnlySpan<double> y, ReadOnlySpan<int> columns, Span<double> prices) =>
        bits.Price(y, columns, prices);

    public override void Price(ReadOnlySpan<long> y, Span<long> prices)
    {
        prices.Clear();
        for (int j = 0; j < prices.Length; j++)
        {
            foreach (int row in rows.AsSpan(0, bits.RowsOf(j, rows)))
            {
                prices[j] += y[row];
            }
        }
    }

    public override void Gram(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, Cholesky gram) =>
        bits.Gram(columns, weights, gram);
}
