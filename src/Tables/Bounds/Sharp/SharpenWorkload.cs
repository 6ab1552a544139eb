using System.Collections.Concurrent;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>A batch of goals in one component, with all that the coordinator knows of that component.</summary>
/// <param name="Round">
/// How often these goals have been tried. Each round has a larger budget. Round −1 only looks near a known table.
/// </param>
/// <param name="Known">A table to look near, where verdicts are wanted and not sharp bounds.</param>
internal sealed record SharpenUnit(long Number, int Component, Goal[] Goals, int Round, Ledger Ledger, SparseTable? Known)
{
    /// <summary>Witnesses of an earlier release that no longer fit, to be repaired.</summary>
    public SparseTable[] Stale { get; init; } = [];

    /// <summary>How many units run at once.</summary>
    public int Slots { get; init; } = 1;
}

internal readonly record struct Tightening(int Column, long Lower, long Upper);

/// <param name="Tried">How many of the goals were tried before the unit's time was up.</param>
/// <param name="Proofs">The columns whose proven bounds moved; null if the component was proven to have no table.</param>
/// <param name="Witnesses">Checked tables, by column, that each reach something new.</param>
internal sealed record SharpenResult(
    int Component, int Tried, Tightening[]? Proofs, SparseTable[] Witnesses, Dictionary<string, long> Counters);

/// <summary>Closes bounds of components.</summary>
/// <param name="wanted">For each component, the goals that the user asked for, the most urgent first.</param>
internal sealed class SharpenWorkload(Component[] components, Goal[][] wanted) : Workload<SharpenUnit, SharpenResult>
{
    // Solvers are slow to build and quick once warm, so units borrow them. Only large components are worth keeping one for.
    private const int FewestColumnsToKeep = 32;

    private readonly ConcurrentDictionary<int, ConcurrentBag<Sharpener>> idle = [];

    public Component[] Components { get; } = components;

    public Goal[][] Wanted { get; } = wanted;

    public override SharpenResult Run(SharpenUnit unit, CancellationToken stop)
    {
        var component = Components[unit.Component];
        var pool = idle.GetOrAdd(unit.Component, _ => []);
        var sharpener = pool.TryTake(out var warm)
            ? warm
            : new Sharpener(new ComponentSolvers(component, stop), Wanted[unit.Component]);
        var result = sharpener.Run(unit, stop);
        if (component.ColumnCount >= FewestColumnsToKeep && !sharpener.IsFinished)
        {
            pool.Add(sharpener);
        }
        else
        {
            sharpener.Dispose();
        }

        return result;
    }

    public override void Dispose()
    {
        foreach (var sharpener in idle.Values.SelectMany(pool => pool))
        {
            sharpener.Dispose();
        }

        base.Dispose();
    }
}
