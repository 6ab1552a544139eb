using Shuttle.Kernels;
using Shuttle.Tables.Inference.Walking;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// Draws one table from many paths that are resampled between stretches of the walk. Along a long walk the variance of a lone
/// path's weight grows exponentially, and that of the population's mean weight only linearly.
/// </summary>
/// <remarks>
/// The table is picked by weight and given the mean weight, so draws stay independent and estimates unbiased. Holds scratch
/// memory: use one per thread.
/// </remarks>
internal sealed class Population
{
    private const double MinEffectiveShare = 0.6; // Paths are resampled when their effective number falls below it.

    private readonly WalkSampler sampler;
    private readonly FiberWalk walk;
    private readonly int size;

    // The slots of the state that pass from one level to the next: all but the columns that a single move changes.
    private readonly int[] carried;
    private readonly double[] weights;
    private Path[] paths, offspring;
    private int count;

    public Population(WalkSampler sampler, FiberWalk walk, int maxPaths)
    {
        // A short walk needs few paths, and a table may have thousands of them.
        (this.sampler, this.walk, size) = (sampler, walk, Math.Clamp(4 * walk.Depth, 1, maxPaths));
        carried = [.. Enumerable.Range(0, walk.StateLength)
            .Where(slot => slot >= walk.ColumnCount || walk.Lattice.ByColumn[slot].Length > 1)];
        Path[] NewPaths() =>
            [.. Enumerable.Range(0, size).Select(_ => new Path(new long[carried.Length], new double[sampler.Shared.Length]))];
        (paths, offspring, weights) = (NewPaths(), NewPaths(), new double[size]);
    }

    /// <summary>Leaves the table in the sampler's state.</summary>
    /// <returns>What stands for the log of its probability, or NaN if every path came to a dead end.</returns>
    public double Draw(RandomStream random, CancellationToken stop)
    {
        sampler.Restart();
        (count, paths[0].Score, paths[0].History) = (1, default, null);
        Keep(paths[0]);
        for (int from = 0, to; from < walk.Depth; from = to)
        {
            stop.ThrowIfCancellationRequested();
            int left = walk.Depth - from, wanted = SizeWith(left);
            to = from + Math.Min(left, Math.Clamp(left / 16, 2, 128));
            if (!Resample(wanted, guided: true, always: wanted > count, random))
            {
                return double.NaN;
            }

            for (int i = 0; i < count; i++)
            {
                Advance(paths[i], from, to, random);
            }
        }

        if (!Resample(1, guided: false, always: true, random))
        {
            return double.NaN;
        }

        Retrace(paths[0].History);
        return paths[0].Score.LogProbability;
    }

    // The weights vary most where few levels are left for each constraint, so the population doubles on the way there.
    private int SizeWith(int levelsLeft) => Math.Max(1, size >> (int.Log2(levelsLeft / (1 + sampler.Shared.Length)) / 2));

    private void Advance(Path path, int from, int to, RandomStream random)
    {
        if (path.Score.IsDead)
        {
            return;
        }

        long[] state = sampler.State;
        for (int level = from; level < to; level++)
        {
            foreach (var (column, _) in walk.Levels[level].Settled)
            {
                state[column] = walk.Start[column];
            }
        }

        for (int i = 0; i < carried.Length; i++)
        {
            state[carried[i]] = path.Carried[i];
        }

        path.Shared.CopyTo(sampler.Shared, 0);
        path.History = new Stretch(path.History, from, new long[to - from]);
        path.Score = sampler.Continue(path.Score, from, path.History.Choices, random);
        Keep(path);
    }

    private void Keep(Path path)
    {
        for (int i = 0; i < carried.Length; i++)
        {
            path.Carried[i] = sampler.State[carried[i]];
        }

        sampler.Shared.CopyTo(path.Shared, 0);
    }

    // Systematic resampling. Each child's probability is scaled by its chance of being picked, so the mean weight stays
    // unbiased whatever the guide. False if no path is alive.
    private bool Resample(int wanted, bool guided, bool always, RandomStream random)
    {
        double largest = double.NegativeInfinity, sum = 0, squares = 0;
        for (int i = 0; i < count; i++)
        {
            largest = Math.Max(largest, weights[i] = paths[i].Score.LogWeight(guided));
        }

        if (double.IsNegativeInfinity(largest))
        {
            return false;
        }

        int lastAlive = 0;
        for (int i = 0; i < count; i++)
        {
            sum += weights[i] = Math.Exp(weights[i] - largest);
            squares += weights[i] * weights[i];
            lastAlive = weights[i] > 0 ? i : lastAlive;
        }

        if (!always && sum * sum >= MinEffectiveShare * count * squares)
        {
            return true;
        }

        double offset = random.NextDouble(), reached = weights[0];
        for (int child = 0, parent = 0; child < wanted; child++)
        {
            while (parent < lastAlive && reached <= (child + offset) * sum / wanted)
            {
                reached += weights[++parent];
            }

            offspring[child].CopyFrom(paths[parent], Math.Log(weights[parent] * count / sum));
        }

        (paths, offspring, count) = (offspring, paths, wanted);
        return true;
    }

    private void Retrace(Stretch? last)
    {
        Stack<Stretch> stretches = [];
        for (var stretch = last; stretch is not null; stretch = stretch.Earlier)
        {
            stretches.Push(stretch);
        }

        sampler.Restart();
        foreach (var stretch in stretches)
        {
            for (int i = 0; i < stretch.Choices.Length; i++)
            {
                walk.Enter(stretch.From + i, sampler.State);
                walk.Move(stretch.From + i, sampler.State, stretch.Choices[i]);
            }
        }
    }

    private sealed record Stretch(Stretch? Earlier, int From, long[] Choices);

    private sealed record Path(long[] Carried, double[] Shared)
    {
        public PathScore Score { get; set; }

        public Stretch? History { get; set; }

        public void CopyFrom(Path parent, double logCopies)
        {
            parent.Carried.CopyTo(Carried, 0);
            parent.Shared.CopyTo(Shared, 0);
            (Score, History) = (parent.Score with { LogProbability = parent.Score.LogProbability + logCopies }, parent.History);
        }
    }
}

/// <summary>A path so far, in logs.</summary>
/// <param name="LogMass">The target's factors of the settled columns.</param>
/// <param name="LogProbability">NaN after a dead end.</param>
/// <param name="Guide">The fitted normal's mass of all ways to go on, up to a term that all paths at this level share.</param>
internal readonly record struct PathScore(double LogMass, double LogProbability, double Guide)
{
    public bool IsDead => double.IsNaN(LogProbability);

    public double LogWeight(bool guided) =>
        IsDead ? double.NegativeInfinity : LogMass - LogProbability + (guided && double.IsFinite(Guide) ? Guide : 0);
}
