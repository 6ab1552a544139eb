using System.Runtime.InteropServices;

namespace Shuttle.Tables.Proof;

/// <summary>A bound on a real number: the bound that it puts on integers, and how much further out it lies, under 1.</summary>
internal readonly record struct RealBound(long Whole, long Numerator = 0, long Denominator = 1);

/// <summary>
/// An integer combination of a system's equations. It holds for every solution whatever the multipliers are, so the bounds that
/// follow from it are proven even if they came from a solver that was wrong (Neumaier and Shcherbina 2004). One equation bounds
/// every column, not only the one that it was found for. Multipliers that would overflow give no equation.
/// </summary>
internal sealed class ImpliedEquation
{
    // The column of each coefficient, and the row of each weight. Null where all of them have one.
    private readonly int[]? columns, rows;
    private readonly long[] coefficients, weights;
    private readonly Int128 total;

    private ImpliedEquation(object source, int[]? columns, long[] coefficients, Int128 total, long[] weights, int[]? rows = null)
    {
        Source = source;
        this.columns = columns;
        this.coefficients = coefficients;
        this.total = total;
        this.weights = weights;
        this.rows = rows;
    }

    /// <summary>The matrix or lattice that it follows from.</summary>
    public object Source { get; }

    /// <summary>How it was made.</summary>
    public Deduced Note => field ??= Deduced.Combination(rows, weights) with { Source = rows is null ? Source : null };

    /// <summary>From a multiplier for every row.</summary>
    public static ImpliedEquation? Of(ConstraintMatrix matrix, long[]? multipliers)
    {
        if (multipliers?.Length != matrix.RowCount || !AreSmall(multipliers, matrix.LargestEntry))
        {
            return null;
        }

        long[] coefficients = new long[matrix.ColumnCount];
        matrix.Price(multipliers, coefficients);
        return new ImpliedEquation(matrix, null, coefficients, Dot(multipliers, matrix.Totals), multipliers);
    }

    /// <summary>From multipliers for a few of a component's written equations.</summary>
    public static ImpliedEquation? Of(Component component, ReadOnlySpan<int> rows, long[] multipliers)
    {
        if (!AreSmall(multipliers, component.EveryRow().LargestEntry))
        {
            return null;
        }

        Dictionary<int, long> sums = [];
        Int128 total = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            var equation = component.Equations![rows[i]];
            total += Math.BigMul(multipliers[i], equation.Total);
            for (int term = 0; multipliers[i] != 0 && term < equation.Columns.Length; term++)
            {
                ref long sum = ref CollectionsMarshal.GetValueRefOrAddDefault(sums, equation.Columns[term], out _);
                sum += multipliers[i] * equation.Coefficient(term);
            }
        }

        return new ImpliedEquation(component, [.. sums.Keys], [.. sums.Values], total, multipliers, rows.ToArray());
    }

    /// <summary>From weights on the columns that no move of a lattice changes the sum of. Null if some move does.</summary>
    public static ImpliedEquation? On(IntegerLattice lattice, long[]? weights)
    {
        if (weights?.Length != lattice.Origin.Length || !AreSmall(weights, 1))
        {
            return null;
        }

        foreach (var move in lattice.Moves)
        {
            Int128 change = 0;
            foreach (var (j, value) in move)
            {
                change += weights[j] == 0 ? 0 : Math.BigMul(weights[j], value);
            }

            if (change != 0)
            {
                return null;
            }
        }

        return new ImpliedEquation(lattice, null, [.. weights], Dot(weights, lattice.Origin), weights);
    }

    /// <summary>Names each interval of the box that has integers which the equation rules out. False if none is left.</summary>
    public bool Narrow(Box box, Action<int, long, long> narrow)
    {
        Int128 slack = Slack(box);
        for (int i = 0; i < coefficients.Length && slack >= 0; i++)
        {
            int j = columns?[i] ?? i;
            long size = Math.Abs(coefficients[i]), lower = box.Lower[j], upper = box.Upper[j];
            if (slack < Math.BigMul(size, upper - lower))
            {
                long reach = slack < size ? 0 : (long)(slack / size);
                narrow(j, coefficients[i] > 0 ? lower : upper - reach, coefficients[i] > 0 ? lower + reach : upper);
            }
        }

        return slack >= 0;
    }

    public long Coefficient(int column) =>
        (columns is null ? column : Array.IndexOf(columns, column)) is >= 0 and var place ? coefficients[place] : 0;

    /// <summary>Whether no real point of the box satisfies the equation.</summary>
    public bool RulesOut(Box box) => Slack(box) < 0;

    /// <summary>The bound that the equation puts on a real-valued column, in a box that it does not rule out.</summary>
    public RealBound Bound(Box box, int column, bool upper)
    {
        Int128 slack = Int128.Max(0, Slack(box));
        long coefficient = Coefficient(column);
        long size = upper ? coefficient : -coefficient, width = box.Upper[column] - box.Lower[column];
        var (reach, rest) = size <= 0 || slack >= Math.BigMul(size, width) ? (width, 0) : Int128.DivRem(slack, size);
        return new RealBound(
            upper ? box.Lower[column] + (long)reach : box.Upper[column] - (long)reach, (long)rest, Math.Max(1, size));
    }

    // Then no coefficient passes 2^62, and no total 2^125.
    private static bool AreSmall(long[] multipliers, int largestEntry) =>
        multipliers.Aggregate(Int128.Zero, (norm, multiplier) => norm + Int128.Abs(multiplier)) <= (1L << 62) / largestEntry;

    private static Int128 Dot(long[] small, long[] values)
    {
        Int128 sum = 0;
        for (int i = 0; i < small.Length; i++)
        {
            sum += Math.BigMul(small[i], values[i]);
        }

        return sum;
    }

    /// <summary>How far the total exceeds the least that the left side can be. Where that overflows, nothing follows.</summary>
    public Int128 Slack(Box box)
    {
        Int128 slack = total;
        for (int i = 0; i < coefficients.Length; i++)
        {
            int j = columns?[i] ?? i;
            long nearest = coefficients[i] > 0 ? box.Lower[j] : box.Upper[j];
            if (nearest != 0)
            {
                slack -= Math.BigMul(coefficients[i], nearest);
                if (Int128.Abs(slack) >> 126 != 0)
                {
                    return Int128.MaxValue;
                }
            }
        }

        return slack;
    }
}
