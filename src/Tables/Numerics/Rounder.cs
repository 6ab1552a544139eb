using Shuttle.Kernels;

namespace Shuttle.Tables.Numerics;

/// <summary>
/// Looks for an integer table on a face by rounding the face's most even real table. Columns of low leverage are rounded in
/// batches, with a new fit after each, until a core of a few times the rank is left, which <see cref="CoreRounding"/> finishes.
/// </summary>
internal sealed class Rounder(ConstraintMatrix matrix)
{
    /// <summary>The fit factors a dense matrix of this many rows.</summary>
    public const int MaxRows = 4000;

    // How far a row of a fit may be from its total, and the Newton steps that it may take.
    private const double Tolerance = 1e-2;
    private const int MaxIterations = 60;

    // A larger core is given up. One table is aimed at this many goals. A repair moves this many columns for each row.
    private const int MaxCoreColumns = 9000, MaxAims = 50, MovingPerRow = 3;

    // What each failure takes off a goal's log-odds when the next goal is chosen.
    private const double FailurePenalty = 3;

    private readonly NewtonFit fit = new(matrix);

    // How often aiming at each goal has failed. One whose proven bound is not sharp always fails, and would spoil every table.
    private readonly Dictionary<Goal, int> failures = [];
    private RealTable table = new([], [], [], []);
    private long[] floors = [];
    private double[]? centre;

    /// <summary>Fits the whole box, which is where the fit of every face then starts from.</summary>
    public static Rounder Centred(ConstraintMatrix matrix, Intervals box, CancellationToken stop)
    {
        var rounder = new Rounder(matrix) { centre = new double[matrix.ColumnCount] };
        var table = RealTable.In(matrix, box, null);
        if (table.Fit(rounder.fit, 1, 2 * MaxIterations, stop))
        {
            for (int place = 0; place < table.Columns.Length; place++)
            {
                rounder.centre[table.Columns[place]] = table.Odds[place];
            }
        }

        return rounder;
    }

    /// <summary>Starts a table on a face. False if the face seems to hold no real table.</summary>
    public bool Begin(Intervals face, CancellationToken stop) => Begin(face, centre, stop);

    /// <summary>The same from other log-odds for each column, which the fit then keeps as close to as it can.</summary>
    public bool Begin(Intervals face, double[]? odds, CancellationToken stop)
    {
        table = RealTable.In(matrix, face, odds);
        floors = [.. face.Lower];
        return table.Fit(fit, Tolerance, MaxIterations, stop);
    }

    /// <summary>The table as far as it has got, with a real value for every column.</summary>
    public double[] RealPoint()
    {
        double[] point = Array.ConvertAll(floors, floor => (double)floor);
        for (int place = 0; place < table.Columns.Length; place++)
        {
            point[table.Columns[place]] += table.Heights[place];
        }

        return point;
    }

    /// <summary>
    /// Starts from a table that nearly fits. Only the columns furthest from their bounds may move, so it keeps every bound that
    /// it reaches. False if those cannot make it fit.
    /// </summary>
    public bool BeginNear(long[] near, Box box, CancellationToken stop)
    {
        long[] held = [.. near.Select((value, j) => Math.Clamp(value, box.Lower[j], box.Upper[j]))];
        double[] room = [.. held.Select((value, j) => (double)Math.Min(value - box.Lower[j], box.Upper[j] - value))];
        double least = Math.Max(1, Quantile(room, Math.Max(0, room.Length - (MovingPerRow * matrix.RowCount))));
        var face = new Intervals([.. held], [.. held]);
        var odds = new double[held.Length];
        foreach (int j in matrix.AllColumns.Where(j => room[j] >= least))
        {
            face[j] = (box.Lower[j], box.Upper[j]);
            odds[j] = Math.Log((double)(held[j] - box.Lower[j]) / (box.Upper[j] - held[j]));
        }

        return Begin(face, odds, stop);
    }

    /// <summary>
    /// Puts more columns at their bounds, those that the fit already leans towards first, while the rest can make up for it.
    /// </summary>
    public void AimAt(List<Goal> goals, Box proven, RandomStream random, CancellationToken stop)
    {
        int[] places = new int[matrix.ColumnCount];
        for (int hits = 0, misses = 0; hits < MaxAims && misses < 2 + (hits / 2) && !stop.IsCancellationRequested;)
        {
            Array.Fill(places, -1);
            for (int place = 0; place < table.Columns.Length; place++)
            {
                places[table.Columns[place]] = place;
            }

            // A column that is fixed, or whose bound the face has cut off, is out of reach for this table.
            goals.RemoveAll(goal => places[goal.Column] < 0
                || (goal.Upper
                    ? floors[goal.Column] + table.Widths[places[goal.Column]] < proven.Upper[goal.Column]
                    : floors[goal.Column] > proven.Lower[goal.Column]));
            var (best, leaning) = (-1, -12.0);
            for (int i = 0; i < goals.Count; i++)
            {
                double odds = (goals[i].Sign * table.Odds[places[goals[i].Column]]) + random.NextDouble();
                odds -= odds > leaning ? FailurePenalty * failures.GetValueOrDefault(goals[i]) : 0;
                (best, leaning) = odds > leaning ? (i, odds) : (best, leaning);
            }

            if (best < 0)
            {
                return;
            }

            long[] heights = new long[table.Columns.Length];
            for (int place = 0; place < heights.Length; place++)
            {
                heights[place] = table.Odds[place] < -16 ? 0 : -1;
            }

            int chosen = places[goals[best].Column];
            heights[chosen] = goals[best].Upper ? (long)table.Widths[chosen] : 0;
            if (TryFix(heights, stop))
            {
                hits++;
            }
            else
            {
                misses++;
                failures[goals[best]] = failures.GetValueOrDefault(goals[best]) + 1;
            }

            goals.RemoveAt(best);
        }
    }

    /// <summary>Finishes the table. It has yet to be checked.</summary>
    public long[]? Round(RandomStream random, CancellationToken stop)
    {
        int coreSize = (int)(matrix.RowCount * (1.6 + (0.5 * random.NextDouble()))) + 40;
        for (double share = 0.8; table.Columns.Length > coreSize && share > 0.02 && !stop.IsCancellationRequested;)
        {
            double[] leverages = fit.Leverages(table, random, 4, stop);
            int vanished = leverages.Count(leverage => leverage < 1e-6);
            int batch = Math.Min(
                leverages.Length - coreSize, vanished + Math.Max(1, (int)(share * (leverages.Length - vanished))));
            double threshold = Quantile(leverages, batch);
            long[] heights = new long[leverages.Length];
            double carried = random.NextDouble();
            for (int place = 0; place < heights.Length; place++)
            {
                // Each rounding error is carried to the next column, so that many small heights do not all vanish.
                bool stays = leverages[place] > threshold;
                heights[place] = stays ? -1 : (long)Math.Min(table.Heights[place] + carried, table.Widths[place]);
                carried += stays ? 0 : table.Heights[place] - heights[place];
            }

            share /= TryFix(heights, stop) ? 1 : 2;
        }

        if (table.Columns.Length > MaxCoreColumns || CoreRounding.Run(matrix, table, random, stop) is not { } core)
        {
            return null;
        }

        Raise(core);
        return floors;
    }

    // The value of the given rank; from a sample where there are many.
    private static double Quantile(double[] values, int rank)
    {
        int every = 1 + (values.Length / 4096);
        double[] sample = [.. Enumerable.Range(0, values.Length / every).Select(i => values[i * every])];
        Array.Sort(sample);
        return sample[Math.Max(0, (rank / every) - 1)];
    }

    private bool TryFix(long[] heights, CancellationToken stop)
    {
        var next = table.Fix(matrix, heights);
        if (!next.Fit(fit, Tolerance, MaxIterations / 2, stop))
        {
            return false;
        }

        Raise(heights);
        table = next;
        return true;
    }

    private void Raise(long[] heights)
    {
        for (int place = 0; place < heights.Length; place++)
        {
            floors[table.Columns[place]] += Math.Max(0, heights[place]);
        }
    }
}
