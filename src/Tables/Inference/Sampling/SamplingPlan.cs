using Shuttle.Kernels;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>Draws whole tables on one thread.</summary>
internal interface ITableSampler : IDisposable
{
    /// <summary>The last table drawn.</summary>
    long[] Table { get; }

    /// <summary>The log of the target's weight over the proposal's probability; −∞ for a dead end.</summary>
    double Draw(RandomStream random, CancellationToken stop);

    void IDisposable.Dispose() => GC.SuppressFinalize(this);
}

/// <summary>Everything about a sampler that is worked out once: each component's cell order, walk and fitted proposal.</summary>
internal sealed class SamplingPlan
{
    // Shared among all levels, so that most tables never meet it however many cells they have.
    private const double UniformShare = 0.04;

    // On a longer walk an even draw hits nothing that matters.
    private const int MaxBlindWalk = 12;

    public const int PilotDraws = 300;
    private const long SmallBytes = 1_000_000; // A plan this small is always allowed.
    private const double FitShare = 0.15; // Of a time limit, for fitting the proposal.

    private readonly ReducedProblem reduced;
    private readonly Scoring scoring;
    private readonly SamplingOptions options;
    private readonly long memory;
    private readonly Func<ITableSampler>? special;
    private readonly (Component Component, FiberWalk Walk, SequentialNormal? Normal)[] parts = [];

    /// <exception cref="TooLargeException">Some component is too large to walk.</exception>
    public SamplingPlan(
        ReducedProblem reduced, Scoring scoring, SamplingOptions options, CancellationToken stop, long memory = long.MaxValue)
    {
        (this.reduced, this.scoring, this.options) = (reduced, scoring, options);
        this.memory = Math.Max(memory, SmallBytes);
        IsDirect = !scoring.IsTilted && DrawsDirectly(reduced.Problem, scoring.Target, options);
        if (IsDirect)
        {
            special = () => new DirectSampler(reduced.Problem);
            return;
        }

        if (ZeroOne(reduced.Problem, scoring, options) is { } margins)
        {
            bool transposed = ZeroOneSampler.IsBetterTransposed(margins, stop);
            (special, IsEmpty) = (() => new ZeroOneSampler(margins, transposed), !margins.MeetsGaleRyser);
            return;
        }

        // A sampler for regressions is taken if its weights are steady, or unless a walk's are clearly steadier.
        var regression = options is { TakesPaths: true, Paths: 1 } ? RegressionOrders.Best(reduced, scoring, stop) : null;
        special = regression is var (sampler, _) ? sampler.NewSampler : null;
        try
        {
            if (!(regression?.Share > RegressionOrders.GoodShare))
            {
                var planned = Array.ConvertAll(reduced.Components, component => Plan(component, stop));
                (parts, IsEmpty) =
                    ([.. planned.Where(part => part is not null).Select(part => part!.Value)], planned.Contains(null));
                bool prefersWalk = regression is not var (_, share)
                    || WeightSums.Pilot(new Sequential(this), PilotDraws, stop).Ess > 2 + (2 * share * PilotDraws);
                special = prefersWalk ? null : special;
            }
        }
        catch (TooLargeException) when (special is not null)
        {
            // There is no walk to compare it with.
        }
    }

    /// <summary>Whether tables come from the target itself, each with weight 1.</summary>
    public bool IsDirect { get; }

    /// <summary>Whether tables are drawn cell by cell, and not by a sampler of their own kind.</summary>
    public bool Walks => special is null;

    /// <summary>Whether planning has proven that no table fits.</summary>
    public bool IsEmpty { get; }

    public int[] FreeCells => reduced.Partition.Free;

    // An oracle follows one path at a time, so a population does without.
    private bool HasClosedIntervals => options.Paths == 1 && Decomposition.IsTwoWay(reduced.Problem);

    public static bool DrawsDirectly(Problem problem, Target target, SamplingOptions options) =>
        target == Target.Hypergeometric && options is { Proposal: Proposal.Fitted, Intervals: IntervalMethod.Auto }
            && DirectSampler.Suits(problem);

    /// <summary>The totals of a table that the <see cref="ZeroOneSampler"/> will draw, or null.</summary>
    public static ZeroOneMargins? ZeroOne(Problem problem, Scoring scoring, SamplingOptions options) =>
        options is { TakesPaths: true, Paths: 1 } && !scoring.IsTilted ? ZeroOneMargins.Of(problem) : null;

    public ITableSampler NewSampler() => special?.Invoke() ?? new Sequential(this);

    public WalkSampler NewWalkSampler(int part)
    {
        var (component, walk, normal) = parts[part];
        IntervalOracle? oracle = options.Intervals switch
        {
            IntervalMethod.Lp => new LpOracle(component),
            IntervalMethod.Ip => new IpOracle(component),
            IntervalMethod.Shuttle => new ShuttleOracle(reduced, component),
            _ => HasClosedIntervals ? new TwoWayOracle(reduced, component) : null,
        };
        double levelShare = UniformShare / Math.Max(2, parts.Sum(other => other.Walk.Depth));
        double blindShare = normal is not null && walk.Depth <= MaxBlindWalk ? UniformShare / parts.Length : 0;
        return new WalkSampler(walk, Factors(component), options.Proposal, normal, oracle, levelShare, blindShare);
    }

    private ColumnFactors Factors(Component component) => new(component, reduced.Box.Bounds.Lower, scoring);

    private (Component, FiberWalk, SequentialNormal?)? Plan(Component component, CancellationToken stop)
    {
        if (options.Proposal != Proposal.Fitted)
        {
            return WalkBuilder.Build(component, CellOrders.ByKey(component, j => j), stop, memory) is { } inOrder
                ? (component, inOrder, null)
                : null;
        }

        WalkBuilder.RequireRoom(component, memory);

        // Small cells go first: they are the least normal, and the large ones at the end can make up for anything.
        var (centre, slopes) = Centre(component, stop);
        int[] order = HasClosedIntervals
            ? CellOrders.Slices(reduced, component, [0, 1])
            : [.. Enumerable.Range(0, centre.Length).OrderBy(j => centre[j] * (1 - (centre[j] / component.Ranges[j])))];
        bool onlyEquations = !reduced.Problem.HasIntervals;
        if (WalkBuilder.Build(component, order, stop, memory) is not { } walk)
        {
            return null;
        }

        TooLargeException.ThrowIfNeeds("fitting its proposal", SequentialNormal.Bytes(walk.Lattice), memory);
        double seconds = options.TimeLimit * FitShare * component.Cells.Length / FreeCells.Length ?? double.PositiveInfinity;
        var normal = FittedNormal.Fit(
            walk.Lattice, Factors(component), centre, slopes, scoring.Target, onlyEquations, seconds, stop);
        return (component, walk, normal);
    }

    private (double[] Means, double[]? Slopes) Centre(Component component, CancellationToken stop)
    {
        var matrix = component.Matrix(stop);
        TooLargeException.ThrowIf(matrix.RowCount > 4000, $"it has {matrix.RowCount:N0} linked constraints");
        if (scoring.Target == Target.Uniform && TypicalTable.Find(matrix, component.Ranges, stop) is { } typical)
        {
            return typical;
        }

        var table = RealTable.In(matrix, new Intervals(new long[component.ColumnCount], component.Ranges), null);
        return table.Fit(new NewtonFit(matrix), 1e-3, 200, stop)
            ? (table.Heights, null)
            : (Array.ConvertAll(component.Ranges, range => range / 2.0), null);
    }

    private sealed class Sequential : ITableSampler
    {
        private readonly SamplingPlan plan;
        private readonly WalkSampler[] samplers;
        private readonly Population[]? populations;

        public Sequential(SamplingPlan plan)
        {
            (this.plan, Table) = (plan, [.. plan.reduced.Box.Bounds.Lower]);
            samplers = [.. Enumerable.Range(0, plan.parts.Length).Select(plan.NewWalkSampler)];
            populations = plan.options.Paths == 1
                ? null
                : [.. samplers.Zip(plan.parts, (sampler, part) => new Population(sampler, part.Walk, plan.options.Paths))];
        }

        public long[] Table { get; }

        public double Draw(RandomStream random, CancellationToken stop)
        {
            double logWeight = 0;
            long[] floors = plan.reduced.Box.Bounds.Lower;
            for (int part = 0; part < samplers.Length; part++)
            {
                logWeight -= populations is null ? samplers[part].Draw(random, stop) : populations[part].Draw(random, stop);
                if (double.IsNaN(logWeight))
                {
                    return double.NegativeInfinity;
                }

                int[] cells = plan.parts[part].Component.Cells;
                for (int j = 0; j < cells.Length; j++)
                {
                    logWeight += plan.scoring.LogMass(cells[j], Table[cells[j]] = floors[cells[j]] + samplers[part].State[j]);
                }
            }

            return logWeight;
        }

        public void Dispose() => Array.ForEach(samplers, sampler => sampler.Dispose());
    }
}
