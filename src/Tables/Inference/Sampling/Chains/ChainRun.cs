using System.Diagnostics.CodeAnalysis;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Sampling.Chains;

/// <summary>
/// Runs chains side by side, a segment at a time. Segments are taken in rounds, one from each chain in order, so the chains
/// always have equal lengths and tables come out in the same order whoever ran them.
/// </summary>
internal sealed class ChainRun : IPlan<ChainUnit, ChainSegment?>
{
    private const double UnitNanoseconds = 1e8; // The length aimed at for one segment.
    private const int MaxAhead = 4; // Segments that one chain may be ahead of the slowest.

    private readonly ChainWorkload workload;
    private readonly RunContext context;
    private readonly long drawsEach;
    private readonly int segment;
    private readonly List<ChainUnit> ready = [];
    private readonly Queue<(int Draws, ChainSegment Segment)>[] finished;
    private readonly List<double[]>[] records;
    private long accepted, emitted;

    /// <param name="samples">Over all chains, after burn-in.</param>
    /// <param name="burnIn">Draws that each chain throws away first.</param>
    public ChainRun(ChainWorkload workload, ChainState[] starts, long samples, long burnIn, RunContext context)
    {
        (this.workload, this.context, Wanted) = (workload, context, samples);
        drawsEach = (samples + starts.Length - 1) / starts.Length;
        double drawCost = (workload.StepCost * workload.Schedule.Thin)
            + ((workload.Schedule.KeepTables ? 200.0 : 20.0) * workload.Problem.Cells.Length);
        segment = (int)Math.Clamp(UnitNanoseconds / drawCost, 1, 20_000);
        finished = Array.ConvertAll(starts, _ => new Queue<(int, ChainSegment)>());
        records = Array.ConvertAll(starts, _ => new List<double[]>());
        foreach (var (chain, start) in starts.Index())
        {
            Schedule(chain, -burnIn, start);
        }
    }

    public long Wanted { get; }

    /// <summary>The draws so far, over all chains.</summary>
    public long Draws { get; private set; }

    public int RecordsEach => records[0].Count;

    /// <summary>Runs the chains. False if it was stopped first.</summary>
    public bool Run()
    {
        context.Runner.Run(workload, this, context.Stop);
        return Draws >= Wanted;
    }

    /// <summary>One of the quantities noted, chain by chain.</summary>
    /// <param name="maxEach">Evenly spaced draws are taken from a chain that has more.</param>
    public double[][] Series(Func<double[], double> quantity, int maxEach = int.MaxValue)
    {
        int every = 1 + ((RecordsEach - 1) / maxEach);
        return Array.ConvertAll(records, chain => chain.Where((_, draw) => draw % every == 0).Select(quantity).ToArray());
    }

    public SampleQuality Quality(double rHat, double ess)
    {
        string?[] warnings = [
            workload.Moves.Connects
                ? null
                : "The moves are not known to connect all tables, so some may never be visited. Global moves always do.",
            double.IsNaN(rHat) ? "There are too few draws to judge the chains by. Try more --samples." : null,
            rHat > 1.01
                ? $"The chains disagree (R-hat {rHat:0.###}), so the result cannot be trusted. Try "
                    + $"more --samples or a larger --thin."
                : null,
            ess < 400
                ? $"The effective sample size is only {ess:N0}, so the standard error is itself uncertain. Try "
                    + $"more --samples or a larger --thin."
                : null,
            accepted == 0 && Draws > 0
                ? "No chain ever moved. Either one table fits, or the moves cannot leave this one."
                : null];
        return new SampleQuality(workload.Schedule.Seed, Math.Min(Draws, Wanted), ess, [.. warnings.OfType<string>()])
        {
            RHat = rHat,
            Acceptance = (double)accepted / Draws / workload.Schedule.Thin,
        };
    }

    public bool TryNext([MaybeNullWhen(false)] out ChainUnit unit)
    {
        unit = ready.Where(next => finished[next.Chain].Count < MaxAhead).MinBy(next => next.First);
        return unit is not null && ready.Remove(unit);
    }

    public void Merge(ChainUnit unit, ChainSegment? result)
    {
        if (result is null)
        {
            return;
        }

        Schedule(unit.Chain, unit.First + unit.Draws, result.State);
        if (unit.First >= 0)
        {
            finished[unit.Chain].Enqueue((unit.Draws, result));
        }

        while (Array.TrueForAll(finished, queue => queue.Count > 0))
        {
            for (int chain = 0; chain < finished.Length; chain++)
            {
                var (draws, taken) = finished[chain].Dequeue();
                (Draws, accepted) = (Draws + draws, accepted + taken.Accepted);
                records[chain].AddRange(taken.Records);
                foreach (long[] table in taken.Tables.TakeWhile(_ => emitted++ < Wanted))
                {
                    context.Emit(table, null);
                }

                context.Count("draws", draws);
            }
        }

        context.Report(new Progress(unit.First < 0 ? "burning in" : "running chains", Math.Min(Draws, Wanted), Wanted));
    }

    private void Schedule(int chain, long first, ChainState state)
    {
        if (first < drawsEach)
        {
            ready.Add(new ChainUnit(chain, first, (int)Math.Min(segment, first < 0 ? -first : drawsEach - first), state));
        }
    }
}
