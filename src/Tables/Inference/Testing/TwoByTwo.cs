using Shuttle.Kernels;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>Makes the exact test of a 2×2 table cost the root of its total, and not the total.</summary>
internal static class TwoByTwo
{
    private const double Deviations = 14; // Standard deviations kept beyond the observed table.
    private const long MaxListed = 100_000; // Values of the first cell that are written out.

    /// <summary>The hypergeometric distribution of the first cell less its observed count; null for other problems.</summary>
    public static SumLaw? Law(Problem problem)
    {
        if (Counts(problem) is not { } x)
        {
            return null;
        }

        var (first, last) = Window(x);
        long min = Math.Max(first - x[0], -Math.Min(x[0], x[3])), max = Math.Min(last - x[0], Math.Min(x[1], x[2]));
        if (max - min >= MaxListed)
        {
            return null;
        }

        var law = new SumLaw(new long[max - min + 1], new double[max - min + 1]);
        for (int i = 0; i < law.Values.Length; i++)
        {
            (law.Values[i], law.Logs[i]) = (min + i, LogMass(x, min + i));
        }

        return law.Tilted(0);
    }

    /// <summary>The fiber without its far tails. Other problems pass unchanged.</summary>
    public static ReducedProblem WithoutFarTails(ReducedProblem reduced, CancellationToken stop)
    {
        var problem = reduced.Problem;
        if (Counts(problem) is not { } x || reduced.Components is [])
        {
            return reduced;
        }

        var (first, last) = Window(x);
        var box = reduced.Box with { Bounds = reduced.Box.Bounds.Copy() };
        return box.Bounds.Tighten(0, first, last) && CellBox.Propagate(problem, box.Bounds, whole: true, stop)
            ? ReducedProblem.Of(problem, box, null, stop)!
            : reduced;
    }

    private static long[]? Counts(Problem problem) =>
        problem is { CellCount: 4, Shape.Variables: [{ Levels.Length: 2 }, _] } && Decomposition.IsTwoWay(problem)
            ? problem.Observed?.ToDense(4)
            : null;

    // Of the table whose first cell differs by this much, relative to the observed one.
    private static double LogMass(long[] x, long change) =>
        -LogWeights.FactorialRatio(x[0] + change, x[0]) - LogWeights.FactorialRatio(x[1] - change, x[1])
        - LogWeights.FactorialRatio(x[2] - change, x[2]) - LogWeights.FactorialRatio(x[3] + change, x[3]);

    // The first cell's values but for tables under e^−98 times as probable as the observed one, which change no digit of a
    // p-value. The log probability is concave with curvature at least 16 / (total + 4), which bounds how far the others lie from
    // the mode. The same margin is kept on both sides of the observed table, for estimates of the odds ratio.
    private static (long First, long Last) Window(long[] x)
    {
        long total = x.Sum(), mode = (long)((Int128)(x[0] + x[1] + 1) * (x[0] + x[2] + 1) / (total + 2));
        double drop = Math.Max(0, LogMass(x, mode - x[0]));
        long reach = 2 + (long)(Math.Sqrt(total + 4) / 4 * (Math.Sqrt(2 * drop) + Deviations));
        return (mode - reach, mode + reach);
    }
}
