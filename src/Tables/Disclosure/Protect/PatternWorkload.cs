using System.Collections.Concurrent;
using Shuttle.Kernels;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

internal enum PatternTask
{
    /// <summary>Cover the demands listed.</summary>
    Cover,

    /// <summary>Try once to do without each cell listed.</summary>
    GiveBack,

    /// <summary>Search around the cells listed.</summary>
    Shake,
    Bound,
}

/// <param name="Work">In arithmetic operations, so that a unit does the same on every run.</param>
internal sealed record PatternUnit(PatternTask Task, long Seed, int[] Items, double Work);

/// <param name="Replacements">In the order in which they were made.</param>
internal sealed record PatternResult(Replacement[] Replacements)
{
    /// <summary>The demands that got no cover, by their numbers, and why.</summary>
    public Uncovered[] Uncovered { get; init; } = [];

    public double Bound { get; init; }

    /// <summary>Whether no pattern is lighter, as far as floating point can tell.</summary>
    public bool IsLightest { get; init; }

    public Cut[]? Cuts { get; init; }
}

/// <param name="Blocked">What no move can meet, be it the demand or one that follows from it; null if the search gave up.</param>
internal sealed record Uncovered(int Demand, Demand? Blocked);

/// <summary>One round of work on a pattern. Each unit has a copy of it, and says what it would change.</summary>
internal sealed class PatternWorkload(SuppressionTable table, Move[][] covers, Cut[] cuts)
    : OrderedWorkload<PatternUnit, PatternResult>
{
    private readonly ConcurrentBag<Router> idle = [];

    public SuppressionTable Table { get; } = table;

    public Move[][] Covers { get; } = covers;

    public Cut[] Cuts { get; } = cuts;

    protected override PatternResult Compute(long number, PatternUnit unit, CancellationToken stop)
    {
        var (pattern, random) = (new Pattern(Table, Covers), new RandomStream(unit.Seed, number));
        if (unit.Task == PatternTask.Bound)
        {
            using var tree = new BranchAndCut(Table, pattern.Weight, random, stop);
            var (bound, canRise) = tree.Run(Cuts, unit.Work);
            Replacement[] whole = tree.Found is { } found ? [new([.. Enumerable.Range(0, Covers.Length)], found.Covers())] : [];
            return new PatternResult(whole) { Bound = bound, IsLightest = !canRise, Cuts = tree.Cuts };
        }

        var router = idle.TryTake(out var warm) ? warm : new Router(Table);
        var builder = new CoverBuilder(Table, router, random, stop);
        router.Spent = 0;
        var result = unit.Task == PatternTask.Cover
            ? Cover(unit.Items, pattern, builder)
            : Improve(unit, new LocalSearch(Table, pattern, router, builder, random), stop);
        idle.Add(router);
        return result;
    }

    private static PatternResult Improve(PatternUnit unit, LocalSearch search, CancellationToken stop)
    {
        for (int i = 0; search.Spent < unit.Work && !stop.IsCancellationRequested; i++)
        {
            if (unit.Task == PatternTask.Shake)
            {
                search.Shake(unit.Items);
            }
            else if (i < unit.Items.Length)
            {
                search.GiveBack(unit.Items[i]);
            }
            else
            {
                break;
            }
        }

        return new PatternResult([.. search.Kept]);
    }

    // Large demands go first, since their moves serve the small ones too.
    private PatternResult Cover(int[] demands, Pattern pattern, CoverBuilder builder)
    {
        List<Uncovered> uncovered = [];
        foreach (int demand in demands.OrderByDescending(demand => Table.Demands[demand].Size))
        {
            if (builder.Cover(pattern, demand) is var (blocked, reasons))
            {
                pattern.Remove([demand]);
                uncovered.Add(new Uncovered(demand, reasons.Length > 0 ? blocked : null));
            }
        }

        return new PatternResult([new(demands, Array.ConvertAll(demands, demand => pattern.CoverOf(demand).ToArray()))])
        {
            Uncovered = [.. uncovered],
        };
    }
}
