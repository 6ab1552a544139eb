using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Shuttle.Kernels;
using Shuttle.Tables.Inference.Testing.Sums;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// Draws the outcomes of a logistic regression on many small groups. With a few numeric covariates, a walk almost never meets
/// all the sums at its last cells. So the groups at the start are steered by a normal approximation to the rest, and those at
/// the end are drawn exactly from a table of all the sums that they can make. Where those lie too sparse, every outcome of a few
/// groups between the two is looked up. Immutable.
/// </summary>
internal sealed class RegressionSampler
{
    public const int MaxGroup = 64; // People with one pattern of covariates.

    private const int MaxTabulated = 500_000; // Sums in the tables for the last groups.

    // The variance of rounding to a whole number, which keeps a sum that is nearly settled from a spike.
    private const double Ridge = 1.0 / 12;
    private const double EvenShare = 0.02; // The floor on the chance of a value, over all values.

    private readonly SumStages stages;
    private readonly long[] observed;
    private readonly double[][] weights;
    private readonly Guide[] guides;

    // Sums are known by a linear hash. A collision is caught when the table is checked, and is a dead end.
    private readonly ulong[] hashes;

    // Every outcome of the groups between, the first changing fastest.
    private readonly (ulong Hash, double Weight)[] middles = [(0, 1)];

    // For each tabulated group, and for the end: the mass of each sum of it and those after it.
    private readonly List<Dictionary<ulong, double>> endings = [new() { [0] = 1 }];
    private readonly double logObserved;

    /// <param name="weights">Each group's probabilities, balanced.</param>
    public RegressionSampler(SumStages stages, double[][] weights, long[] observed, CancellationToken stop)
    {
        (this.stages, this.weights, this.observed) = (stages, weights, observed);
        var (random, groups) = (new RandomStream(9), stages.Groups);
        ulong[] factors = Array.ConvertAll(stages.Axes[..^1], _ => random.NextBits());
        hashes = [.. groups.Select((_, group) =>
            factors.Select((factor, row) => factor * (ulong)stages.Axes[row][group]).Aggregate(0UL, (a, b) => a + b))];
        logObserved = groups.Select((group, place) => Math.Log(Math.Max(double.Epsilon, weights[place][-group.Min]))).Sum();
        int steered = groups.Length;
        long size = 0;
        while (steered > 0 && size + ((long)endings[0].Count * weights[steered - 1].Length) <= MaxTabulated)
        {
            stop.ThrowIfCancellationRequested();
            endings.Insert(0, Extended(endings[0], --steered));
            size += endings[0].Count;
        }

        guides = Guides(steered);
    }

    private RegressionSampler(RegressionSampler narrow, int lookups)
    {
        (stages, weights, observed, hashes, endings, logObserved) =
            (narrow.stages, narrow.weights, narrow.observed, narrow.hashes, narrow.endings, narrow.logObserved);
        int steered = FirstTabulated;
        while (steered > 0 && middles.Length * weights[steered - 1].Length <= lookups)
        {
            int group = --steered;
            middles = [.. middles.SelectMany(later => weights[group].Select((weight, place) =>
                (later.Hash + (hashes[group] * (ulong)(stages.Groups[group].Min + place)), later.Weight * weight)))];
        }

        guides = narrow.guides[..steered];
    }

    private int FirstTabulated => weights.Length + 1 - endings.Count;

    /// <summary>The same, with up to this many lookups in each draw. This one must make only one.</summary>
    public RegressionSampler Widened(int lookups) => new(this, lookups);

    /// <summary>For one thread.</summary>
    public ITableSampler NewSampler() => new Sampler(this);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Dictionary<ulong, double> Extended(Dictionary<ulong, double> later, int group)
    {
        Dictionary<ulong, double> masses = new(2 * later.Count);
        foreach (var (sum, mass) in later)
        {
            for (int place = 0; place < weights[group].Length; place++)
            {
                ulong key = sum + (hashes[group] * (ulong)(stages.Groups[group].Min + place));
                CollectionsMarshal.GetValueRefOrAddDefault(masses, key, out _) += mass * weights[group][place];
            }
        }

        return masses;
    }

    private Guide[] Guides(int steered)
    {
        int rows = stages.Statistic;
        var found = new Guide[steered];
        double[] means = new double[rows], covariance = new double[rows * rows];
        var solver = new Cholesky(rows);
        for (int group = stages.Groups.Length - 1; group >= 0; group--)
        {
            double[] column = [.. stages.Axes[..^1].Select(axis => (double)axis[group])], pull = [.. column];
            if (group < steered)
            {
                covariance.CopyTo(solver.Matrix, 0);
                Array.ForEach([.. Enumerable.Range(0, rows)], row => solver.Row(row)[row] += Ridge);
                solver.Factor(1e-14);
                solver.Solve(pull);
                found[group] = new Guide(
                    pull, Dense.Dot(pull, means), Dense.Dot(pull, column),
                    [.. Enumerable.Range(0, rows).Where(row => column[row] != 0)]);
            }

            double mean = weights[group].Select((weight, place) => weight * place).Sum();
            double variance = weights[group].Select((weight, place) => weight * (place - mean) * (place - mean)).Sum();
            Dense.AddMultiple(means, column, mean + stages.Groups[group].Min);
            for (int row = 0; row < rows; row++)
            {
                Dense.AddMultiple(covariance.AsSpan(row * rows, rows), column, variance * column[row]);
            }
        }

        return found;
    }

    /// <summary>The later groups' normal gives value y the log weight −y (Pull · sums + Offset) − Curvature y² / 2.</summary>
    /// <param name="Rows">Those that the group is in.</param>
    private sealed record Guide(double[] Pull, double Offset, double Curvature, int[] Rows);

    private sealed class Sampler(RegressionSampler plan) : ITableSampler
    {
        private readonly double[] sums = new double[plan.stages.Statistic],
            chances = new double[Math.Max(MaxGroup + 1, plan.middles.Length)];
        private ulong hash;

        public long[] Table { get; } = [.. plan.observed];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double Draw(RandomStream random, CancellationToken stop)
        {
            Array.Clear(sums);
            hash = 0;
            double logWeight = -plan.logObserved, weight = 1;
            for (int group = 0; group < plan.guides.Length && weight > 0; group++)
            {
                weight *= Steer(group, random);
                (logWeight, weight) = weight is > 0 and < 1e-100 or > 1e100
                    ? (logWeight + Math.Log(weight), 1)
                    : (logWeight, weight);
            }

            double mass = weight > 0 ? Bridge(random) : 0;
            if (mass == 0)
            {
                return double.NegativeInfinity;
            }

            for (int group = plan.FirstTabulated; group < plan.weights.Length; group++)
            {
                var (later, min, total) = (plan.endings[group - plan.FirstTabulated + 1], plan.stages.Groups[group].Min, 0.0);
                for (int place = 0; place < plan.weights[group].Length; place++)
                {
                    ulong rest = 0 - hash - (plan.hashes[group] * (ulong)(min + place));
                    total += chances[place] = plan.weights[group][place] * later.GetValueOrDefault(rest);
                }

                Take(group, min + Pick(random.NextDouble() * total, plan.weights[group].Length));
            }

            return sums.AsSpan().ContainsAnyExcept(0) ? double.NegativeInfinity : logWeight + Math.Log(weight) + Math.Log(mass);
        }

        /// <returns>The value's weight over its probability; 0 at a dead end.</returns>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private double Steer(int group, RandomStream random)
        {
            var (guide, stages) = (plan.guides[group], plan.stages);
            var (first, last) = (stages.Groups[group].Min, stages.Groups[group].Max);
            foreach (int row in guide.Rows)
            {
                var (step, (min, max), sum) = (stages.Axes[row][group], stages.Limits[row][group + 1], (long)sums[row]);
                (min, max) = step > 0 ? (min - sum, max - sum) : (sum - max, sum - min);
                step = Math.Abs(step);
                first = first * step < min ? Integers.Ceiling(min, step) : first;
                last = last * step > max ? Integers.Floor(max, step) : last;
            }

            if (first > last)
            {
                return 0;
            }

            var masses = plan.weights[group].AsSpan((int)(first - stages.Groups[group].Min), (int)(last - first + 1));
            double slope = -Dense.Dot(guide.Pull, sums) - guide.Offset, total = 0;
            double peak = Math.Round(Math.Clamp(slope / Math.Max(guide.Curvature, 1e-300), first, last));
            for (int place = 0; place < masses.Length; place++)
            {
                double away = first + place - peak, log = away * (slope - (guide.Curvature * (peak + (away / 2))));

                // The floor keeps every value within reach where the normal's tails are too thin.
                total += chances[place] = masses[place] * (away == 0 ? 1 : Math.Max(Math.Exp(log), EvenShare / masses.Length));
            }

            int chosen = Pick(random.NextDouble() * total, masses.Length);
            Take(group, first + chosen);
            return total > 0 ? masses[chosen] * total / chances[chosen] : 0;
        }

        /// <returns>The mass of all ways to finish.</returns>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private double Bridge(RandomStream random)
        {
            var (middles, ends, mass) = (plan.middles, plan.endings[0], 0.0);
            for (int place = 0; place < middles.Length; place++)
            {
                mass += chances[place] =
                    ends.TryGetValue(0 - hash - middles[place].Hash, out double end) ? end * middles[place].Weight : 0;
            }

            int code = Pick(random.NextDouble() * mass, middles.Length);
            for (int group = plan.guides.Length; group < plan.FirstTabulated; group++)
            {
                (code, int place) = Math.DivRem(code, plan.weights[group].Length);
                Take(group, plan.stages.Groups[group].Min + place);
            }

            return mass;
        }

        private int Pick(double position, int count)
        {
            int chosen = 0;
            for (int place = 0; place < count && position >= 0; position -= chances[place++])
            {
                chosen = chances[place] > 0 ? place : chosen;
            }

            return chosen;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Take(int group, long value)
        {
            hash += plan.hashes[group] * (ulong)value;
            for (int row = 0; value != 0 && row < sums.Length; row++)
            {
                sums[row] += plan.stages.Axes[row][group] * value;
            }

            foreach (var (cell, sign) in plan.stages.Groups[group].Members)
            {
                Table[cell] = plan.observed[cell] + (sign * value);
            }
        }
    }
}
