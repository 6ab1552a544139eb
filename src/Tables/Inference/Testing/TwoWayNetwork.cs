using System.Numerics;
using System.Runtime.CompilerServices;
using Shuttle.Kernels;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>The margins of a two-way table, sorted and without empty levels, and the sum of its cells' log factorials.</summary>
/// <param name="Rows">No more than the columns.</param>
internal sealed record TwoWayMargins(int[] Rows, int[] Columns, double LogFactorials)
{
    // Above this, sums of log factorials lose digits that ties depend on.
    private const int MaxTotal = 200_000;

    internal int Bits => BitOperations.Log2((uint)Rows[^1]) + 1;

    /// <summary>
    /// Null unless the problem is an observed two-way table with both margins fixed, small enough for a node to be one word.
    /// </summary>
    public static TwoWayMargins? Of(Problem problem)
    {
        if (!Decomposition.IsTwoWay(problem) || problem.MarginCounts(0).Sum() > MaxTotal)
        {
            return null;
        }

        int[][] sides = [.. Enumerable.Range(0, 2)
            .Select(m => problem.MarginCounts(m).Where(count => count > 0).Select(count => (int)count).Order().ToArray())
            .OrderBy(side => side.Length)];
        var margins = new TwoWayMargins(sides[0], sides[1], problem.Observed!.Counts.Sum(LogWeights.Factorial));
        return sides[0].Length >= 2 && margins.Bits * sides[0].Length < 64 ? margins : null;
    }
}

/// <summary>
/// The network of Fisher's exact test, made only as far as it is visited. A node is what remains of each row, part way down a
/// column, and rows that differ only in order are one node. Weights have a closed form. The least statistic beyond a node
/// is bounded through the Lagrangian at the fitted values, and the greatest by letting each line fill up greedily.
/// </summary>
internal sealed class TwoWayNetwork(TwoWayMargins margins, long cacheBytes = long.MaxValue) : StatisticNetwork
{
    private const int MaxCached = 1 << 21; // Subtree summaries kept by one thread.
    private const int BytesPerCached = 100; // With room for the dictionary to grow.

    private readonly int rowCount = margins.Rows.Length;
    private readonly int bits = margins.Bits;
    private readonly int[] columns = margins.Columns;
    private readonly int[] after = [.. margins.Columns.Select((_, column) => margins.Columns.Skip(column + 1).Sum())];
    private readonly double[] logColumns = Array.ConvertAll(margins.Columns, total => Math.Log(total));
    private readonly Dictionary<long, Subtree>[] subtrees = [.. Enumerable.Range(
        0, (margins.Rows.Length - 1) * (margins.Columns.Length - 1)).Select(_ => new Dictionary<long, Subtree>())];
    private int cached;

    // A column's last row takes what is left of it, and the last column what is left of the rows.
    public override int Depth => subtrees.Length;

    public override long Root => Pack(margins.Rows);

    public override double LogMass => SubtreeOf(0, margins.Rows).LogMass + margins.LogFactorials;

    public override StatisticNetwork Fork() => new TwoWayNetwork(margins, cacheBytes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Edges(int level, long node, List<Edge> edges)
    {
        edges.Clear();
        var (column, done) = Math.DivRem(level, rowCount - 1);
        Span<int> rows = stackalloc int[rowCount], next = stackalloc int[rowCount];
        int left = -after[column], later = 0;
        for (int i = 0; i < rowCount; i++)
        {
            left += rows[i] = (int)((node >> (bits * i)) & ((1L << bits) - 1));
            later += i > done ? rows[i] : 0;
        }

        double shift = level == 0 ? margins.LogFactorials : 0;
        for (int x = Math.Max(0, left - later); x <= Math.Min(left, rows[done]); x++)
        {
            rows.CopyTo(next);
            double statistic = LogWeights.Factorial(x) - shift;
            Insert(next, done, rows[done] - x);
            if (done == rowCount - 2)
            {
                statistic += LogWeights.Factorial(left - x);
                Insert(next, done + 1, rows[done + 1] - (left - x));
            }

            for (int i = 0; i < rowCount && level == Depth - 1; i++)
            {
                statistic += LogWeights.Factorial(next[i]);
            }

            edges.Add(level == Depth - 1
                ? new Edge(0, statistic, -statistic, default)
                : new Edge(Pack(next), statistic, -statistic, SubtreeOf(level + 1, next)));
        }

        return SubtreeOf(level, rows).LogMass + shift;
    }

    private static void Insert(Span<int> sorted, int place, int value)
    {
        for (; place > 0 && sorted[place - 1] > value; place--)
        {
            sorted[place] = sorted[place - 1];
        }

        sorted[place] = value;
    }

    // The greatest sum of log factorials of a total that is split into parts with these limits, sorted in increasing order.
    private static double Greedy(int total, ReadOnlySpan<int> limits)
    {
        double sum = 0;
        for (int i = limits.Length - 1; i >= 0 && total > 0; total -= limits[i--])
        {
            sum += LogWeights.Factorial(Math.Min(total, limits[i]));
        }

        return sum;
    }

    // The least value of log x! − x log μ.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Valley(double mean, double logMean) => LogWeights.Factorial((long)mean) - ((long)mean * logMean);

    private long Pack(ReadOnlySpan<int> rows)
    {
        long node = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            node |= (long)rows[i] << (bits * i);
        }

        return node;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Subtree SubtreeOf(int level, ReadOnlySpan<int> rows)
    {
        long node = Pack(rows);
        if (subtrees[level].TryGetValue(node, out var subtree))
        {
            return subtree;
        }

        var (column, done) = Math.DivRem(level, rowCount - 1);
        int rest = after[column], left = -rest, pending = 0;
        for (int i = 0; i < rowCount; i++)
        {
            (left, pending) = (left + rows[i], pending + (i >= done ? rows[i] : 0));
        }

        // Any multipliers give a valid bound, so the two shares are merely kept off zero.
        double taken = (left + 1e-3) / (pending + 2e-3), logTaken = Math.Log(taken), logKept = Math.Log(1 - taken),
            logRest = Math.Log(rest);
        double logMass = LogWeights.Factorial(rest) + LogWeights.Choose(pending, left), min = left * (logTaken - logKept);
        double byColumns = Greedy(left, rows[done..]), byRows = 0;
        Span<int> sorted = stackalloc int[rowCount];
        for (int i = 0; i < rowCount; i++)
        {
            Insert(sorted, i, rows[i]);
            if (rows[i] > 0)
            {
                double logRow = Math.Log(rows[i]), kept = i >= done ? rows[i] * (1 - taken) : rows[i],
                    logKeptRow = i >= done ? logRow + logKept : logRow;
                min += (rows[i] * logKeptRow) + (i >= done ? Valley(rows[i] * taken, logRow + logTaken) : 0);
                for (int j = column + 1; j < columns.Length; j++)
                {
                    min += Valley(kept * columns[j] / rest, logKeptRow + logColumns[j] - logRest);
                }

                logMass -= LogWeights.Factorial(rows[i]);
                byRows += Greedy(rows[i], columns.AsSpan(column + 1)) + LogWeights.Factorial(Math.Max(0, rows[i] - rest));
            }
        }

        for (int j = column + 1; j < columns.Length; j++)
        {
            min += columns[j] * (logColumns[j] - logRest);
            logMass -= LogWeights.Factorial(columns[j]);
            byColumns += Greedy(columns[j], sorted);
        }

        subtree = new Subtree(logMass, min - 1e-9, Math.Min(byColumns, byRows) + 1e-9);
        if (cached < Math.Min(MaxCached, cacheBytes / BytesPerCached))
        {
            cached++;
            subtrees[level][node] = subtree;
        }

        return subtree;
    }
}
