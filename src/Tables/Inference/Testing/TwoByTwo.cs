using Shuttle.Kernels;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>Makes the exact test of a 2×2 table with large counts cost the root of its total, and not the total.</summary>
internal static class TwoByTwo
{
    private const double Deviations = 14; // Standard deviations kept beyond the observed table.

    /// <summary>
    /// The fiber without tables under e^−98 times as probable as the observed one, which change no digit of a p-value. The log
    /// probability is concave with curvature at least 16 / (total + 4), which bounds how far the others lie from the mode. The
    /// same margin is kept on both sides of the observed table, for estimates of the odds ratio. Other problems pass unchanged.
    /// </summary>
    public static ReducedProblem WithoutFarTails(ReducedProblem reduced, CancellationToken stop)
    {
        var problem = reduced.Problem;
        if (problem is not { CellCount: 4, Observed: { } observed } || !Decomposition.IsTwoWay(problem)
            || reduced.Components is [])
        {
            return reduced;
        }

        long[] x = observed.ToDense(4);
        long total = x.Sum(), mode = (long)((Int128)(x[0] + x[1] + 1) * (x[0] + x[2] + 1) / (total + 2));
        double drop = x.Select(
            (count, cell) => LogWeights.FactorialRatio(count, count + ((cell % 3 == 0 ? 1 : -1) * (mode - x[0]))))
            .Sum();
        long reach = 2 + (long)(Math.Sqrt(total + 4) / 4 * (Math.Sqrt(2 * Math.Max(0, drop)) + Deviations));
        var box = reduced.Box with { Bounds = reduced.Box.Bounds.Copy() };
        return box.Bounds.Tighten(0, mode - reach, mode + reach) && CellBox.Propagate(problem, box.Bounds, whole: true, stop)
            ? ReducedProblem.Of(problem, box, null, stop)!
            : reduced;
    }
}
