using System.Collections.Concurrent;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>
/// Logarithms of P(statistic &gt; observed), P(statistic ≥ observed), and the observed table's own probability.
/// </summary>
internal sealed record ExactTail(double LogAbove, double LogAtLeast, double LogObserved);

/// <summary>The exact conditional test, by the network algorithm for any constraints.</summary>
/// <param name="mostSeconds">The job is refused as soon as it is forecast to take longer on one thread. No clock is read.</param>
internal sealed class ExactTest(ReducedProblem reduced, Scoring scoring, RunContext context, double mostSeconds)
{
    private const double SecondsPerStep = 30e-9;

    // A network that outgrows its forecast is full of dead ends, which are slow to build.
    private const double SecondsPerUnforeseenByte = 60e-9;
    private const double StepsPerUnit = 2e6;
    private const int BytesPerPath = 64;

    // Moving a path means sorting it, which costs several edges.
    private const double PathCost = 3;
    private const double CheapLevel = 3e4;

    // Below this, building the whole network for its exact outlooks beats making it on demand.
    private const double SmallNetworkBytes = 2e7;

    /// <exception cref="TooLargeException">The job is over the budget of time or memory.</exception>
    public ExactTail Tail()
    {
        using var workload = Plan();
        var network = workload.Network(context.Stop);
        var masses = new Masses(InLogs: network.LogMass > 500);
        var search = workload.Search(masses, context.Stop);
        var total = new TailMass(masses.Zero, masses.Zero);
        Pasts[] layer = [search.Start];
        int level = 0;
        double finishing = 0;
        for (; level < network.Depth && layer.Length > 0; level++)
        {
            // A rough forecast will do while a level costs less than a careful one.
            (double advancing, finishing) = search.Forecast(level, layer, mostProbes: 4);
            if (advancing > CheapLevel || PathCost * advancing > finishing)
            {
                (advancing, finishing) = search.Forecast(level, layer);
            }

            if ((PathCost * advancing > finishing && (layer.Length > 64 || advancing > finishing / 2))
                || advancing * BytesPerPath > context.MemoryBudget / 2)
            {
                break;
            }

            // Paths of a two-way table seldom merge, so the halves meet near the geometric mean, and not far under it.
            Afford(workload.TwoWay is { Rows.Length: > 2 } ? Math.Sqrt(advancing * finishing) / 50 : 0);
            Afford(PathCost * (search.Steps + advancing));
            if (search.Advance(level, layer, context.MemoryBudget / 2 / BytesPerPath, context.Stop) is not var (next, decided))
            {
                break;
            }

            (layer, total, finishing) = (next, total.Plus(decided, masses), 0);
            context.Report(new Progress("merging paths", level + 1, network.Depth));
        }

        Afford(finishing);
        total = total.Plus(
            finishing < StepsPerUnit
                ? search.Finish(level, layer, context.Stop)
                : Share(workload, level, layer, masses, finishing),
            masses);
        return new ExactTail(Math.Min(0, masses.ToLog(total.Above)), Math.Min(0, masses.ToLog(total.AtLeast)), -network.LogMass);
    }

    /// <summary>Every value of a linear statistic, less the observed one, with the log of its probability.</summary>
    public Pasts Distribution()
    {
        using var workload = Plan();
        var network = workload.Network(context.Stop);
        var search = new TailSearch(network, new Masses(InLogs: true), double.PositiveInfinity, scoring.Tolerance);
        Pasts[] layer = [search.Start];
        for (int level = 0; level < network.Depth; level++)
        {
            Afford(PathCost * (search.Steps + search.Forecast(level, layer).Advancing));
            layer = search.Advance(level, layer, context.MemoryBudget / 2 / BytesPerPath, context.Stop)?.Layer
                ?? throw new TooLargeException($"its distribution needs over {Sizes.Text(context.MemoryBudget / 2)}");
            context.Report(new Progress("merging paths", level + 1, network.Depth));
        }

        return layer[0];
    }

    private void Afford(double steps)
    {
        if (steps * SecondsPerStep > mostSeconds)
        {
            throw TooLargeException.Taking(steps * SecondsPerStep);
        }
    }

    private TailWorkload Plan()
    {
        var twoWay = scoring is { Statistic: Statistic.Probability, Target: Target.Hypergeometric }
            ? TwoWayMargins.Of(reduced.Problem)
            : null;
        if (twoWay is { Rows.Length: > 2 })
        {
            return new TailWorkload(twoWay, [], [], [], scoring, 0);
        }

        var plans = Array.ConvertAll(
            reduced.Components,
            component => CellOrders.Best(reduced, component, profile => WalkNetwork.Bytes(profile) / 32, context.Stop)
            ?? throw new InvalidOperationException("No table was found to fit, though the observed one does."));
        double bytes = plans.Sum(plan => WalkNetwork.Bytes(plan.Profile));
        if (twoWay is not null && bytes > SmallNetworkBytes)
        {
            return new TailWorkload(twoWay, [], [], [], scoring, 0);
        }

        Afford(bytes / 32);
        return bytes > 4.0 * context.MemoryBudget
            ? throw new TooLargeException($"its network would need about {Sizes.Text(bytes)}")
            : new TailWorkload(
                null,
                reduced.Components,
                [.. plans.Select(plan => plan.Order)],
                reduced.Box.Bounds.Lower,
                scoring,
                (long)Math.Min(context.MemoryBudget / 2, Math.Max(2 * bytes, mostSeconds / SecondsPerUnforeseenByte)));
    }

    private TailMass Share(TailWorkload workload, int level, Pasts[] layer, Masses masses, double steps)
    {
        var total = new TailMass(masses.Zero, masses.Zero);
        int each = (int)Math.Clamp(
            Math.Min(StepsPerUnit / steps, 1e6 / layer.Sum(pasts => (double)pasts.Statistics.Length)) * layer.Length,
            1,
            layer.Length);
        long done = 0;
        bool complete = workload.RunAll(context, layer.Chunk(each).Select(nodes => new TailUnit(level, nodes, masses)), part =>
        {
            total = total.Plus(part, masses);
            context.Report(new Progress("searching subtrees", done = Math.Min(layer.Length, done + each), layer.Length));
            return true;
        });
        context.Count("subtrees", done);
        return complete ? total : throw new OperationCanceledException();
    }
}

internal sealed record TailUnit(int Level, Pasts[] Nodes, Masses Masses);

/// <summary>Finishes subtrees of a network, which each process builds once from its description.</summary>
internal sealed class TailWorkload(
    TwoWayMargins? twoWay, Component[] components, int[][] orders, long[] floors, Scoring scoring, long memory)
    : OrderedWorkload<TailUnit, TailMass>
{
    private readonly Lock gate = new();
    private readonly ConcurrentBag<TailSearch> idle = [];
    private StatisticNetwork? network;

    public TwoWayMargins? TwoWay { get; } = twoWay;

    public Component[] Components { get; } = components;

    public int[][] Orders { get; } = orders;

    public long[] Floors { get; } = floors;

    public Scoring Scoring { get; } = scoring;

    public long Memory { get; } = memory;

    public StatisticNetwork Network(CancellationToken stop)
    {
        lock (gate)
        {
            return network ??= TwoWay is not null
                ? new TwoWayNetwork(TwoWay)
                : new WalkNetwork(
                    Components,
                    [.. Components.Zip(Orders, (component, order) => WalkBuilder.Build(component, order, stop)!)],
                    Floors,
                    Scoring,
                    Memory,
                    stop);
        }
    }

    // Merging errs by at most the rounding at each level, which stays far inside the tolerance.
    public TailSearch Search(Masses masses, CancellationToken stop) =>
        new(Network(stop).Fork(), masses, Scoring.Tolerance, Scoring.Tolerance / 4 / (10 + Network(stop).Depth));

    protected override TailMass Compute(long number, TailUnit unit, CancellationToken stop)
    {
        var search = idle.TryTake(out var warm) ? warm : Search(unit.Masses, stop);
        var mass = search.Finish(unit.Level, unit.Nodes, stop);
        idle.Add(search);
        return mass;
    }
}
