using Shuttle.Tables.Model;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Finds a safe pattern and then lighter ones, in rounds of units. Neither the units nor the order in which their results are
/// taken depend on the runner or the clock, so the same rounds give the same pattern.
/// </summary>
internal sealed class PatternSearch(SuppressionTable table)
{
    private const int DemandsPerUnit = 400, MostUnits = 64;

    // In arithmetic operations, of which a thread does about a billion in a second.
    private const double FirstWork = 1e7, LongestWork = 5e8;

    // Beyond this many cells, one linear program takes longer than all the rounds.
    private const int MostForCuts = 20_000;

    private Pattern pattern = new(table, []);
    private Cut[] cuts = [];

    // On the weight of the patterns that meet the demands, and of all safe ones.
    private double bound, safeBound;
    private int rounds;
    private bool isPruned, isLightest;

    public SuppressionTable Table => table;

    public Pattern Pattern => pattern;

    /// <summary>The work that improving has been given so far.</summary>
    public double Spent { get; private set; }

    /// <summary>Set once a demand is added that a safe pattern need not meet. The lower bound then stays where it is.</summary>
    public bool AsksTooMuch { get; set; }

    public long Cost => pattern.Secondaries().Sum(cell => table.Costs[cell]);

    /// <summary>No safe pattern costs less.</summary>
    public long CostLowerBound => CostAt(safeBound);

    /// <summary>Goes on with a table that has the same cells and demands, and then more of each.</summary>
    public void Extend(SuppressionTable larger) =>
        (table, pattern, isPruned, isLightest) = (larger, new Pattern(larger, pattern.Covers()), false, false);

    /// <summary>Covers the demands that have no cover, and gives those for which that fails.</summary>
    public List<Uncovered> Cover(RunContext context)
    {
        while (true)
        {
            int[] open = [.. Enumerable.Range(0, table.Demands.Length).Where(demand => pattern.CoverOf(demand).Count == 0)];
            List<Uncovered> failed = [];
            context.Report(new Progress("finding a safe pattern", table.Demands.Length - open.Length, table.Demands.Length));
            Run(Shares(open).Select(share => new PatternUnit(PatternTask.Cover, 0, share, 0)), context, result =>
            {
                Array.ForEach(result.Replacements, replacement => pattern.Apply(replacement));
                failed.AddRange(result.Uncovered);
            });

            // A secondary cell that cannot be made safe itself is of no use to others.
            int[] useless =
                [.. failed.Select(own => own.Blocked?.Cell).OfType<int>().Where(cell => table.Roles[cell] == CellRole.Candidate)];
            if (useless.Length == 0)
            {
                Raise(failed.Count == 0 && bound == 0 ? BranchAndCut.Ascend(table) : 0);
                return context.Stop.IsCancellationRequested ? [new Uncovered(0, null)] : failed;
            }

            CellRole[] roles = [.. table.Roles];
            Array.ForEach(useless, cell => roles[cell] = CellRole.Fixed);
            Extend(table.With(roles));
        }
    }

    /// <summary>One round. False if the pattern is known to cost the least.</summary>
    /// <param name="workLeft">For this round and all later ones.</param>
    public bool Improve(RunContext context, double workLeft)
    {
        int[] secondaries = pattern.Secondaries();
        if (secondaries.Length == 0 || isLightest || (rounds > 1 && CostAt(bound) == Cost))
        {
            return false;
        }

        int[][] shares = Shares(secondaries);
        double work = Math.Min(FirstWork * Math.Pow(2, rounds), Math.Clamp(workLeft / shares.Length, FirstWork, LongestWork));
        List<PatternUnit> units = !isPruned
            ? [.. shares.Select(share => new PatternUnit(
                PatternTask.GiveBack, rounds, [.. share.OrderByDescending(cell => table.Weights[cell])], 4 * LongestWork))]
            : [.. shares.Select(share => new PatternUnit(PatternTask.Shake, rounds, share, work))];
        if (isPruned && table.CellCount <= MostForCuts)
        {
            units.Insert(0, new PatternUnit(PatternTask.Bound, rounds, [], Math.Max(10 * FirstWork, Math.Max(work, Spent / 2))));
        }

        Run(units, context, result =>
        {
            Array.ForEach(result.Replacements, pattern.Offer);
            Raise(result.Bound);
            (cuts, isLightest) = (result.Cuts ?? cuts, isLightest || result.IsLightest);
        });
        (rounds, isPruned, Spent) =
            (rounds + 1, true, Spent + units.Sum(unit => unit.Task == PatternTask.GiveBack ? 0 : unit.Work));
        context.Report(new Progress(
            "lowering the cost", rounds, 0, $"within {1 - ((1.0 + CostLowerBound) / (1.0 + Cost)):P1} of the least"));
        return true;
    }

    // Cells that are near each other in the table tend to have near numbers, so units seldom work on the same ones.
    private static int[][] Shares(int[] items) =>
        [.. items.Chunk(1 + (items.Length / Math.Clamp(items.Length / DemandsPerUnit, 1, MostUnits)))];

    private long CostAt(double weight) => Math.Clamp((long)Math.Ceiling(weight - 0.5), 0, Cost / table.CostUnit) * table.CostUnit;

    private void Raise(double weight) =>
        (bound, safeBound) = (Math.Max(bound, weight), Math.Max(safeBound, AsksTooMuch ? 0 : weight));

    private void Run(IEnumerable<PatternUnit> units, RunContext context, Action<PatternResult> take)
    {
        using var workload = new PatternWorkload(table, pattern.Covers(), cuts);
        workload.RunAll(context, units, result =>
        {
            take(result);
            return true;
        });
    }
}
