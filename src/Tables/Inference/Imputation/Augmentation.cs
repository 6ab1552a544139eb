using Shuttle.Kernels;
using Shuttle.Tables.Inference.Sampling.Chains;

namespace Shuttle.Tables.Inference.Imputation;

/// <summary>
/// Data augmentation (Dobra, Tebaldi and West 2006): rates given the table alternate with the table given the rates. Each
/// draw notes every item's count, then every item's rate, and then the log of each factor that is reported.
/// </summary>
/// <param name="tableSteps">Moves on the table after each Gibbs sweep.</param>
internal sealed class Augmentation(
    Problem problem, ChainMoves moves, ChainSchedule schedule, RateModel model, CellSelection items, int tableSteps)
    : ChainWorkload(problem, Target.Hypergeometric, moves, schedule)
{
    private const int FirstRounds = 50;

    public RateModel Model { get; } = model;

    public CellSelection Items { get; } = items;

    public int TableSteps { get; } = tableSteps;

    internal override double StepCost =>
        (base.StepCost * TableSteps) + Model.Factors.Sum(factor => 100 + (3.0 * factor.Cells.Length))
        + Model.Effects.Sum(effect => 100 + (3.0 * effect.Entry.Cells.Length));

    protected override (Func<bool, long> Advance, Func<double[]> Record) Begin(
        ITableKernel kernel, ChainState state, RandomStream random, CancellationToken stop)
    {
        var rates = new RateSampler(Model, state.Parameters, Problem.CellCount);
        var canOccur = Problem.CanOccur();
        int[][] members = [.. Enumerable.Range(0, Items.Count)
            .Select(item => Array.FindAll(Items.CellsOf(item, Problem.Shape), canOccur))];
        long moved = 0;
        long Advance(bool tuning)
        {
            rates.Refresh();

            // The other parameters are fitted first, or the random effects would take over their work and be slow to give it up.
            bool isFresh = Model.Effects.Length > 0 && !state.Parameters.ContainsAnyExcept(0);
            for (int round = 0; round < (isFresh ? FirstRounds : 1); round++)
            {
                stop.ThrowIfCancellationRequested();
                rates.Rescale(state.Table, random);
            }

            long before = moved / TableSteps;
            for (int step = 0; step < Schedule.Thin; step++)
            {
                stop.ThrowIfCancellationRequested();
                rates.Sweep(state.Table, random);
                moved += kernel.Advance(state, rates.LogRates, TableSteps, tuning, random, stop);
            }

            return (moved / TableSteps) - before;
        }

        double[] Record()
        {
            double[] record = new double[(2 * members.Length) + Model.Reported.Length];
            Array.ConvertAll(Model.Reported, f => state.Parameters[f]).CopyTo(record, 2 * members.Length);
            for (int item = 0; item < members.Length; item++)
            {
                foreach (int cell in members[item])
                {
                    record[item] += state.Table[cell];
                    record[members.Length + item] += Math.Exp(rates.LogRates[cell]);
                }
            }

            return record;
        }

        return (Advance, Record);
    }
}
