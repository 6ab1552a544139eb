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

    /// <summary>Raise the lower bound.</summary>
    Bound,

    /// <summary>Find a whole pattern afresh.</summary>
    Restart,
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

    /// <inheritdoc cref="MoveChooser.ProgramsAreSlow"/>
    public bool ProgramsAreSlow { get; init; }

    /// <summary>The work that the unit did, which may be more than it was given.</summary>
    public double Spent { get; init; }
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
        var pattern = new Pattern(table, covers);
        var random = new RandomStream(unit.Seed, number);
        if (unit.Task == PatternTask.Bound)
        {
            using var tree = new BranchAndCut(table, pattern.Weight, random, stop);
            var (bound, canRise) = tree.Run(cuts, unit.Work);
            return new PatternResult(Whole(tree.Found))
            {
                Bound = bound,
                IsLightest = !canRise,
                Cuts = tree.Cuts,
                Spent = tree.Spent,
            };
        }

        var finder = idle.TryTake(out var warm) ? warm : new MoveFinder(table);
        finder.Spent = 0;
        var chooser = new MoveChooser(table, finder, random, stop);
        var result = unit.Task switch
        {
            PatternTask.Cover => Cover(unit.Items, pattern, chooser),
            PatternTask.Restart => Restart(pattern, finder, chooser, random, stop),
            _ => Improve(unit, new LocalSearch(table, pattern, finder, chooser, random), finder, stop),
        };
        result = result with { ProgramsAreSlow = chooser.ProgramsAreSlow, Spent = finder.Spent };
        idle.Add(finder);
        return result;
    }

    private static PatternResult Improve(PatternUnit unit, LocalSearch search, MoveFinder finder, CancellationToken stop)
    {
        if (unit.Task == PatternTask.Unsuppress)
        {
            search.Prune(unit.Items, unit.Work, stop);
        }

        while (unit.Task == PatternTask.Perturb && finder.Spent < unit.Work && !stop.IsCancellationRequested)
        {
            search.Perturb(unit.Items);
        }

        return new PatternResult([.. search.Kept]);
    }

    private Replacement[] Whole(Pattern? pattern) =>
        pattern is null ? [] : [pattern.Snapshot([.. Enumerable.Range(0, covers.Length)])];

    // Large requirements go first, since their moves serve the small ones too.
    private PatternResult Cover(int[] needs, Pattern pattern, MoveChooser chooser)
    {
        var builder = new CoverBuilder(table, chooser);
        List<Uncovered> uncovered = [];
        foreach (int need in needs.OrderByDescending(need => table.Requirements[need].Size))
        {
            if (builder.Cover(pattern, need) is var (blocked, reasons))
            {
                pattern.Remove([need]);
                uncovered.Add(new Uncovered(need, reasons.Length > 0 ? blocked : null));
            }
        }

        return new PatternResult([pattern.Snapshot(needs)]) { Uncovered = [.. uncovered] };
    }

    // The cells of the present pattern are cheaper, so that the new one keeps its better parts.
    private PatternResult Restart(
        Pattern present, MoveFinder finder, MoveChooser chooser, RandomStream random, CancellationToken stop)
    {
        double[] prices = chooser.Prices;
        double discount = random.NextDouble();
        chooser.Prices = [.. prices.Select((price, cell) => present.Uses[cell] > 0 ? discount * price : price)];
        chooser.PrefersWholeTable = true;
        var pattern = new Pattern(table, []);
        if (!new CoverBuilder(table, chooser).CoverAll(pattern, Enumerable.Range(0, covers.Length), _ => random.NextDouble()))
        {
            return new PatternResult([]);
        }

        chooser.Prices = prices;
        chooser.PrefersWholeTable = false;
        new LocalSearch(table, pattern, finder, chooser, random).Prune(pattern.Secondaries(), Tuning.MaxUnitWork, stop);
        return new PatternResult(Whole(pattern));
    }
}
