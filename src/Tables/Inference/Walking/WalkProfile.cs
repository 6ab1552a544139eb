using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Walking;

/// <summary>A quick estimate of a walk's size, from random paths (Knuth 1975). Good to an order of magnitude or so.</summary>
/// <param name="Paths">For 0 to all levels chosen, how many partial paths there are.</param>
/// <param name="States">How many are left when those with equal remainders are merged.</param>
internal sealed record WalkProfile(double[] Paths, double[] States)
{
    private const int Probes = 200; // Random paths.
    private const int MaxRemainders = 120; // With more open equations, no merging is forecast.

    /// <summary>The memory that making one takes.</summary>
    public static double Bytes(FiberWalk walk) => 2.0 * Probes * walk.StateLength * sizeof(long);

    public static WalkProfile Of(FiberWalk walk, bool merges)
    {
        var random = new RandomStream(3);
        double[] paths = new double[walk.Depth + 1], states = new double[walk.Depth + 1], weights = new double[Probes];
        long[][] probes = [.. weights.Select(_ => walk.Start.ToArray())];
        paths[0] = states[0] = 1;
        for (int level = 0; level < walk.Depth; level++)
        {
            for (int p = 0; p < Probes; p++)
            {
                var (first, last) = walk.Enter(level, probes[p]);
                weights[p] = Math.Max(0, (double)last - first + 1);
                walk.Move(level, probes[p], first <= last ? first + random.Next(last - first + 1) : 0);
            }

            // Paths this rare are hard to find, not absent: they are priced as if nothing had been ruled out.
            double total = weights.Sum();
            if (total == 0)
            {
                paths.AsSpan(level + 1).Fill(paths[level]);
                states.AsSpan(level + 1).Fill(states[level]);
                break;
            }

            // Resampling keeps the probes spread evenly over the partial paths, so that dead ends do not use them up.
            paths[level + 1] = paths[level] * total / Probes;
            probes = Resample(probes, weights, total, random);
            double unmerged = states[level] * total / Probes;
            states[level + 1] = merges && walk.Levels[level].Open.Length <= MaxRemainders
                ? Math.Min(unmerged, Spread(probes, walk.Levels[level].Open))
                : unmerged;
        }

        return new WalkProfile(paths, states);
    }

    /// <summary>The edges that leave the merged states of a level.</summary>
    public double Edges(int level) =>
        double.IsFinite(Paths[level + 1]) ? States[level] * Paths[level + 1] / Paths[level] : double.PositiveInfinity;

    private static long[][] Resample(long[][] probes, double[] weights, double total, RandomStream random)
    {
        long[][] next = new long[probes.Length][];
        double position = random.NextDouble(), passed = 0;
        int last = Array.FindLastIndex(weights, weight => weight > 0);
        for (int p = 0, filled = 0; filled < next.Length; p++)
        {
            passed += weights[p] * next.Length / total;
            for (; filled < next.Length && (filled + position < passed || p == last); filled++)
            {
                next[filled] = [.. probes[p]];
            }
        }

        return next;
    }

    // The integer points in the ellipsoid that the probes' remainders fill.
    private static double Spread(long[][] probes, int[] slots)
    {
        var covariance = new Cholesky(slots.Length);
        double[] means = Array.ConvertAll(slots, slot => probes.Sum(probe => (double)probe[slot]) / probes.Length),
            centred = new double[slots.Length];
        foreach (long[] probe in probes)
        {
            for (int i = 0; i < slots.Length; i++)
            {
                centred[i] = probe[slots[i]] - means[i];
                Dense.AddMultiple(covariance.Row(i)[..(i + 1)], centred.AsSpan(0, i + 1), centred[i] / probes.Length);
            }
        }

        covariance.Factor(1e-9);
        return Enumerable.Range(0, slots.Length).Aggregate(1.0, (volume, i) => volume * (1 + (4.5 * covariance.Row(i)[i])));
    }
}
