using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Sampling.Chains;

/// <summary>
/// Proposes a whole table cell by cell, each value with probability ∝ scale^|distance from the current one| on its interval
/// (Dobra, Tebaldi and West 2006, section 6.2). Every table can be proposed from every other. The normalising constants
/// depend on the current table, so the way back is retraced and they enter the acceptance ratio.
/// </summary>
/// <param name="tunes">Whether the scale is adapted during burn-in.</param>
internal sealed class GlobalKernel(ReducedProblem reduced, FiberWalk[] walks, Target target, bool tunes) : ITableKernel
{
    private const double WantedAcceptance = 0.3; // The share of accepted steps that tuning aims at.
    private const int StepsPerLeap = 8; // One step in so many uses a far wider scale.

    private readonly long[] floors = reduced.Box.Bounds.Lower;
    private readonly long[][] proposals = Array.ConvertAll(walks, walk => new long[walk.StateLength]);
    private readonly long[][] currents = Array.ConvertAll(walks, walk => new long[walk.ColumnCount]);
    private readonly long[][] retraced = Array.ConvertAll(walks, walk => new long[walk.StateLength]);
    private readonly double minScale = 0.25 / Math.Max(1, walks.Select(walk => walk.Depth).DefaultIfEmpty().Max());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Advance(ChainState state, double[]? weights, int steps, bool tuning, RandomStream random, CancellationToken stop)
    {
        long accepted = 0;
        for (int step = 0; step < steps && walks.Length > 0; step++)
        {
            stop.ThrowIfCancellationRequested();
            int c = walks.Length == 1 ? 0 : random.Next(walks.Length);
            var (component, current, proposal) = (reduced.Components[c], currents[c], proposals[c]);
            int[] cells = component.Cells;
            for (int j = 0; j < cells.Length; j++)
            {
                current[j] = state.Table[cells[j]] - floors[cells[j]];
            }

            component.FillSums(current);

            // A tuned scale can be too small to cross a hole, so now and then a step is taken with a far wider one.
            bool leaps = tunes && random.Next(StepsPerLeap) == 0;
            double logScale = Math.Log(state.Scale) * (leaps ? 0.1 : 1),
                logRatio = -Trace(walks[c], proposal, current, null, logScale, random);
            if (!double.IsNaN(logRatio) && proposal.AsSpan(0, current.Length).SequenceEqual(current))
            {
                continue;
            }

            for (int j = 0; j < cells.Length && target != Target.Uniform && !double.IsNaN(logRatio); j++)
            {
                logRatio += ((proposal[j] - current[j]) * (weights?[cells[j]] ?? 0)) - LogWeights.FactorialRatio(
                    floors[cells[j]] + proposal[j], state.Table[cells[j]]);
            }

            bool accept = !double.IsNaN(logRatio)
                && Math.Log(random.NextDouble()) < logRatio + Trace(walks[c], retraced[c], proposal, current, logScale, random);
            for (int j = 0; j < cells.Length && accept; j++)
            {
                state.Table[cells[j]] = floors[cells[j]] + proposal[j];
            }

            accepted += accept ? 1 : 0;
            if (tuning && tunes && !leaps)
            {
                state.Scale = Math.Clamp(
                    Math.Exp(logScale * (1 - (0.03 * ((accept ? 1 : 0) - WantedAcceptance)))), minScale, 1 - 1e-9);
            }
        }

        return accepted;
    }

    /// <summary>
    /// Draws a path near a table, or retraces a given one. Returns the log of its probability, or NaN at a dead end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Trace(FiberWalk walk, long[] state, long[] near, long[]? follow, double logScale, RandomStream random)
    {
        walk.Start.CopyTo(state);
        double logProbability = 0;
        for (int level = 0; level < walk.Depth; level++)
        {
            int lead = walk.Levels[level].Lead, step = walk.Lattice.Steps[walk.Depth - 1 - level];
            var (first, last) = walk.Enter(level, state);
            if (first > last)
            {
                return double.NaN;
            }

            // Beyond the interval, the distance to its nearer end differs only by a constant.
            long centre = Math.Clamp((near[lead] - state[lead]) / step, first, last),
                z = follow is null ? first : (follow[lead] - state[lead]) / step;
            if (first < last)
            {
                // Geometric sums over the values at or above the centre, and under it, each times 1 − scale.
                double scale = Math.Exp(logScale), upper = 1 - Math.Exp(logScale * (last - centre + 1)),
                    lower = scale - Math.Exp(logScale * (centre - first + 1));
                if (follow is null)
                {
                    double position = random.NextDouble() * (upper + lower);
                    z = position < upper
                        ? Math.Min(last, centre + (long)(Math.Log(1 - position) / logScale))
                        : Math.Max(first, centre - Math.Max(1, (long)(Math.Log(scale - (position - upper)) / logScale)));
                }

                logProbability += (logScale * Math.Abs(z - centre)) + Math.Log((1 - scale) / (upper + lower));
            }

            walk.Move(level, state, z);
        }

        return logProbability;
    }
}
