using Shuttle.Tables.Numerics;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Finds a safe pattern and then lighter ones, in rounds of units. Neither the units nor the order in which their results are
/// taken depend on the runner or the clock, so the same rounds give the same pattern.
/// </summary>
internal sealed class PatternSearch(SuppressionTable table)
{
    private Cut[] cuts = [];

    // On the weight of the patterns that meet the requirements, and of all safe ones.
    private double bound, safeBound;
    private int rounds;
    private bool isPruned, isLightest, programsAreSlow;

    public SuppressionTable Table { get; private set; } = table;

    public Pattern Pattern { get; private set; } = new(table, []);

    /// <summary>The work that improving has been given so far.</summary>
    public double Spent { get; private set; }

    /// <summary>Set once more is asked than a safe pattern needs. The lower bound then stays where it is.</summary>
    public bool AsksTooMuch { get; set; }

    public long Cost => Pattern.Secondaries().Sum(cell => Table.Costs[cell]);

    /// <summary>No safe pattern costs less.</summary>
    public long CostLowerBound => CostAt(safeBound);

    /// <summary>Goes on with a table that has the same cells and requirements, and then more of each.</summary>
    public void Extend(SuppressionTable larger) =>
        (Table, Pattern, isPruned, isLightest) = (larger, new Pattern(larger, Pattern.Covers()), false, false);

    /// <summary>Covers the requirements that have no cover, and gives those for which that fails.</summary>
    public List<Uncovered> Cover(RunContext context)
    {
        while (true)
        {
            int count = Table.Requirements.Length;
            int[] open = [.. Enumerable.Range(0, count).Where(need => Pattern.CoverOf(need).Count == 0)];
            List<Uncovered> failed = [];
            context.Report(new Progress("finding a safe pattern", count - open.Length, count));
            Run(Batches(open).Select(batch => new PatternUnit(PatternTask.Cover, 0, batch, 0)), context, result =>
            {
                Array.ForEach(result.Replacements, replacement => Pattern.Apply(replacement));
                failed.AddRange(result.Uncovered);
                programsAreSlow |= result.ProgramsAreSlow;
            });

            // A secondary cell that cannot be made safe itself is of no use to others.
            int[] useless = [.. failed.Select(unmet => unmet.Blocked?.Cell).OfType<int>().Where(Table.IsCandidate)];
            if (useless.Length == 0)
            {
                Raise(failed.Count == 0 && bound == 0 ? BranchAndCut.DualAscent(Table) : 0);
                return context.Stop.IsCancellationRequested ? [new Uncovered(0, null)] : failed;
            }

            CellRole[] roles = [.. Table.Roles];
            Array.ForEach(useless, cell => roles[cell] = CellRole.Fixed);
            Extend(Table.With(roles));
        }
    }

    /// <summary>One round. False if the pattern is known to cost the least.</summary>
    /// <param name="workLeft">For this round and all later ones.</param>
    public bool Improve(RunContext context, double workLeft)
    {
        int[] secondaries = Pattern.Secondaries();
        if (secondaries.Length == 0 || isLightest || (rounds > 1 && CostAt(bound) == Cost))
        {
            return false;
        }

        Run(UnitsOfRound(secondaries, workLeft), context, result =>
        {
            Array.ForEach(result.Replacements, Pattern.Offer);
            Raise(result.Bound);
            cuts = result.Cuts ?? cuts;
            isLightest |= result.IsLightest;
            Spent += isPruned ? result.Spent : 0;
        });
        rounds++;
        isPruned = true;
        context.Report(new Progress(
            "lowering the cost", rounds, 0, $"within {1 - ((1.0 + CostLowerBound) / (1.0 + Cost)):P1} of the least"));
        return true;
    }

    private List<PatternUnit> UnitsOfRound(int[] secondaries, double workLeft)
    {
        int[][] batches = Batches(secondaries);
        if (!isPruned)
        {
            return [.. batches.Select(batch => new PatternUnit(PatternTask.Unsuppress, rounds, batch, 2 * Tuning.MaxUnitWork))];
        }

        double work = Math.Clamp(workLeft / batches.Length, Tuning.MinUnitWork, Tuning.MaxUnitWork);
        work = Math.Min(work, Tuning.MinUnitWork * Math.Pow(2, rounds));
        List<PatternUnit> units = [.. batches.Select(batch => new PatternUnit(PatternTask.Perturb, rounds, batch, work))];
        if (Table.CellCount <= Tuning.MaxCellsForCuts)
        {
            double share = Math.Max(work, programsAreSlow ? 0 : Math.Min(Spent, workLeft) / 2);
            units.Insert(0, new PatternUnit(PatternTask.Bound, rounds, [], Math.Max(10 * Tuning.MinUnitWork, share)));
        }

        if (programsAreSlow && Table.CellCount <= Tuning.MaxCellsForRestarts)
        {
            units.AddRange(Enumerable.Repeat(new PatternUnit(PatternTask.Restart, rounds, [], 0), 2));
        }

        return units;
    }

    // Cells that are near each other in the table tend to have near numbers, so units seldom work on the same ones.
    private static int[][] Batches(int[] items) =>
        [.. items.Chunk(1 + (items.Length / Math.Clamp(items.Length / Tuning.ItemsPerUnit, 1, Tuning.MaxUnits)))];

    private long CostAt(double weight) => Math.Clamp((long)Math.Ceiling(weight - 0.5), 0, Cost / Table.CostUnit) * Table.CostUnit;

    private void Raise(double weight) =>
        (bound, safeBound) = (Math.Max(bound, weight), Math.Max(safeBound, AsksTooMuch ? 0 : weight));

    private void Run(IEnumerable<PatternUnit> units, RunContext context, Action<PatternResult> take)
    {
        using var workload = new PatternWorkload(Table, Pattern.Covers(), cuts);
        workload.RunAll(context, units, result =>
        {
            take(result);
            return true;
        });
    }
}
