using Shuttle.Tables.Bounds.Sharp;
using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// Sharp integer bounds, cheapest step first: zero margins and the rows one at a time; independent components; the Fréchet
/// formulas if the margins are decomposable, else the shuttle where it pays; then witnesses, linear programs and search.
/// </summary>
/// <param name="earlier">The state of a run on the same table, whose constraints may have been others.</param>
/// <param name="keepTables">Whether the result should carry its <see cref="Evidence"/> and every cell's bounds.</param>
internal sealed class SharpBounds(
    Problem problem, CellSelection selection, RunContext context, SavedBounds? earlier = null, bool keepTables = false)
{
    private const int SmallLatticeBytes = 16 << 20;

    private readonly Frechet? frechet = Frechet.Of(problem);
    private readonly bool earlierBoundsHold = earlier?.BoundsHoldFor(problem) ?? false;

    /// <summary>
    /// For each item, a protection that settles it once it is shown to have it or to lack it; null to make it sharp.
    /// </summary>
    public Protection?[]? Needs { get; init; }

    /// <summary>Whether the result should carry every cell's bounds.</summary>
    public bool KeepCellBounds { get => field || keepTables; init; }

    public BoundsResult Run()
    {
        context.Report(new Progress("reducing the problem", 0));
        if (CellBox.Of(problem, stop: context.Stop) is not { } box || frechet?.Tighten(box.Bounds) == false
            || (earlierBoundsHold && !box.Intersect(earlier!.Cells)))
        {
            return NoTable();
        }

        ReducedProblem? reduced;
        try
        {
            var partition = new Partition(problem, box.Bounds, context.Stop);
            if (frechet is null && LatticeThatPays(box, partition) is { } job)
            {
                // A small lattice is at rest here before shards could be opened.
                var where = context.Runner is IShardHost && job.Bytes < SmallLatticeBytes
                    ? context with { Runner = new ThreadRunner(1) }
                    : context;
                if (GeneralizedShuttle.Run(job, where).Bounds is not { } bounds || !box.Intersect(bounds))
                {
                    return NoTable();
                }

                partition = null;
            }

            reduced = ReducedProblem.Of(problem, box, partition, context.Stop);
        }
        catch (OperationCanceledException)
        {
            var proven = box.BoundsOf(selection, problem);
            var result = BoundsResult.Outer(BoundsMethod.Sharp, problem, selection, proven) with { Complete = false };
            int[] first = new int[selection.Count];
            return !KeepCellBounds ? result : result with
            {
                CellBounds = box.BoundsOf(CellSelection.Grid(problem), problem),
                Evidence = problem.Observed is { } observed ? new Evidence([observed], first, first) : Evidence.None,
            };
        }

        return reduced is null ? NoTable() : Sharpen(reduced);
    }

    // Small cells go first, because they are the ones that can be disclosed; empty cells go last.
    private static Goal[][] WantedGoals(ItemColumns items, int componentCount, long[]? counts)
    {
        List<Goal>[] goals = [.. Enumerable.Range(0, componentCount).Select(_ => new List<Goal>())];
        int[] open = [.. Enumerable.Range(0, items.Count).Where(item => items.Places(item).Length > 0)];
        Array.Sort(
            Array.ConvertAll(
                open,
                item => (counts is null ? 0 : counts[item] == 0 ? double.MaxValue : counts[item]) + ((double)item / items.Count)),
            open);
        foreach (int item in open)
        {
            foreach (var (component, column) in items.Places(item))
            {
                goals[component].AddRange(
                    items.IsUnbounded(item) ? [new Goal(column, false)] : [new Goal(column, true), new Goal(column, false)]);
            }
        }

        return Array.ConvertAll(goals, list => list.ToArray());
    }

    private BoundsResult NoTable() => BoundsResult.NoTable(BoundsMethod.Sharp, problem);

    // The lattice costs a few sweeps. Against that, a component costs about its size squared in solver work for each goal.
    private LatticeJob? LatticeThatPays(CellBox box, Partition partition)
    {
        double share = (double)selection.Count / problem.CellCount;
        double solverCost = partition.Groups.Where(cells => cells.Length > 300)
            .Sum(cells => 100 * Math.Pow(cells.Length, 2) * Math.Max(1, share * cells.Length));
        if (solverCost == 0 || problem.Shape.Rank == 1 || box.Capped.Length > 0
            || problem.Margins.Length + problem.Figures.Length == 0)
        {
            return null;
        }

        // An axis too long to hold every set of its levels says little more than the rows one at a time have said.
        if (Array.Exists(problem.Shape.Variables, variable => variable.Levels.Length > FullFamily.MostLevels))
        {
            return null;
        }

        bool Fits(LatticeJob job) => job.Bytes <= context.MemoryBudget && job.SweepCost <= Math.Min(solverCost, 2e10);
        return LatticeJob.Choose(problem, [], box.Total(problem), Fits) is var job && Fits(job) ? job : null;
    }

    private BoundsResult Sharpen(ReducedProblem reduced)
    {
        var components = reduced.Components;
        var items = new ItemColumns(problem, selection, reduced.Box, reduced.Partition, components);
        long[]? observed = problem.Observed?.ToDense(problem.CellCount);
        Goal[][] wanted = WantedGoals(
            items, components.Length, observed is null ? null : selection.ValuesIn(observed, problem.Shape));
        var needs = ColumnNeeds(items, components);
        WitnessPool[] pools = [.. components.Select((component, c) => new WitnessPool(component.Ranges, wanted[c], needs[c]))];
        SeedPools(reduced, items, pools);
        var plan = new SharpenPlan(pools, context);
        if (plan.HasWork)
        {
            using var workload = new SharpenWorkload(components, wanted);
            context.Runner.Run(workload, plan, context.Stop);
        }

        if (plan.Infeasible)
        {
            return NoTable();
        }

        // Components were checked one by one. One whole table checks the reduction that made them.
        bool feasible = Array.TrueForAll(pools, pool => pool.Ledger.HasTable);
        long[]? whole = feasible
            ? reduced.Join(SparseTable.FromDense(reduced.Box.Bounds.Lower), c => pools[c].First!).ToDense(problem.CellCount)
            : null;
        if (whole is not null && !(observed is null ? problem.IsSatisfiedBy(whole) : whole.AsSpan().SequenceEqual(observed)))
        {
            throw new InvalidOperationException("The components' tables do not make a table that fits.");
        }

        var reached = feasible ? items.Sum(c => pools[c].Ledger.Reached) : Intervals.Empty(selection.Count);
        return new BoundsResult(BoundsMethod.Sharp, selection, items.Sum(c => pools[c].Ledger.Proven), reached)
        {
            Feasible = feasible ? true : null,
            Complete = feasible && pools.All(pool => Array.TrueForAll(pool.Wanted, pool.Ledger.IsClosed)),
            Evidence = keepTables && feasible ? Evidence.Collect(reduced, items, pools) : Evidence.None,
            CellBounds = KeepCellBounds
                ? new ItemColumns(problem, CellSelection.Grid(problem), reduced.Box, reduced.Partition, components)
                    .Sum(c => pools[c].Ledger.Proven)
                : null,
        };
    }

    // A column can be settled early only if it is a whole item, and no other item depends on it.
    private Protection?[]?[] ColumnNeeds(ItemColumns items, Component[] components)
    {
        var needs = new Protection?[]?[components.Length];
        var users = Enumerable.Range(0, Needs is null ? 0 : items.Count)
            .SelectMany(item => items.Places(item).Select(place => (place, item))).ToLookup(use => use.place, use => use.item);
        foreach (var use in users.Where(use => use.Count() == 1))
        {
            int item = use.First();
            if (Needs![item] is { } need && items.Places(item).Length == 1 && !items.IsUnbounded(item))
            {
                (needs[use.Key.Component] ??= new Protection?[components[use.Key.Component].ColumnCount])[use.Key.Column] =
                    need.Less(items.Constant(item));
            }
        }

        return needs;
    }

    private void SeedPools(ReducedProblem reduced, ItemColumns items, WitnessPool[] pools)
    {
        foreach (var (pool, part) in pools.Zip(problem.Observed is null ? [] : reduced.Split(problem.Observed)))
        {
            pool.Add(part);
        }

        // An earlier table may fail a new constraint in one component and still serve in the others.
        foreach (var table in (earlier?.Witnesses ?? []).TakeWhile(_ => !context.Stop.IsCancellationRequested))
        {
            foreach (var (pool, component, part) in pools.Zip(reduced.Components, reduced.Split(table)))
            {
                long[] point = part.ToDense(component.ColumnCount);
                if (!pool.Ledger.WouldGain(point, pool.Wanted))
                {
                    continue;
                }

                if (component.IsSatisfiedBy(point))
                {
                    pool.Add(part);
                    context.Count("witnessesReused", 1);
                }
                else if (component.ColumnCount > ComponentSolvers.MostSmallColumns)
                {
                    pool.Stale.Add(part);
                }
            }
        }

        foreach (var (item, (_, lower, upper)) in
            selection.FiguresOfBlocks(problem.Figures.Concat(earlierBoundsHold ? earlier!.Blocks : [])))
        {
            if (items.Places(item) is [var (component, column)] && !items.IsUnbounded(item))
            {
                pools[component].Ledger.Proven.Tighten(column, lower - items.Constant(item), upper - items.Constant(item));
            }
        }

        frechet?.Witness(reduced, pools, context);
        Array.ForEach(pools, pool => pool.Ledger.AssertSound());
    }
}
