using System.Collections.Concurrent;
using Shuttle.Kernels;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

internal enum PatternTask
{
    /// <summary>Cover the requirements listed.</summary>
    Cover,

    /// <summary>Try once to do without each cell listed.</summary>
    Unsuppress,

    /// <summary>Search around the cells listed.</summary>
    Perturb,
    Bound,
}

/// <param name="Work">In arithmetic operations, so that a unit does the same on every run.</param>
internal sealed record PatternUnit(PatternTask Task, long Seed, int[] Items, double Work);

/// <param name="Replacements">In the order in which they were made.</param>
internal sealed record PatternResult(Replacement[] Replacements)
{
    /// <summary>The requirements that got no cover, by their numbers, and why.</summary>
    public Uncovered[] Uncovered { get; init; } = [];

    public double Bound { get; init; }

    /// <summary>Whether no pattern is lighter, as far as floating point can tell.</summary>
    public bool IsLightest { get; init; }

    public Cut[]? Cuts { get; init; }
}

/// <param name="Blocked">What no move can meet, be it this one or one that follows from it; null if the search gave up.</param>
internal sealed record Uncovered(int Requirement, Requirement? Blocked);

/// <summary>One round of work on a pattern. Each unit has a copy of it, and says what it would change.</summary>
internal sealed class PatternWorkload(SuppressionTable table, Move[][] covers, Cut[] cuts)
    : OrderedWorkload<PatternUnit, PatternResult>
{
    private readonly ConcurrentBag<MoveFinder> idle = [];

    public SuppressionTable Table => table;

    public Move[][] Covers => covers;

    public Cut[] Cuts => cuts;

    protected override PatternResult Compute(long number, PatternUnit unit, CancellationToken stop)
    {
        var (pattern, random) = (new Pattern(Table, Covers), new RandomStream(unit.Seed, number));
        if (unit.Task == PatternTask.Bound)
        {
            using var tree = new BranchAndCut(Table, pattern.Weight, random, stop);
            var (bound, canRise) = tree.Run(Cuts, unit.Work);
            Replacement[] whole = tree.Found is { } found ? [found.Snapshot([.. Enumerable.Range(0, Covers.Length)])] : [];
            return new PatternResult(whole) { Bound = bound, IsLightest = !canRise, Cuts = tree.Cuts };
        }

        var finder = idle.TryTake(out var warm) ? warm : new MoveFinder(Table);
        var builder = new CoverBuilder(Table, finder, random, stop);
        finder.Spent = 0;
        var result = unit.Task == PatternTask.Cover
            ? Cover(unit.Items, pattern, builder)
            : Improve(unit, new LocalSearch(Table, pattern, finder, builder, random), finder, stop);
        idle.Add(finder);
        return result;
    }

    private static PatternResult Improve(PatternUnit unit, LocalSearch search, MoveFinder finder, CancellationToken stop)
    {
        int tries = unit.Task == PatternTask.Perturb ? int.MaxValue : unit.Items.Length;
        for (int i = 0; i < tries && finder.Spent < unit.Work && !stop.IsCancellationRequested; i++)
        {
            if (unit.Task == PatternTask.Perturb)
            {
                search.Perturb(unit.Items);
            }
            else
            {
                search.Unsuppress(unit.Items[i]);
            }
        }

        return new PatternResult([.. search.Kept]);
    }

    // Large requirements go first, since their moves serve the small ones too.
    private PatternResult Cover(int[] needs, Pattern pattern, CoverBuilder builder)
    {
        List<Uncovered> uncovered = [];
        foreach (int need in needs.OrderByDescending(need => Table.Requirements[need].Size))
        {
            if (builder.Cover(pattern, need) is var (blocked, reasons))
            {
                pattern.Remove([need]);
                uncovered.Add(new Uncovered(need, reasons.Length > 0 ? blocked : null));
            }
        }

        return new PatternResult([pattern.Snapshot(needs)]) { Uncovered = [.. uncovered] };
    }
}
