using System.Numerics.Tensors;
using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

/// <summary>Turns a solver's real multipliers into integers, as finely as keeps a proof's sums inside 128 bits.</summary>
internal static class Multipliers
{
    // Divisible by 1 to 16, so that the small fractions that duals usually are come out exact.
    private const double Denominator = 720720;

    /// <summary>Multipliers on rows. They are all zero if the solver's were not finite.</summary>
    public static long[] Rounded(ReadOnlySpan<double> multipliers, int largestEntry, int columnCount, long largestValue)
    {
        double norm = 1e-9 + (multipliers.IsEmpty ? 0 : TensorPrimitives.SumOfMagnitudes(multipliers));
        double room = Math.Min(Math.ScaleB(1, 61), Math.ScaleB(1, 123) / (largestValue + 1.0) / (columnCount + 1));
        return double.IsFinite(norm) ? Scaled(multipliers, room / (norm * largestEntry)) : new long[multipliers.Length];
    }

    /// <summary>
    /// Weights on columns, with those of the leads corrected until no move changes their sum. Null if that overflows.
    /// </summary>
    public static long[]? OnLattice(IntegerLattice lattice, ReadOnlySpan<double> weights, long largestValue)
    {
        double room = Math.Min(Math.ScaleB(1, 36), Math.ScaleB(1, 96) / (largestValue + 1.0) / weights.Length);
        long[] w = Scaled(weights, room / (1e-9 + Dense.LargestMagnitude(weights)));
        try
        {
            for (int i = 0; i < lattice.Dimension; i++)
            {
                long change = 0, step = lattice.Steps[i];
                foreach (var (j, value) in lattice.Moves[i])
                {
                    change = checked(change + (w[j] * value));
                }

                if (change % step != 0)
                {
                    w = Array.ConvertAll(w, weight => checked(weight * Math.Abs(step)));
                    change = checked(change * Math.Abs(step));
                }

                w[lattice.Leads[i]] = checked(w[lattice.Leads[i]] - (change / step));
            }

            return w;
        }
        catch (OverflowException)
        {
            return null;
        }
    }

    private static long[] Scaled(ReadOnlySpan<double> values, double largestScale)
    {
        double scale = Math.ScaleB(Denominator, Math.Min(20, Math.ILogB(largestScale / Denominator)));
        return Array.ConvertAll(values.ToArray(), value => (long)Math.Round(value * scale));
    }
}
