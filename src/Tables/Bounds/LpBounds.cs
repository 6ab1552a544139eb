using System.Diagnostics.CodeAnalysis;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>Bounds over real-valued tables: a linear program for each, confirmed from its duals in exact arithmetic.</summary>
internal static class LpBounds
{
    private const int Decimals = 6;
    private const long MaxWithDecimals = 1_000_000_000;

    public static BoundsResult Run(Problem problem, CellSelection selection, RunContext context)
    {
        if (CellBox.Of(problem, whole: false, context.Stop) is not { } box)
        {
            return BoundsResult.NoTable(BoundsMethod.Lp, problem);
        }

        ReducedProblem? reduced;
        try
        {
            reduced = ReducedProblem.Of(problem, box, null, context.Stop);
        }
        catch (OperationCanceledException)
        {
            var proven = box.BoundsOf(selection, problem);
            return BoundsResult.Outer(BoundsMethod.Lp, problem, selection, proven) with { Complete = false };
        }

        if (reduced is null)
        {
            return BoundsResult.NoTable(BoundsMethod.Lp, problem);
        }

        var items = new ItemColumns(problem, selection, box, reduced.Partition, reduced.Components);
        var plan = new Plan(reduced, items, context);
        using var workload = new LpWorkload(reduced.Components);
        context.Runner.Run(workload, plan, context.Stop);
        if (plan.Infeasible)
        {
            return BoundsResult.NoTable(BoundsMethod.Lp, problem);
        }

        // Whole parts add up in integers, and only fractions are rounded: a large count has no room for decimals.
        long Whole(int item, bool upper) =>
            checked(items.Constant(item) + items.Places(item).Sum(place => plan.Bound(place, upper).Whole));
        double Real(int item, bool upper) => Outwards(
            Whole(item, upper),
            (upper ? 1 : -1) * items.Places(item).Select(place => plan.Bound(place, upper))
                .Sum(bound => (double)bound.Numerator / bound.Denominator));
        T[] Each<T>(Func<int, T> value) => [.. Enumerable.Range(0, items.Count).Select(value)];
        var (lower, upper) = (Each(item => Real(item, false)), Each(item => Real(item, true)));
        var whole = new Intervals(
            Each(item => Whole(item, false)), Each(item => items.IsUnbounded(item) ? Problem.Unbounded : Whole(item, true)));
        return BoundsResult.Outer(BoundsMethod.Lp, problem, selection, whole) with
        {
            Real = new RealIntervals(lower, upper),
            Complete = plan.IsComplete,
        };
    }

    // A number to six decimals where a double can hold them, and otherwise the next double out.
    private static double Outwards(long whole, double fraction)
    {
        fraction = Math.Round(fraction, Decimals);
        double sum = whole + fraction;
        return whole < MaxWithDecimals ? Math.Round(sum, Decimals)
            : Math.Abs(sum - whole) >= Math.Abs(fraction) ? sum
            : fraction > 0 ? Math.BitIncrement(sum) : Math.BitDecrement(sum);
    }

    private sealed class Plan : IPlan<LpUnit, LpResult>
    {
        // Fixed batches, each on a solver of its own, make the result the same on any number of threads.
        private const int Batch = 128;

        private readonly Component[] components;
        private readonly RunContext context;
        private readonly Queue<LpUnit> units;
        private readonly Dictionary<(int Component, Goal Goal), RealBound> bounds = [];
        private readonly int goalCount;
        private int solved;

        public Plan(ReducedProblem reduced, ItemColumns items, RunContext context)
        {
            components = reduced.Components;
            this.context = context;
            var wanted = Enumerable.Range(0, items.Count).SelectMany(items.Places).Distinct()
                .ToLookup(place => place.Part, place => place.Column);
            IEnumerable<Goal> Goals(int component) => wanted.Contains(component) || reduced.Problem.Observed is not null
                ? wanted[component].Select(column => new Goal(column, true))
                    .Concat(wanted[component].Select(column => new Goal(column, false)))
                : [Goal.AnyTable];
            units = new(Enumerable.Range(0, components.Length)
                .SelectMany(c => Goals(c).Chunk(Batch).Select(goals => new LpUnit(c, goals))));
            goalCount = units.Sum(unit => unit.Goals.Length);
        }

        public bool Infeasible { get; private set; }

        public bool IsComplete => solved == goalCount;

        public RealBound Bound(Place place, bool upper) => bounds.GetValueOrDefault(
            (place.Part, new Goal(place.Column, upper)),
            new RealBound(upper ? components[place.Part].Ranges[place.Column] : 0));

        public bool TryNext([MaybeNullWhen(false)] out LpUnit unit) => units.TryDequeue(out unit) && !Infeasible;

        public void Merge(LpUnit unit, LpResult result)
        {
            Infeasible |= result.Infeasible;
            foreach (var (goal, bound) in unit.Goals.Zip(result.Bounds).Where(pair => pair.Second is not null))
            {
                bounds[(unit.Component, goal)] = bound!.Value;
                solved++;
            }

            context.Count("linearPrograms", result.Programs);
            context.Report(new Progress("solving linear programs", solved, goalCount));
        }
    }
}

internal sealed record LpUnit(int Component, Goal[] Goals);

/// <param name="Bounds">Null where the solver was stopped or failed.</param>
internal sealed record LpResult(RealBound?[] Bounds, bool Infeasible, int Programs);

internal sealed class LpWorkload(Component[] components) : Workload<LpUnit, LpResult>
{
    public Component[] Components { get; } = components;

    public override LpResult Run(LpUnit unit, CancellationToken stop)
    {
        var component = Components[unit.Component];
        var box = new Intervals(new long[component.ColumnCount], component.Ranges);
        var matrix = component.Matrix(stop);
        using var relaxation = new Relaxation(matrix);
        var bounds = new RealBound?[unit.Goals.Length];
        int programs = 0;
        for (int i = 0; i < bounds.Length; i++)
        {
            var (column, upper) = unit.Goals[i];
            if (bounds[i] is null && ImpliedEquation.Of(matrix, relaxation.Solve(box, column, upper, stop)) is { } equation)
            {
                programs++;
                if (equation.RulesOut(box))
                {
                    return new LpResult(bounds, true, programs);
                }

                bounds[i] = relaxation.Solution is null ? null : equation.Bound(box, Math.Max(0, column), upper);

                // A solution that touches the box settles that bound too.
                for (int later = i + 1; later < bounds.Length && relaxation.Solution is { } solution; later++)
                {
                    var goal = unit.Goals[later];
                    long edge = goal.Upper ? box.Upper[goal.Column] : 0;
                    bounds[later] ??= solution[goal.Column] == edge ? new RealBound(edge) : null;
                }
            }
        }

        return new LpResult(bounds, false, programs);
    }
}
