using System.Runtime.CompilerServices;
using Shuttle.Kernels;
using Shuttle.Tables.Inference.Algebra;

namespace Shuttle.Tables.Inference.Sampling.Chains;

/// <summary>
/// Moves one outcome up a column and another down. A column with no one in it may hold one outcome and −1 others, which makes
/// these moves connect the fiber (Chen, Dinwoodie, Dobra and Huber 2005, theorem 3.1). The chain is only looked at when no
/// column does, and a chain watched on a subset keeps its distribution there.
/// </summary>
internal sealed class LogisticKernel : ITableKernel
{
    private readonly int[] cells;
    private readonly long[] sizes, outcomes;
    private readonly double[] odds;
    private readonly Target target;
    private readonly double emptyOdds;

    public LogisticKernel(Problem problem, Target target, LogisticColumns columns)
    {
        long[] observed = problem.Observed!.ToDense(problem.CellCount);
        (cells, this.target) = (columns.Cells, target);
        sizes = Array.ConvertAll(cells, cell => cell < 0 ? 1 : observed[cell] + observed[cell + 1]);
        (outcomes, odds) = (new long[cells.Length], new double[cells.Length]);

        // Any weight for an occupied empty column is valid. This one keeps the chain inside the fiber about half the time.
        double total = cells.Sum(cell => cell < 0 ? 0 : observed[cell]);
        emptyOdds = 0.7 / (1 + cells.Count(cell => cell < 0)) * (target == Target.Uniform
            ? 1
            : (sizes.Sum() - total + 1) / (total + 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Advance(ChainState state, double[]? weights, int steps, bool tuning, RandomStream random, CancellationToken stop)
    {
        double typical = weights is null ? 0 : cells.Where(cell => cell >= 0).Average(cell => weights[cell] - weights[cell + 1]);
        for (int i = 0; i < cells.Length; i++)
        {
            (outcomes[i], odds[i]) = cells[i] < 0
                ? (0, emptyOdds)
                : (state.Table[cells[i]], weights is null ? 1 : Math.Exp(weights[cells[i]] - weights[cells[i] + 1] - typical));
        }

        long accepted = 0, rounds = 0, outside = 0;
        do
        {
            stop.ThrowIfCancellationRequested();
            rounds++;
            for (int step = 0; step < steps; step++)
            {
                int up = random.Next(cells.Length - 1), down = 1 + random.Next(cells.Length - 1);
                double ratio = Lose(up) * Lose(down) * Gain(up + 1) * Gain(down - 1);
                if (down != up + 1 && Fits(up) && Fits(down) && Fits(up + 1) && Fits(down - 1) && random.NextDouble() < ratio)
                {
                    accepted++;
                    outside += Empty(up + 1) + Empty(down - 1) - Empty(up) - Empty(down);
                }
                else
                {
                    outcomes[up]++;
                    outcomes[down]++;
                    outcomes[up + 1]--;
                    outcomes[down - 1]--;
                }
            }
        }
        while (outside > 0);

        for (int i = 0; i < cells.Length; i++)
        {
            if (cells[i] >= 0)
            {
                (state.Table[cells[i]], state.Table[cells[i] + 1]) = (outcomes[i], sizes[i] - outcomes[i]);
            }
        }

        return accepted / rounds;
    }

    private int Empty(int column) => cells[column] < 0 ? 1 : 0;

    private bool Fits(int column) => (ulong)outcomes[column] <= (ulong)sizes[column];

    private double Gain(int column) => Ratio(column, outcomes[column]++);

    private double Lose(int column) => 1 / Ratio(column, --outcomes[column]);

    // The weight of x + 1 outcomes in a column over that of x.
    private double Ratio(int column, long x) =>
        target == Target.Uniform ? odds[column] : odds[column] * (sizes[column] - x) / (x + 1);
}
