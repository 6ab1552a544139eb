using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

/// <summary>Finds multipliers for a matrix's rows that give some of its columns chosen weights, by least squares.</summary>
internal sealed class RowSpace(ConstraintMatrix matrix, int[] columns)
{
    // Below this, a multiplier's error is under a half, so one that is a whole number comes out exactly.
    private const double Largest = 1L << 46;

    private static readonly int[] Denominators = [720720, 5040, 60, 12, 2];

    private readonly Cholesky gram = FactoredGram(matrix, columns);

    /// <summary>Integers, for a positive multiple of the weights. Other columns' weights are ignored.</summary>
    public long[] Multipliers(int[] places, long[] weights)
    {
        double[] all = new double[matrix.ColumnCount], rest = new double[columns.Length];
        double[] multipliers = new double[matrix.RowCount], step = new double[matrix.RowCount];
        long divisor = Integers.Divisor(weights);
        for (int i = 0; i < places.Length; i++)
        {
            all[places[i]] = weights[i] / divisor;
        }

        // The second round mends the error of the first.
        for (int round = 0; round < 2; round++)
        {
            matrix.Price(multipliers, columns, rest);
            for (int j = 0; j < rest.Length; j++)
            {
                rest[j] = all[columns[j]] - rest[j];
            }

            matrix.Multiply(columns, rest, step);
            gram.Solve(step);
            Dense.AddMultiple(multipliers, step, 1);
        }

        double room = Largest / (1e-9 + Dense.LargestMagnitude(multipliers));
        double scale = Math.Max(1, Array.Find(Denominators, denominator => denominator <= room));
        scale = Math.ScaleB(scale, Math.Clamp(Math.ILogB(room / scale), -60, 20));
        return Array.ConvertAll(multipliers, multiplier => (long)Math.Round(multiplier * scale));
    }

    private static Cholesky FactoredGram(ConstraintMatrix matrix, int[] columns)
    {
        var gram = new Cholesky(matrix.RowCount);
        matrix.Gram(columns, Array.ConvertAll(columns, _ => 1.0), gram);
        gram.Factor(1e-9);
        return gram;
    }
}
