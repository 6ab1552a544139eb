using System.Numerics;
using Shuttle.Tables.Inference.Walking;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Counting;

/// <summary>
/// The number of tables: the product over components. In each, paths are merged level by level for as long as that pays
/// and fits in memory, and the rest of the walk is counted depth first from every state, in parallel.
/// </summary>
internal sealed class ExactCount
{
    // Costs are in steps of about 20 ns. A state is visited twice and hashed each time.
    private const double SecondsPerStep = 20e-9;
    private const double StateCost = 8;
    private const double UnitCost = 3e6; // The work aimed at for one unit.
    private const int MaxStatesPerUnit = 2048; // Bounds the size of a message.

    private readonly (Component Component, PlannedWalk? Plan)[] parts;
    private readonly RunContext context;
    private readonly WorkBudget budget;

    /// <exception cref="TooLargeException">Some component cannot be walked.</exception>
    public ExactCount(ReducedProblem reduced, RunContext context, WorkBudget budget)
    {
        (this.context, this.budget) = (context, budget);
        reduced = PlainCoordinates.WhereShorter(reduced, context.Stop);
        parts = Array.ConvertAll(
            reduced.Components,
            component => (component, CellOrders.Best(reduced, component, profile => Cheapest(profile).Cost, context)));
    }

    /// <summary>A rough forecast for one thread.</summary>
    public double Seconds => parts.Any(part => part.Plan is null) ? 0 : parts.Sum(part => part.Plan!.Cost) * SecondsPerStep;

    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    /// <exception cref="TooLargeException">The forecast is over the budget, or proves far too low.</exception>
    public BigInteger Run()
    {
        budget.Require(Seconds);
        BigInteger product = parts.Any(part => part.Plan is null) ? 0 : 1;
        foreach (var (component, plan) in parts.TakeWhile(_ => !product.IsZero))
        {
            try
            {
                product *= Count<Int128>(component, plan!);
            }
            catch (OverflowException)
            {
                product *= Count<BigInteger>(component, plan!);
            }
        }

        return product;
    }

    // How many levels to merge before going depth first.
    private (int Levels, double Cost) Cheapest(WalkProfile profile)
    {
        int depth = profile.Paths.Length - 1, closed = Math.Max(0, depth - 2);
        (int Levels, double Cost) best = (0, double.PositiveInfinity);
        double merging = 0;
        for (int levels = 0; levels <= closed && profile.States[levels] * 64 <= context.MemoryBudget; levels++)
        {
            merging += StateCost * profile.States[levels];
            double below = Enumerable.Range(levels, closed - levels + 1)
                .Sum(level => profile.Paths[level] * (level == closed ? 0.3 : 5));
            double cost = merging + (profile.States[levels] * below / profile.Paths[levels]);
            best = cost < best.Cost ? (levels, cost) : best;
        }

        return best;
    }

    private BigInteger Count<T>(Component component, PlannedWalk plan)
        where T : IBinaryInteger<T>
    {
        var (walk, stop) = (plan.Walk, context.Stop);
        var tail = new TailCounter(walk, component.Ranges);
        int merged = Cheapest(plan.Profile).Levels, deepest = walk.Depth - tail.ClosedLevels - (tail.ClosedLevels > 1 ? 1 : 0);
        var layer = new CountLayer<T>(walk);

        // The forecast grows as the layers outgrow it, and is no longer trusted once they have cost several times the whole.
        // A long search also needs enough states to share out.
        double spent = 0;
        while (layer.Chosen < deepest && (layer.Chosen < merged || layer.Size < plan.Cost / UnitCost * 4)
            && layer.Next(context.MemoryBudget / 3, stop) is { } next)
        {
            layer = next;
            spent += layer.Size * StateCost * SecondsPerStep;
            double forecast = plan.Cost * SecondsPerStep, growth = layer.Size / plan.Profile.States[layer.Chosen];
            budget.RequireTrial(spent > 3 * forecast ? spent : 0);
            budget.Require(spent > budget.TrialLimit / 2 ? forecast * growth / 2 : 0);
            context.Report(new Progress("merging subproblems", layer.Chosen, walk.Depth));
        }

        double costEach =
            plan.Profile.Paths[Math.Max(layer.Chosen, walk.Depth - tail.ClosedLevels)] / plan.Profile.Paths[layer.Chosen];
        var units = layer.States(default).Select(item => (State: item.State.ToArray(), item.Count))
            .Chunk((int)Math.Clamp(UnitCost / costEach, 1, MaxStatesPerUnit))
            .Select(chunk => new CountUnit(
                layer.Chosen,
                [.. chunk.Select(item => item.State)],
                [.. chunk.Select(item => BigInteger.CreateChecked(item.Count))]));

        // Priced at a fraction of the usual, since the last level may have a closed form and some states no paths.
        budget.Require(costEach * layer.Size * SecondsPerStep / 8);
        if (costEach * layer.Size < UnitCost)
        {
            tail.MaxSteps = budget.TrialLimit / TailCounter.SecondsPerStep;
            return units.Aggregate(BigInteger.Zero, (sum, unit) => sum + CountWorkload.Sum(unit, tail, stop));
        }

        BigInteger total = 0;
        long done = 0;
        double steps = 0;
        double maxEach = Math.Max(budget.TrialLimit / TailCounter.SecondsPerStep, 4 * costEach);
        using var workload = new CountWorkload(component, plan.Order, maxEach);
        bool complete = workload.RunAll(context, units, part =>
        {
            total += part.Tables;
            done += part.States;
            context.Report(new Progress("counting subtrees", done, layer.Size));
            steps += part.Steps;
            return !budget.IsOverrun(steps * TailCounter.SecondsPerStep, (double)done / layer.Size);
        });
        context.Count("subtrees", done);
        budget.ThrowIfOverrun(steps * TailCounter.SecondsPerStep, (double)done / layer.Size);
        return complete ? total : throw new OperationCanceledException();
    }
}

/// <summary>Subtrees: states after some levels, and how many paths reach each.</summary>
internal sealed record CountUnit(int Level, long[][] States, BigInteger[] Paths);

/// <param name="Steps">Infinite for a unit that was given up.</param>
internal sealed record CountPart(BigInteger Tables, int States, double Steps);

internal sealed class CountWorkload(Component component, int[] order, double maxSteps)
    : OrderedWorkload<CountUnit, CountPart>
{
    private FiberWalk? walk;

    public Component Component { get; } = component;

    public int[] Order { get; } = order;

    /// <summary>For one unit.</summary>
    public double MaxSteps { get; } = maxSteps;

    public static BigInteger Sum(CountUnit unit, TailCounter tail, CancellationToken stop) =>
        unit.States.Zip(unit.Paths)
            .Aggregate(
                BigInteger.Zero, (sum, item) => sum + (item.Second * (BigInteger)tail.Count(unit.Level, [.. item.First], stop)));

    protected override CountPart Compute(long number, CountUnit unit, CancellationToken stop)
    {
        var tail =
            new TailCounter(walk ??= WalkBuilder.Build(Component, Order, stop)!, Component.Ranges) { MaxSteps = MaxSteps };
        try
        {
            return new CountPart(Sum(unit, tail, stop), unit.States.Length, tail.Steps);
        }
        catch (TooLargeException)
        {
            return new CountPart(0, unit.States.Length, double.PositiveInfinity);
        }
    }
}
