using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;

namespace Shuttle.Tables.Inference.Testing.Sums;

/// <summary>
/// The order in which a <see cref="SumRecursion"/> takes the ties, and what the partial sums can be after each. The
/// <i>axes</i> are the system's rows, whose sums must end at zero, and last the statistic.
/// </summary>
internal sealed class SumStages
{
    private const long MostEntries = 20_000_000;
    private const int MostSweeps = 200;
    private const long MostUnitsToSort = 20_000;

    /// <exception cref="TooLargeException">The sums could overflow.</exception>
    public SumStages(SumSystem system)
    {
        Count = Array.FindIndex(system.Rows, row => !row.AsSpan().ContainsAnyExcept(1));

        // With the count fixed, a constant added to the coefficients changes nothing.
        long[] statistic = Array.ConvertAll(system.Ties, tie => tie.Coefficient);
        long shift = Count < 0 ? 0 : statistic.CountBy(value => value).MaxBy(pair => pair.Value).Key;
        statistic = Array.ConvertAll(statistic, value => value - shift);
        Unit = Integers.Divisor(statistic);
        long[][] axes = [.. system.Rows, Array.ConvertAll(statistic, value => value / Unit)];
        if ((long)axes.Length * statistic.Length > MostEntries || axes.Any(axis =>
            axis.Zip(system.Ties, (a, tie) => Math.Abs((double)a) * (tie.Most - tie.Least)).Sum() * Unit > 1e15))
        {
            throw new TooLargeException("its sufficient statistics take too many values");
        }

        int[] order = Order(axes);
        Ties = Array.ConvertAll(order, tie => system.Ties[tie]);
        Axes = Array.ConvertAll(axes, axis => Array.ConvertAll(order, tie => axis[tie]));
        Limits = [.. Axes.Select((axis, place) => LimitsOf(axis, endsAtZero: place < Statistic))];
    }

    public Tie[] Ties { get; }

    /// <summary>For each axis, each tie's coefficient.</summary>
    public long[][] Axes { get; }

    public int Statistic => Axes.Length - 1;

    /// <summary>The statistic is its axis times this.</summary>
    public long Unit { get; }

    /// <summary>The axis that counts every tie once, or −1.</summary>
    public int Count { get; }

    /// <summary>For each axis, the partial sums that can be reached and completed, after none to all of the ties.</summary>
    public (long Least, long Most)[][] Limits { get; }

    /// <summary>
    /// For each partial count from its least, the partial sums of an axis that the remaining ties can still bring to zero: fill
    /// them from the smallest coefficient, or from the largest (Hirji, Mehta and Patel 1987). Null where that is not known.
    /// </summary>
    public (long Least, long Most)[]? LimitsByCount(int axis, int taken)
    {
        if (Count < 0 || axis == Count || axis == Statistic || Ties.Sum(tie => tie.Most - tie.Least) > MostUnitsToSort)
        {
            return null;
        }

        List<long> units = [];
        long floor = 0, floorCount = 0;
        for (int tie = taken; tie < Ties.Length; tie++)
        {
            (floor, floorCount) = (floor + (Axes[axis][tie] * Ties[tie].Least), floorCount + Ties[tie].Least);
            units.AddRange(Enumerable.Repeat(Axes[axis][tie], (int)(Ties[tie].Most - Ties[tie].Least)));
        }

        units.Sort();
        long[] sums = new long[units.Count + 1];
        for (int unit = 0; unit < units.Count; unit++)
        {
            sums[unit + 1] = sums[unit] + units[unit];
        }

        var (least, most) = Limits[Count][taken];
        var limits = new (long, long)[most - least + 1];
        for (long count = least; count <= most; count++)
        {
            long added = -count - floorCount;
            limits[count - least] = (-floor - (sums[^1] - sums[units.Count - added]), -floor - sums[added]);
        }

        return limits;
    }

    /// <summary>
    /// Each tie's probabilities from its least value, tilted along the rows until their sums are about zero on average. Such a
    /// tilt changes no conditional probability, however poorly it is fitted; it keeps the masses within the range of doubles.
    /// </summary>
    /// <param name="tolerance">In standard deviations.</param>
    public double[][] Balanced(Scoring scoring, double tolerance, CancellationToken stop)
    {
        var plain = Array.ConvertAll(Ties, tie => (tie with { Coefficient = 1 }).Law(scoring, tie.Least, tie.Most));
        double[] tilts = new double[plain.Length];
        var moments = Array.ConvertAll(plain, law => law.Tilted(0).Moments());
        bool moved = true;
        for (int sweep = 0; moved && sweep < MostSweeps; sweep++)
        {
            moved = false;
            foreach (long[] row in Axes[..^1])
            {
                stop.ThrowIfCancellationRequested();
                double mean = row.Zip(moments, (a, tie) => a * tie.Mean).Sum(), reach = 1.0 / row.Max(Math.Abs);
                double variance = 1e-9 + row.Zip(moments, (a, tie) => (double)a * a * tie.Variance).Sum();
                for (int tie = 0; tie < row.Length && Math.Abs(mean) > tolerance * Math.Sqrt(variance); tie++)
                {
                    tilts[tie] += row[tie] * Math.Clamp(-mean / variance, -reach, reach);
                    (moments[tie], moved) = (row[tie] == 0 ? moments[tie] : plain[tie].Tilted(tilts[tie]).Moments(), true);
                }
            }
        }

        return [.. plain.Zip(tilts, (law, tilt) => Array.ConvertAll(law.Tilted(tilt).Logs, Math.Exp))];
    }

    // Short rows that share no tie are finished one after another, so that few are open at once. The statistic starts late.
    private static int[] Order(long[][] axes)
    {
        List<long[]> waiting = [.. axes[..^1].OrderBy(axis => axis.Count(a => a != 0))];
        var order = Enumerable.Range(0, axes[0].Length).OrderBy(_ => 0);
        for (int family = 0; waiting.Count > 0 && family < 12; family++)
        {
            int[] ranks = [.. axes[0].Select(_ => int.MaxValue)];
            foreach (var (rank, axis) in waiting.ToArray().Index())
            {
                int[] ties = [.. Enumerable.Range(0, axis.Length).Where(tie => axis[tie] != 0)];
                if (Array.TrueForAll(ties, tie => ranks[tie] == int.MaxValue))
                {
                    Array.ForEach(ties, tie => ranks[tie] = rank);
                    waiting.Remove(axis);
                }
            }

            order = order.ThenBy(tie => ranks[tie]);
        }

        return [.. order.ThenBy(tie => Math.Abs(axes[^1][tie]))];
    }

    private (long Least, long Most)[] LimitsOf(long[] axis, bool endsAtZero)
    {
        var reach = new (long Least, long Most)[Ties.Length + 1];
        for (int tie = 0; tie < Ties.Length; tie++)
        {
            long one = axis[tie] * Ties[tie].Least, other = axis[tie] * Ties[tie].Most;
            reach[tie + 1] = (reach[tie].Least + Math.Min(one, other), reach[tie].Most + Math.Max(one, other));
        }

        var all = reach[^1];
        return !endsAtZero ? reach : Array.ConvertAll(
            reach, sofar => (Math.Max(sofar.Least, sofar.Most - all.Most), Math.Min(sofar.Most, sofar.Least - all.Least)));
    }
}
