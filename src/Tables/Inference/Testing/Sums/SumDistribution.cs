using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Inference.Testing.Sums;

/// <summary>The exact distribution of a linear statistic: a recursion in each component, and a convolution over them.</summary>
internal static class SumDistribution
{
    // Plain doubles drop masses under e^−700. That changes no digit while the observed value is over e^−350 in a total
    // over e^−150.
    private const double LogFloor = -700, MinLogObserved = -350, MinLogTotal = -150;

    // Around the estimate, masses this far under the mode do not touch an interval's ends.
    private const double LogWindow = -90;
    private const int MaxWindow = 2_000_000; // Values near the observed one, over all strata.

    /// <summary>Under the null hypothesis. Null where the observed value is too far out for plain doubles.</summary>
    /// <exception cref="TooLargeException">It is over the budget, or the memory.</exception>
    public static SumLaw? Of(ReducedProblem reduced, Scoring scoring, WorkBudget budget, RunContext context)
    {
        var systems = Array.FindAll(SumSystem.Of(reduced, scoring), system => system.Groups.Any(group => group.Coefficient != 0));
        double values = systems.Sum(system => system.Groups.Sum(group => group.Max - group.Min + 1.0));
        TooLargeException.ThrowIf(values > SumLaw.MaxValues, "its counts are too large");
        TooLargeException.ThrowIfNeeds("its distribution", SumLaw.BytesPerValue * values, context.MemoryBudget);
        budget.Require(100e-9 * values);
        List<Func<SumLaw?>> plans = [];
        double seconds = 0;
        foreach (var system in systems)
        {
            if (system is { IsLine: true, Groups: [var group] })
            {
                plans.Add(() => group.Law(scoring, group.Min, group.Max).Tilted(0));
                continue;
            }

            var stages = new SumStages(system);
            var recursion = SumRecursion.Plan(stages, budget.Without(seconds), context);
            seconds += recursion.Seconds;
            plans.Add(() => Law(recursion.Run(stages.Balanced(scoring, 0.25, context.Stop))));
        }

        SumLaw[] parts = [.. plans.Select(plan => plan()).OfType<SumLaw>()];
        var law = parts.Length < plans.Count ? null : SumLaw.Convolve(parts, LogFloor, budget, context.Stop);
        return law?.LogObserved > MinLogObserved ? law
            : systems.All(system => system.IsLine) ? SumLaw.Convolve(parts, double.NegativeInfinity, budget, context.Stop)
            : null;
    }

    /// <summary>
    /// Where each component has one degree of freedom, as in 2×2 strata: the masses near the observed value, up to a factor.
    /// They are all that an estimate needs, and cost the root of the counts. Null for any other problem.
    /// </summary>
    /// <exception cref="TooLargeException">It is over the budget.</exception>
    public static SumLaw? NearObserved(ReducedProblem reduced, Scoring scoring, WorkBudget budget, CancellationToken stop)
    {
        if (reduced.Components.Any(component => component.Equations is null || component.Cells.Length > 4)
            || SumSystem.Of(reduced, scoring) is var systems && !systems.All(system => system.IsLine))
        {
            return null;
        }

        CellGroup[] groups = [.. systems.Select(system => system.Groups[0]).Where(group => group.Coefficient != 0)];
        SumLaw[] parts = [];
        double coefficient = Centring.Coefficient(tilt =>
        {
            stop.ThrowIfCancellationRequested();
            var windows = Array.ConvertAll(groups, group => Window(group, scoring, tilt));
            TooLargeException.ThrowIf(windows.Sum(window => window.Last - window.First) > MaxWindow, "its counts are too large");
            parts = [.. groups.Zip(windows, (group, window) => group.Law(scoring, window.First, window.Last).Tilted(tilt))];
            var moments = Array.ConvertAll(parts, part => part.Moments());
            return (moments.Sum(part => part.Mean), moments.Sum(part => part.Variance));
        });
        return SumLaw.Convolve(parts, LogWindow, budget, stop).Tilted(-coefficient);
    }

    private static (long First, long Last) Window(CellGroup group, Scoring scoring, double tilt)
    {
        double Log(long value) => group.LogMass(scoring, value) + (tilt * group.Coefficient * value);
        static long FirstWhere(long from, long to, Func<long, bool> holds)
        {
            while (from < to)
            {
                long middle = from + ((to - from) / 2);
                (from, to) = holds(middle) ? (from, middle) : (middle + 1, to);
            }

            return from;
        }

        long mode = FirstWhere(group.Min, group.Max, value => Log(value + 1) <= Log(value));
        double floor = Log(mode) + LogWindow;
        return (
            FirstWhere(group.Min, mode, value => Log(value) >= floor),
            FirstWhere(mode, group.Max, value => Log(value) < floor));
    }

    private static SumLaw? Law((long Value, double Mass)[] masses) => Math.Log(masses.Sum(entry => entry.Mass)) > MinLogTotal
        ? new SumLaw([.. masses.Select(entry => entry.Value)], [.. masses.Select(entry => Math.Log(entry.Mass))]).Tilted(0)
        : null;
}
