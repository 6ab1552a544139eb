using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>
/// Draws a table of 0 and 1 column by column, the fullest first, each from a conditional Poisson distribution (Chen, Diaconis,
/// Holmes and Liu 2005). The Gale–Ryser condition is built into that distribution, so without structural zeros no draw comes to
/// a dead end. The odds are those of Harrison and Miller (2013), from an asymptotic count of the ways to go on.
/// </summary>
/// <remarks>Holds scratch memory: use one per thread.</remarks>
internal sealed class ZeroOneSampler : ITableSampler
{
    private const int PilotDraws = 256, PilotCells = 2_000_000; // The pilot stops at whichever comes first.

    private readonly int[] rowTotals, columnTotals, columns, allLimits, allOpen;
    private readonly int rowStride, columnStride;
    private readonly bool[]? closed;
    private readonly int[] needs, open, limits, order, starts;
    private readonly double[] chances, futures, powers;

    /// <param name="transposed">Whether the table's rows play the part of columns.</param>
    public ZeroOneSampler(ZeroOneMargins margins, bool transposed)
    {
        (rowTotals, columnTotals) = transposed ? (margins.Columns, margins.Rows) : (margins.Rows, margins.Columns);
        (rowStride, columnStride) = transposed ? (1, margins.Columns.Length) : (margins.Columns.Length, 1);
        int height = rowTotals.Length;
        Table = new long[height * columnTotals.Length];
        columns =
            [.. Enumerable.Range(0, columnTotals.Length).Where(j => columnTotals[j] > 0).OrderByDescending(j => columnTotals[j])];
        closed = margins.Zeros.Count == 0 ? null : [.. Enumerable.Range(0, Table.Length).Select(margins.Zeros.Contains)];
        allOpen = [.. Enumerable.Range(0, height).Select(row => columns.Count(column => !IsClosed(row, column)))];
        allLimits = new int[height + 1];
        Array.ForEach(columnTotals, total => ZeroOneMargins.AddCapacity(allLimits, total));
        (needs, open, limits, order, starts) =
            (new int[height], new int[height], new int[height + 1], new int[height], new int[columnTotals.Length + 2]);
        (chances, powers) = (new double[height], new double[columnTotals.Length + 1]);
        futures = new double[(height + 1L) * (columnTotals.Max() + 2)];
    }

    public long[] Table { get; }

    /// <summary>About how long a draw takes.</summary>
    public static double Seconds(ZeroOneMargins margins) =>
        1e-9 * ((25.0 * margins.Rows.Length * margins.Columns.Length)
            + (0.5 * margins.Rows.Sum() * Math.Max(margins.Rows.Length, margins.Columns.Length)));

    /// <summary>Which way round gives the steadier weights, from draws with a fixed seed.</summary>
    public static bool IsBetterTransposed(ZeroOneMargins margins, CancellationToken stop)
    {
        int draws = Math.Clamp(PilotCells / margins.Rows.Length / margins.Columns.Length, 4, PilotDraws);
        double Effective(bool transposed) => WeightSums.Pilot(new ZeroOneSampler(margins, transposed), draws, stop).Ess;
        return Effective(transposed: true) > Effective(transposed: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Draw(RandomStream random, CancellationToken stop)
    {
        Array.Clear(Table);
        rowTotals.CopyTo(needs, 0);
        allOpen.CopyTo(open, 0);
        allLimits.CopyTo(limits, 0);
        double ones = 0, squares = 0, logWeight = 0;
        foreach (int column in columns)
        {
            (ones, squares) = (ones + columnTotals[column], squares + ((double)columnTotals[column] * columnTotals[column]));
        }

        for (int place = 0; place < columns.Length && !double.IsNegativeInfinity(logWeight); place++)
        {
            stop.ThrowIfCancellationRequested();
            int column = columns[place], total = columnTotals[column];
            (ones, squares) = (ones - total, squares - ((double)total * total));
            ZeroOneMargins.AddCapacity(limits, total, -1);
            int rows = SortRows();
            logWeight += SetChances(column, rows, columns.Length - place - 1, ones, squares) && SetFutures(rows, total)
                ? Fill(column, rows, random)
                : double.NegativeInfinity;
        }

        return logWeight;
    }

    private bool IsClosed(int row, int column) => closed is not null && closed[(row * rowStride) + (column * columnStride)];

    // The rows that need any ones, the neediest first. Returns how many there are.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SortRows()
    {
        Array.Clear(starts);
        foreach (int need in needs)
        {
            starts[need]++;
        }

        for (int need = starts.Length - 1, before = 0; need >= 0; need--)
        {
            (starts[need], before) = (before, before + starts[need]);
        }

        int rows = starts[0];
        for (int row = 0; row < needs.Length; row++)
        {
            order[starts[needs[row]]++] = row;
        }

        return rows;
    }

    // Each row's chance of a one, were the rows independent. False if some row has too few cells left.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SetChances(int column, int rows, int later, double ones, double squares)
    {
        int total = columnTotals[column];
        double cells = (double)rows * later, eta = ones > 0 && ones < cells ? cells / (ones * (cells - ones)) : 0;
        double slope = eta == 0 ? 0 : Math.Clamp(eta * (1 - (eta * (squares - (ones * ones / later)))), -1, 1);

        // A common factor changes nothing but the range of the numbers, so it brings the expected sum near the total.
        double share = (ones + total) / rows / (later + 1), middle = ones / Math.Max(1, rows);
        double factor = share < 1 ? (total + 0.5) / (Math.Max(0, rows - total) + 0.5) * (1 - share) / share : 1;
        for (int place = 0, last = 0; place < rows; place++)
        {
            int row = order[place], need = needs[row];
            if (need > open[row])
            {
                return false;
            }

            powers[need] = need == last ? powers[need] : factor * Math.Exp(Math.Clamp(slope * (middle - need), -5, 5));
            double odds = need * powers[last = need];
            chances[place] = IsClosed(row, column) ? 0 : odds / (odds + (open[row] - need));
        }

        return true;
    }

    // For each place and each number of ones before it, the chance of ending with the total and within the limits, up to a
    // factor for the place. False if there is no way to.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SetFutures(int rows, int total)
    {
        int width = total + 2, needed = 0;
        for (int place = 0; place < rows; place++)
        {
            needed += needs[order[place]];
        }

        Array.Clear(futures, 0, (rows + 1) * width);
        futures[(rows * width) + total] = 1;
        for (int place = rows - 1; place >= 0; place--)
        {
            needed -= needs[order[place]];
            Span<double> current = futures.AsSpan(place * width, width), next = futures.AsSpan((place + 1) * width, width);
            int min = Math.Max(Math.Max(0, needed - limits[place]), total - (rows - place)), max = Math.Min(place, total);
            double chance = chances[place], sum = 0;
            for (int taken = min; taken <= max; taken++)
            {
                sum += current[taken] = (chance * next[taken + 1]) + ((1 - chance) * next[taken]);
            }

            for (int taken = min; taken <= max && sum is > 0 and < 1e-30; taken++)
            {
                current[taken] /= sum;
            }
        }

        return futures[0] > 0;
    }

    /// <returns>Minus the log of the column's probability.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Fill(int column, int rows, RandomStream random)
    {
        int width = columnTotals[column] + 2;
        double probability = 1, log = 0;
        for (int place = 0, taken = 0; place < rows; place++)
        {
            int row = order[place], next = ((place + 1) * width) + taken;
            double one = chances[place] * futures[next + 1], zero = (1 - chances[place]) * futures[next];
            int bit = random.NextDouble() * (one + zero) < one ? 1 : 0;
            probability *= (bit == 1 ? one : zero) / (one + zero);
            (log, probability) = probability < 1e-200 ? (log + Math.Log(probability), 1) : (log, probability);
            Table[(row * rowStride) + (column * columnStride)] = bit;
            (taken, needs[row], open[row]) = (taken + bit, needs[row] - bit, open[row] - (IsClosed(row, column) ? 0 : 1));
        }

        return -log - Math.Log(probability);
    }
}
