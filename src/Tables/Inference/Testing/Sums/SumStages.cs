namespace Shuttle.Tables.Inference.Testing.Sums;

/// <summary>
/// The order in which a <see cref="SumRecursion"/> takes the groups, and what the partial sums can be after each. The
/// <i>axes</i> are the system's rows, whose sums must end at zero, and last the statistic.
/// </summary>
internal sealed class SumStages
{
    private const long MaxEntries = 20_000_000; // Axes times groups.
    private const int MaxSweeps = 200; // Of balancing.
    private const long MaxUnitsToSort = 20_000; // People up to which limits by count are worked out.

    /// <exception cref="TooLargeException">The sums could overflow.</exception>
    public SumStages(SumSystem system)
    {
        Count = Array.FindIndex(system.Rows, row => !row.AsSpan().ContainsAnyExcept(1));

        // With the count fixed, a constant added to the coefficients changes nothing.
        long[] statistic = Array.ConvertAll(system.Groups, group => group.Coefficient);
        long shift = Count < 0 ? 0 : statistic.CountBy(value => value).MaxBy(pair => pair.Value).Key;
        statistic = Array.ConvertAll(statistic, value => value - shift);
        Unit = Integers.Divisor(statistic);
        long[][] axes = [.. system.Rows, Array.ConvertAll(statistic, value => value / Unit)];
        if ((long)axes.Length * statistic.Length > MaxEntries || axes.Any(axis =>
            axis.Zip(system.Groups, (a, group) => Math.Abs((double)a) * (group.Max - group.Min)).Sum() * Unit > 1e15))
        {
            throw new TooLargeException("its sufficient statistics take too many values");
        }

        int[] order = Order(axes);
        Groups = Array.ConvertAll(order, group => system.Groups[group]);
        Axes = Array.ConvertAll(axes, axis => Array.ConvertAll(order, group => axis[group]));
        Limits = [.. Axes.Select((axis, place) => LimitsOf(axis, endsAtZero: place < Statistic))];
    }

    public CellGroup[] Groups { get; }

    /// <summary>For each axis, each group's coefficient.</summary>
    public long[][] Axes { get; }

    public int Statistic => Axes.Length - 1;

    /// <summary>The statistic is its axis times this.</summary>
    public long Unit { get; }

    /// <summary>The axis that counts every group once, or −1.</summary>
    public int Count { get; }

    /// <summary>For each axis, the partial sums that can be reached and completed, after none to all of the groups.</summary>
    public (long Min, long Max)[][] Limits { get; }

    /// <summary>
    /// For each partial count from its least, the partial sums of an axis that the remaining groups can still bring to zero: fill
    /// them from the smallest coefficient, or from the largest (Hirji, Mehta and Patel 1987). Null where that is not known.
    /// </summary>
    public (long Min, long Max)[]? LimitsByCount(int axis, int taken)
    {
        if (Count < 0 || axis == Count || axis == Statistic || Groups.Sum(group => group.Max - group.Min) > MaxUnitsToSort)
        {
            return null;
        }

        List<long> units = [];
        long floor = 0, floorCount = 0;
        for (int group = taken; group < Groups.Length; group++)
        {
            (floor, floorCount) = (floor + (Axes[axis][group] * Groups[group].Min), floorCount + Groups[group].Min);
            units.AddRange(Enumerable.Repeat(Axes[axis][group], (int)(Groups[group].Max - Groups[group].Min)));
        }

        units.Sort();
        long[] sums = new long[units.Count + 1];
        for (int unit = 0; unit < units.Count; unit++)
        {
            sums[unit + 1] = sums[unit] + units[unit];
        }

        var (min, max) = Limits[Count][taken];
        var limits = new (long, long)[max - min + 1];
        for (long count = min; count <= max; count++)
        {
            long added = -count - floorCount;
            limits[count - min] = (-floor - (sums[^1] - sums[units.Count - added]), -floor - sums[added]);
        }

        return limits;
    }

    /// <summary>
    /// Each group's probabilities from its least value, tilted along the rows until their sums are about zero on average. Such a
    /// tilt changes no conditional probability, however poorly it is fitted; it keeps the masses within the range of doubles.
    /// </summary>
    /// <param name="tolerance">In standard deviations.</param>
    public double[][] Balanced(Scoring scoring, double tolerance, CancellationToken stop)
    {
        var plain = Array.ConvertAll(Groups, group => (group with { Coefficient = 1 }).Law(scoring, group.Min, group.Max));
        double[] tilts = new double[plain.Length];
        var moments = Array.ConvertAll(plain, law => law.Tilted(0).Moments());
        bool moved = true;
        for (int sweep = 0; moved && sweep < MaxSweeps; sweep++)
        {
            moved = false;
            foreach (long[] row in Axes[..^1])
            {
                stop.ThrowIfCancellationRequested();
                double mean = row.Zip(moments, (a, group) => a * group.Mean).Sum(), reach = 1.0 / row.Max(Math.Abs);
                double variance = 1e-9 + row.Zip(moments, (a, group) => (double)a * a * group.Variance).Sum();
                for (int group = 0; group < row.Length && Math.Abs(mean) > tolerance * Math.Sqrt(variance); group++)
                {
                    tilts[group] += row[group] * Math.Clamp(-mean / variance, -reach, reach);
                    moments[group] = row[group] == 0 ? moments[group] : plain[group].Tilted(tilts[group]).Moments();
                    moved = true;
                }
            }
        }

        return [.. plain.Zip(tilts, (law, tilt) => Array.ConvertAll(law.Tilted(tilt).Logs, Math.Exp))];
    }

    // Short rows that share no group are finished one after another, so that few are open at once. The statistic starts late.
    private static int[] Order(long[][] axes)
    {
        List<long[]> waiting = [.. axes[..^1].OrderBy(axis => axis.Count(a => a != 0))];
        var order = Enumerable.Range(0, axes[0].Length).OrderBy(_ => 0);
        for (int family = 0; waiting.Count > 0 && family < 12; family++)
        {
            int[] ranks = [.. axes[0].Select(_ => int.MaxValue)];
            foreach (var (rank, axis) in waiting.ToArray().Index())
            {
                int[] groups = [.. Enumerable.Range(0, axis.Length).Where(group => axis[group] != 0)];
                if (Array.TrueForAll(groups, group => ranks[group] == int.MaxValue))
                {
                    Array.ForEach(groups, group => ranks[group] = rank);
                    waiting.Remove(axis);
                }
            }

            order = order.ThenBy(group => ranks[group]);
        }

        return [.. order.ThenBy(group => Math.Abs(axes[^1][group]))];
    }

    private (long Min, long Max)[] LimitsOf(long[] axis, bool endsAtZero)
    {
        var reach = new (long Min, long Max)[Groups.Length + 1];
        for (int group = 0; group < Groups.Length; group++)
        {
            long one = axis[group] * Groups[group].Min, other = axis[group] * Groups[group].Max;
            reach[group + 1] = (reach[group].Min + Math.Min(one, other), reach[group].Max + Math.Max(one, other));
        }

        var all = reach[^1];
        return !endsAtZero ? reach : Array.ConvertAll(
            reach, sofar => (Math.Max(sofar.Min, sofar.Max - all.Max), Math.Min(sofar.Max, sofar.Min - all.Min)));
    }
}
