using System.Collections.Concurrent;
using Shuttle.Tables.Inference.Testing.Sums;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Testing;

/// <summary>
/// Logarithms of P(statistic &gt; observed), P(statistic ≥ observed), and the observed table's own probability.
/// </summary>
internal sealed record ExactTail(double LogAbove, double LogAtLeast, double LogObserved);

/// <summary>The exact conditional test, by the network algorithm for any constraints.</summary>
internal sealed class ExactTest(ReducedProblem reduced, Scoring scoring, RunContext context, WorkBudget budget)
{
    private const double SecondsPerStep = 30e-9;

    private const double SecondsPerProbe = 100e-9; // For an edge that a forecast looks at, which is seldom in a cache.
    private const double SecondsPerNetworkByte = 2.5e-9;

    // A network that outgrows its forecast is full of dead ends, which are slow to build.
    private const double SecondsPerUnforeseenByte = 20e-9;
    private const double StepsPerUnit = 2e6; // The work aimed at for one unit.
    private const int BytesPerPath = 64;

    // Moving a path means sorting it, which costs several edges.
    private const double PathCost = 3;
    private const double CheapLevel = 3e4; // Steps under which a level is not worth a careful forecast.

    // Below this, building the whole network for its exact subtree summaries beats making it on demand.
    private const double SmallNetworkBytes = 2e7;

    /// <exception cref="TooLargeException">The job is over the budget of time or memory.</exception>
    public ExactTail Tail()
    {
        using var workload = Plan(budget);
        var network = workload.Network(context.Stop);
        var masses = new MassArithmetic(InLogs: network.LogMass > 500);
        var search = workload.Search(masses, context.Stop);
        var total = new TailMass(masses.Zero, masses.Zero);
        NodePaths[] layer = [search.Start];
        int level = 0;
        double finishing = 0, before = 1;
        for (; level < network.Depth && layer.Length > 0; level++)
        {
            // A rough forecast will do while a level costs less than a careful one.
            (double advancing, finishing) = search.Forecast(level, layer, maxProbes: 4);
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
            RequireSteps(workload.TwoWay is { Rows.Length: > 2 } ? Math.Sqrt(advancing * finishing) / 50 : 0);
            // The end is in sight if finishing from here is affordable, or will be after a few levels like the last one.
            double spending = PathCost * (search.Steps + advancing);
            RequireSteps(spending);
            budget.RequireTrial(finishing * SecondsPerStep > budget.Limit ? search.ProbedEdges * SecondsPerProbe : 0);
            budget.RequireTrial(finishing * Math.Pow(Math.Min(1, finishing / before), 2) * SecondsPerStep > budget.Limit
                ? spending * SecondsPerStep
                : 0);
            before = finishing;
            if (search.Advance(level, layer, context.MemoryBudget / 2 / BytesPerPath, context.Stop) is not var (next, decided))
            {
                break;
            }

            (layer, total, finishing) = (next, total.Plus(decided, masses), 0);
            context.Report(new Progress("merging paths", level + 1, network.Depth));
        }

        RequireSteps(finishing);
        var rest = finishing < StepsPerUnit
            ? search.Finish(level, layer, context.Stop, budget.TrialLimit / SecondsPerStep)
            : Share(workload, level, layer, masses, finishing);
        budget.ThrowIfOverrun(rest.Steps * SecondsPerStep, 1);
        total = total.Plus(rest, masses);
        return new ExactTail(Math.Min(0, masses.ToLog(total.Above)), Math.Min(0, masses.ToLog(total.AtLeast)), -network.LogMass);
    }

    /// <summary>The distribution of a linear statistic.</summary>
    /// <exception cref="TooLargeException">The job is over the budget of time or memory.</exception>
    public SumLaw Distribution()
    {
        try
        {
            if (SumDistribution.Of(reduced, scoring, budget, context) is { } law)
            {
                return law;
            }
        }
        catch (TooLargeException)
        {
            // A walk in the fiber's own coordinates copes with many constraints, and with few tables under large scores.
        }

        return NetworkDistribution(new WorkBudget(budget.TrialLimit / 2));
    }

    /// <summary>The same through the network, in logs.</summary>
    internal SumLaw NetworkDistribution(WorkBudget trial)
    {
        using var workload = Plan(trial);
        var network = workload.Network(context.Stop);
        var search = new TailSearch(network, new MassArithmetic(InLogs: true), double.PositiveInfinity, scoring.Tolerance);
        NodePaths[] layer = [search.Start];
        for (int level = 0; level < network.Depth; level++)
        {
            trial.RequireTrial(PathCost * (search.Steps + search.Forecast(level, layer).Advancing) * SecondsPerStep);
            layer = search.Advance(level, layer, context.MemoryBudget / 2 / BytesPerPath, context.Stop)?.Layer
                ?? throw TooLargeException.Needing("its distribution", context.MemoryBudget / 2);
            context.Report(new Progress("merging paths", level + 1, network.Depth));
        }

        return new SumLaw(Array.ConvertAll(layer[0].Statistics, value => (long)Math.Round(value)), layer[0].Probabilities);
    }

    private void RequireSteps(double steps) => budget.Require(steps * SecondsPerStep);

    private TailWorkload Plan(WorkBudget trial)
    {
        var twoWay = scoring is { Statistic: Statistic.Probability, Target: Target.Hypergeometric }
            ? TwoWayMargins.Of(reduced.Problem)
            : null;
        long cacheBytes = context.MemoryPerUnit;
        if (twoWay is { Rows.Length: > 2 })
        {
            return new TailWorkload(twoWay, [], [], [], scoring, cacheBytes);
        }

        var components = PlainCoordinates.WhereShorter(reduced, context.Stop).Components;
        var plans = Array.ConvertAll(
            components,
            component => CellOrders.Best(
                reduced, component, profile => WalkNetwork.Bytes(profile) / 32, context,
                trial.TrialLimit / 20 / SecondsPerStep)
            ?? throw new InvalidOperationException("No table was found to fit, though the observed one does."));
        double bytes = plans.Sum(plan => WalkNetwork.Bytes(plan.Profile));
        if (twoWay is not null && bytes > SmallNetworkBytes)
        {
            return new TailWorkload(twoWay, [], [], [], scoring, cacheBytes);
        }

        // Nothing is known of the search until the network stands.
        trial.RequireTrial(bytes * SecondsPerNetworkByte / 2);
        // The forecast may be several times too high.
        TooLargeException.ThrowIfNeeds("its network", bytes / 4, context.MemoryBudget);
        long memory = (long)Math.Min(context.MemoryBudget / 2, Math.Max(2 * bytes, trial.TrialLimit / SecondsPerUnforeseenByte));
        int[][] orders = Array.ConvertAll(plans, plan => plan.Order);
        return new TailWorkload(null, components, orders, reduced.Box.Bounds.Lower, scoring, memory);
    }

    private TailMass Share(TailWorkload workload, int level, NodePaths[] layer, MassArithmetic masses, double steps)
    {
        var total = new TailMass(masses.Zero, masses.Zero);
        int each = (int)Math.Clamp(
            Math.Min(StepsPerUnit / steps, 1e6 / layer.Sum(paths => (double)paths.Statistics.Length)) * layer.Length,
            1,
            layer.Length);
        long done = 0;
        double spent = 0, maxEach = Math.Max(budget.TrialLimit / SecondsPerStep, 4 * steps * each / layer.Length);
        var units = layer.Chunk(each).Select(nodes => new TailUnit(level, nodes, masses, maxEach));
        bool complete = workload.RunAll(context, units, part =>
        {
            total = total.Plus(part, masses);
            done = Math.Min(layer.Length, done + each);
            spent += part.Steps * SecondsPerStep;
            context.Report(new Progress("searching subtrees", done, layer.Length));
            return !budget.IsOverrun(spent, (double)done / layer.Length);
        });
        context.Count("subtrees", done);
        budget.ThrowIfOverrun(spent, (double)done / layer.Length);
        return complete ? total : throw new OperationCanceledException();
    }
}

internal sealed record TailUnit(int Level, NodePaths[] Nodes, MassArithmetic Masses, double MaxSteps);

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
            FiberWalk[] Walks() => [.. Components.Zip(Orders, (component, order) => WalkBuilder.Build(component, order, stop)!)];
            return network ??= TwoWay is not null
                ? new TwoWayNetwork(TwoWay, Memory)
                : new WalkNetwork(Components, Walks(), Floors, Scoring, Memory, stop);
        }
    }

    // Merging errs by at most the rounding at each level, which stays far inside the tolerance.
    public TailSearch Search(MassArithmetic masses, CancellationToken stop) =>
        new(Network(stop).Fork(), masses, Scoring.Tolerance, Scoring.Tolerance / 4 / (10 + Network(stop).Depth));

    protected override TailMass Compute(long number, TailUnit unit, CancellationToken stop)
    {
        var search = idle.TryTake(out var warm) ? warm : Search(unit.Masses, stop);
        var mass = search.Finish(unit.Level, unit.Nodes, stop, unit.MaxSteps);
        idle.Add(search);
        return mass;
    }
}
