using Shuttle.Kernels;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Sampling.Chains;

/// <summary>A stretch of one chain. It carries the chain's whole state, so each is a checkpoint.</summary>
/// <param name="First">The number of its first draw; negative during burn-in.</param>
internal sealed record ChainUnit(int Chain, long First, int Draws, ChainState State);

/// <param name="Records">What was noted of each draw that is kept.</param>
/// <param name="Tables">The draws themselves, over the existing cells, where they are wanted.</param>
internal sealed record ChainSegment(ChainState State, long Accepted, double[][] Records, long[][] Tables);

/// <param name="Thin">Steps from one draw to the next.</param>
/// <param name="RecordEvery">Only every so many draws are noted, so that memory stays bounded.</param>
internal sealed record ChainSchedule(long Seed, int Thin, int RecordEvery, bool KeepTables);

/// <summary>Advances chains on a fiber. A segment's random stream comes from the seed, the chain and its first draw.</summary>
internal abstract class ChainWorkload(Problem problem, Target target, ChainMoves moves, ChainSchedule schedule)
    : Workload<ChainUnit, ChainSegment?>
{
    private readonly Lock gate = new();
    private (ReducedProblem Reduced, FiberWalk[] Walks)? global;

    public Problem Problem { get; } = problem;

    public Target Target { get; } = target;

    public ChainMoves Moves { get; } = moves;

    public ChainSchedule Schedule { get; } = schedule;

    /// <summary>Roughly the nanoseconds that a step takes, to size the units by.</summary>
    internal virtual double StepCost => Moves.IsGlobal ? 300 + (30.0 * Problem.Cells.Length) : 50;

    /// <summary>Null if it was stopped.</summary>
    public override ChainSegment? Run(ChainUnit unit, CancellationToken stop)
    {
        try
        {
            var (kernel, state, random) =
                (NewKernel(stop), unit.State.Copy(), new RandomStream(Schedule.Seed, (unit.First * 1024) + unit.Chain));
            var (advance, record) = Begin(kernel, state, random, stop);
            List<double[]> records = [];
            List<long[]> tables = [];
            long accepted = 0;
            for (long draw = unit.First; draw < unit.First + unit.Draws; draw++)
            {
                stop.ThrowIfCancellationRequested();
                accepted += advance(draw < 0);
                if (draw >= 0 && draw % Schedule.RecordEvery == 0)
                {
                    records.Add(record());
                }

                if (draw >= 0 && Schedule.KeepTables)
                {
                    tables.Add(Array.ConvertAll(Problem.Cells, cell => state.Table[cell]));
                }
            }

            return Problem.IsSatisfiedBy(state.Table)
                ? new ChainSegment(state, accepted, [.. records], [.. tables])
                : throw new InvalidOperationException("A chain has left the fiber.");
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    public ITableKernel NewKernel(CancellationToken stop)
    {
        if (!Moves.IsGlobal)
        {
            return Moves.Columns is { } columns
                ? new LogisticKernel(Problem, Target, columns)
                : new LocalKernel(Problem, Target, Moves);
        }

        lock (gate)
        {
            if (global is null)
            {
                var reduced = FiniteFiber.Reduce(Problem, stop)!;
                global = (reduced, Array.ConvertAll(reduced.Components, part => WalkBuilder.NarrowestFirst(part, stop)!));
            }

            return new GlobalKernel(global.Value.Reduced, global.Value.Walks, Target, tunes: Moves.Scale is null);
        }
    }

    /// <summary>
    /// How to make the next draw (told whether it is burn-in; says how many steps moved), and what to note of it.
    /// </summary>
    protected abstract (Func<bool, long> Advance, Func<double[]> Record) Begin(
        ITableKernel kernel, ChainState state, RandomStream random, CancellationToken stop);
}

/// <summary>Chains under the null hypothesis, noting each draw's statistic.</summary>
internal sealed class NullChains(Problem problem, ChainMoves moves, ChainSchedule schedule, Scoring scoring)
    : ChainWorkload(problem, scoring.Target, moves, schedule)
{
    private ScoreTable? terms;

    public Scoring Scoring { get; } = scoring;

    protected override (Func<bool, long> Advance, Func<double[]> Record) Begin(
        ITableKernel kernel, ChainState state, RandomStream random, CancellationToken stop)
    {
        double[]? weights = Target == Target.Uniform || !Scoring.CellWeights.ContainsAnyExcept(0) ? null : Scoring.CellWeights;
        var score = terms ??= new ScoreTable(Problem, Scoring, Problem.Cells, stop);
        return (
            tuning => kernel.Advance(state, weights, Schedule.Thin, tuning, random, stop),
            () => [score.Excess(state.Table, stop)]);
    }
}
