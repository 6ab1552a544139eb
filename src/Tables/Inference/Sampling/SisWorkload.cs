using System.Collections.Concurrent;
using Shuttle.Kernels;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Sampling;

/// <param name="KeepTables">Whether the tables themselves are wanted.</param>
/// <param name="KeepScores">Whether each draw's statistic is wanted, for a histogram.</param>
internal sealed record SisUnit(int Draws, bool KeepTables = false, bool KeepScores = false);

/// <param name="Counts">Over the existing cells; empty if only the score was wanted.</param>
/// <param name="Excess">The statistic less the observed one.</param>
internal sealed record WeightedDraw(long[] Counts, double LogWeight, double Excess);

internal sealed record SisBatch(WeightSums Sums, WeightedDraw[] Kept);

/// <summary>
/// Draws independent batches. Each process fits the proposal once, and a batch's stream comes from the seed and its number.
/// </summary>
internal sealed class SisWorkload(Problem problem, Scoring scoring, SamplingOptions options, bool scores)
    : OrderedWorkload<SisUnit, SisBatch>
{
    private readonly Lock gate = new();
    private readonly ConcurrentBag<ITableSampler> idle = [];
    private SamplingPlan? plan;
    private ScoreTable? terms;

    public Problem Problem { get; } = problem;

    public Scoring Scoring { get; } = scoring;

    public SamplingOptions Options { get; } = options;

    /// <summary>Whether draws are compared with the observed table.</summary>
    public bool Scores { get; } = scores;

    /// <param name="reduced">The problem's reduction, if the caller has it.</param>
    /// <param name="memory">Only the coordinator gives it, since workers make the same plan.</param>
    public SamplingPlan Plan(ReducedProblem? reduced, CancellationToken stop, long memory = long.MaxValue)
    {
        lock (gate)
        {
            return plan ??= new SamplingPlan(reduced ?? FiniteFiber.Reduce(Problem, stop)!, Scoring, Options, stop, memory);
        }
    }

    public override void Dispose()
    {
        while (idle.TryTake(out var sampler))
        {
            sampler.Dispose();
        }

        base.Dispose();
    }

    protected override SisBatch Compute(long number, SisUnit unit, CancellationToken stop)
    {
        // A warm solver's answers could depend on its history, so only samplers without one are reused.
        int[] free = Plan(null, stop).FreeCells;
        var score = Scores ? terms ??= new ScoreTable(Problem, Scoring, free, stop) : null;
        var sampler = idle.TryTake(out var warm) ? warm : plan!.NewSampler();
        try
        {
            var (random, sums, tolerance) = (new RandomStream(Options.Seed, number), new WeightSums(), Scoring.Tolerance);
            List<WeightedDraw> kept = [];
            for (int draw = 0; draw < unit.Draws; draw++)
            {
                double logWeight = sampler.Draw(random, stop);
                stop.ThrowIfCancellationRequested();
                bool valid = !double.IsNegativeInfinity(logWeight);
                if (valid && sums.Valid == 0 && number == 0 && !Problem.IsSatisfiedBy(sampler.Table))
                {
                    throw new InvalidOperationException("A sampled table does not fit the constraints.");
                }

                double excess = valid && score is not null ? score.Excess(sampler.Table, stop) : 0;
                sums.Add(logWeight, excess < -tolerance ? 0 : excess > tolerance ? 2 : 1);
                if (valid && (unit.KeepTables || unit.KeepScores))
                {
                    kept.Add(new WeightedDraw(
                        unit.KeepTables ? Array.ConvertAll(Problem.Cells, cell => sampler.Table[cell]) : [], logWeight, excess));
                }
            }

            return new SisBatch(sums, [.. kept]);
        }
        finally
        {
            if (Options.Intervals is IntervalMethod.Lp or IntervalMethod.Ip)
            {
                sampler.Dispose();
            }
            else
            {
                idle.Add(sampler);
            }
        }
    }
}
