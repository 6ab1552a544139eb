using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Inference.Walking;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>Draws one component's columns along its walk, and knows the probability of what it drew.</summary>
/// <param name="normal">For the fitted proposal; null for the paper's.</param>
/// <param name="uniformShare">
/// The chance, at each level, of drawing evenly from the whole interval, which keeps the tails safe.
/// </param>
/// <param name="blindShare">The chance of drawing evenly at every level, which bounds the weights on a short walk.</param>
/// <remarks>Holds scratch memory: use one per thread.</remarks>
internal sealed class WalkSampler(
    FiberWalk walk, ColumnFactors factors, Proposal proposal, SequentialNormal? normal, IntervalOracle? oracle,
    double uniformShare, double blindShare) : IDisposable
{
    private readonly LogConcaveTable table = new();
    private readonly double[] start = normal?.Start() ?? [];

    /// <summary>Its first entries are the columns of the last table drawn.</summary>
    public long[] State { get; } = new long[walk.StateLength];

    /// <summary>The fitted normal's own part of the state.</summary>
    public double[] Shared { get; } = normal?.Start() ?? [];

    public void Restart()
    {
        walk.Start.CopyTo(State);
        start.CopyTo(Shared, 0);
        oracle?.Reset();
    }

    /// <summary>The log of the probability of the path taken, or NaN if it came to a dead end.</summary>
    /// <param name="follow">A table to retrace instead of drawing, to learn its probability.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Draw(RandomStream random, CancellationToken stop, long[]? follow = null)
    {
        Restart();
        double logProbability = 0, probability = 1, blindPaths = 1;
        bool blind = blindShare > 0 && follow is null && random.NextDouble() < blindShare;
        for (int level = 0; level < walk.Depth; level++)
        {
            int move = walk.Depth - 1 - level, lead = walk.Levels[level].Lead, step = walk.Lattice.Steps[move];
            var (first, last) = walk.Enter(level, State);
            if (oracle is not null && first < last)
            {
                var (lower, upper) = oracle.Bounds(lead, stop);
                (lower, upper) = step > 0
                    ? (lower - State[lead], upper - State[lead])
                    : (State[lead] - upper, State[lead] - lower);
                (first, last) = (
                    Math.Max(first, Integers.Ceiling(lower, Math.Abs(step))),
                    Math.Min(last, Integers.Floor(upper, Math.Abs(step))));
            }

            long z = follow is null ? first : (follow[lead] - State[lead]) / step;
            if (z < first || z > last)
            {
                return double.NaN;
            }

            if (first < last)
            {
                double share = proposal == Proposal.Uniform ? 1 : Tabulate(level, first, last);
                z = follow is not null ? z
                    : share == 1 || blind ? first + random.Next(last - first + 1) : table.Draw(random, share);
                blindPaths *= last - first + 1;
                probability *= share == 1 ? 1.0 / (last - first + 1) : table.Probability(z, share);
                (logProbability, probability) = probability < 1e-200
                    ? (logProbability + Math.Log(probability), 1)
                    : (logProbability, probability);
            }

            Take(level, move, z);
        }

        logProbability += Math.Log(probability);
        return blindShare > 0
            ? Math.Log(((1 - blindShare) * Math.Exp(logProbability)) + (blindShare / blindPaths))
            : logProbability;
    }

    /// <summary>Draws some more levels of a path. Needs the fitted proposal and no oracle.</summary>
    /// <param name="choices">Takes the coordinates, one for each level to draw.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PathScore Continue(PathScore score, int from, Span<long> choices, RandomStream random)
    {
        var (logMass, logProbability, guide) = score;
        for (int level = from; level < from + choices.Length; level++)
        {
            var (first, last) = walk.Enter(level, State);
            if (first > last)
            {
                return score with { LogProbability = double.NaN };
            }

            var terms = TermsAt(level);
            long z = first;
            if (first < last)
            {
                Tabulate(level, first, last, terms);
                z = table.Draw(random, uniformShare);
                logProbability += Math.Log(table.Probability(z, uniformShare));
            }

            // The normal's mass beyond this choice over its mass before it, which is an integral over z.
            guide += (z * (terms.Pull - (terms.Curvature * z / 2))) - (terms.Mean * terms.Mean * terms.Precision / 2);
            foreach (var (column, value) in walk.Levels[level].Settled)
            {
                guide -= State[column] * (normal!.Pulls[column] - (normal.Precisions[column] * State[column] / 2));
                logMass += factors.LogMass(column, State[column] + (value * z));
            }

            Take(level, walk.Depth - 1 - level, choices[level - from] = z);
        }

        return new PathScore(logMass, logProbability, guide);
    }

    public void Dispose() => oracle?.Dispose();

    private void Take(int level, int move, long z)
    {
        if (z != 0)
        {
            walk.Move(level, State, z);
            foreach (var (slot, value) in normal?.Links[move].Move ?? [])
            {
                Shared[slot] += (double)value * z;
            }
        }

        foreach (var (column, _) in oracle is null ? [] : walk.Levels[level].Settled)
        {
            oracle!.Fix(column, State[column]);
        }
    }

    /// <returns>The uniform share to go with the table.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Tabulate(int level, long first, long last)
    {
        if (normal is null)
        {
            // The paper's proposal has no uniform part, but for ranges too long to list, where it covers what the bins leave out.
            long lower = factors.Floor(walk.Levels[level].Lead) + Math.Max(0, first);
            bool isShort = last - first <= 64;
            var density = new PaperHypergeometric(first, lower, lower + last - first);
            table.Tabulate(density, first, last, (first + last) / 2.0, spread: 0, drop: isShort ? double.PositiveInfinity : 30);
            return isShort ? 0 : 1e-9;
        }

        Tabulate(level, first, last, TermsAt(level));
        return uniformShare;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private NormalTerms TermsAt(int level)
    {
        var link = normal!.Links[walk.Depth - 1 - level];
        double pull = link.Pull - Dense.Dot(link.Coupling, Shared), fullPull = pull, precision = link.Curvature;
        foreach (var (column, value) in walk.Levels[level].Settled)
        {
            precision += normal.Precisions[column] * value * value;
            fullPull += (normal.Pulls[column] - (normal.Precisions[column] * State[column])) * value;
        }

        return new NormalTerms(pull, link.Curvature, fullPull / precision, precision);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Tabulate(int level, long first, long last, in NormalTerms terms)
    {
        double guess = Math.Clamp(terms.Mean, first, last), slope = terms.Pull - (terms.Curvature * guess);
        var density = new Fitted(factors, walk.Levels[level].Settled, State, guess, slope, terms.Curvature);
        table.Tabulate(density, first, last, guess, spread: 1 / Math.Sqrt(terms.Precision));
    }

    // What the normal says of a coordinate: the later columns' pull and curvature, and with the settled ones, its distribution.
    private readonly record struct NormalTerms(double Pull, double Curvature, double Mean, double Precision);

    private readonly struct Fitted(
        ColumnFactors factors, (int Index, int Value)[] settled, long[] state, double centre, double slope, double curvature)
        : ILogDensity
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(long value)
        {
            double log = (value - centre) * (slope - (curvature * (value - centre) / 2));
            foreach (var (column, amount) in settled)
            {
                log += factors.LogMass(column, state[column] + (amount * value));
            }

            return log;
        }
    }

    // p(x) ∝ C(u, x) · C(u, l + u − x) for a cell in [l, u].
    private readonly struct PaperHypergeometric(long first, long lower, long upper) : ILogDensity
    {
        public double At(long value) =>
            LogWeights.Choose(upper, lower + value - first) + LogWeights.Choose(upper, upper - (value - first));
    }
}
