using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Proof;

/// <summary>A bound on a real number: the bound that it puts on integers, and how much further out it lies, under 1.</summary>
internal readonly record struct RealBound(long Whole, long Numerator = 0, long Denominator = 1);

/// <summary>
/// The equation (Aᵀy)·x = y·b for an integer vector y, in exact arithmetic. It holds for every solution whatever y is, so
/// the bounds that follow from it are proven even if y came from a solver that was wrong (Neumaier and Shcherbina 2004).
/// One equation bounds every column, not only the one that y was found for.
/// </summary>
internal sealed class ImpliedEquation
{
    // Divisible by 1 to 16, so that the small fractions that duals usually are come out exact.
    private const double Denominator = 720720;

    private readonly long[] coefficients;
    private readonly Int128 total;

    /// <summary>Scales and rounds real multipliers, as finely as keeps every later sum inside 128 bits.</summary>
    public ImpliedEquation(ConstraintMatrix matrix, ReadOnlySpan<double> multipliers, long largestValue)
    {
        double norm = 1e-9;
        foreach (double multiplier in multipliers)
        {
            norm += Math.Abs(multiplier);
        }

        double room = Math.Min(Math.ScaleB(1, 61), Math.ScaleB(1, 123) / (largestValue + 1.0) / (matrix.ColumnCount + 1));
        double scale = Scale(room / (norm * matrix.LargestEntry));
        long[] y = new long[matrix.RowCount];
        for (int row = 0; row < y.Length && double.IsFinite(norm); row++)
        {
            y[row] = (long)Math.Round(multipliers[row] * scale);
            total = checked(total + Math.BigMul(y[row], matrix.Totals[row]));
        }

        coefficients = new long[matrix.ColumnCount];
        matrix.Price(y, coefficients);
    }

    /// <summary>For an equation that the caller has derived exactly.</summary>
    public ImpliedEquation(long[] coefficients, Int128 total) => (this.coefficients, this.total) = (coefficients, total);

    /// <summary>A factor to turn real multipliers into integers with, no larger than the one given.</summary>
    public static double Scale(double largest) => Math.ScaleB(Denominator, Math.Min(20, Math.ILogB(largest / Denominator)));

    /// <summary>Tightens the box to the integers that the equation leaves. False if it leaves nothing.</summary>
    public bool Tighten(Intervals box)
    {
        Int128 slack = Slack(box);
        double rough = (double)slack * (1 - 1e-9);
        for (int j = 0; j < coefficients.Length && slack >= 0; j++)
        {
            long size = Math.Abs(coefficients[j]), width = box.Upper[j] - box.Lower[j];
            if ((double)size * width > rough && slack < Math.BigMul(size, width))
            {
                long reach = slack < size ? 0 : (long)(slack / size);
                _ = coefficients[j] > 0
                    ? box.Tighten(j, 0, box.Lower[j] + reach)
                    : box.Tighten(j, box.Upper[j] - reach, long.MaxValue);
            }
        }

        return slack >= 0;
    }

    /// <summary>Whether no real point of the box satisfies the equation.</summary>
    public bool RulesOut(Intervals box) => Slack(box) < 0;

    /// <summary>The bound that the equation puts on a real-valued column, in a box that it does not rule out.</summary>
    public RealBound Bound(Intervals box, int column, bool upper)
    {
        Int128 slack = Int128.Max(0, Slack(box));
        long size = upper ? coefficients[column] : -coefficients[column], width = box.Upper[column] - box.Lower[column];
        var (reach, rest) = size <= 0 || slack >= Math.BigMul(size, width) ? (width, 0) : Int128.DivRem(slack, size);
        return new RealBound(
            upper ? box.Lower[column] + (long)reach : box.Upper[column] - (long)reach, (long)rest, Math.Max(1, size));
    }

    // How far the total exceeds the least that the left side can be.
    private Int128 Slack(Intervals box)
    {
        Int128 slack = total;
        for (int j = 0; j < coefficients.Length; j++)
        {
            if ((coefficients[j] > 0 ? box.Lower[j] : box.Upper[j]) is not 0 and long nearest)
            {
                slack = checked(slack - Math.BigMul(coefficients[j], nearest));
            }
        }

        return slack;
    }
}
