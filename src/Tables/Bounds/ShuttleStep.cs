using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// The generalized shuttle on a whole grid as a step towards sharp bounds, where it costs less than it may save.
/// </summary>
internal static class ShuttleStep
{
    private const int SmallLatticeBytes = 16 << 20;

    // The share of the undetermined cells that it must fix to be worth proving again.
    private const double MinFixedShare = 0.1;

    // Relations in a sweep: about a second's worth in all, or more where many cells share the cost.
    private const double UsualSweepCost = 1e9, SweepCostPerItem = 2e4;

    /// <summary>Null where it would not pay.</summary>
    /// <param name="groups">The undetermined cells, by component.</param>
    public static SuperCellLattice? Choose(Problem problem, int itemCount, Func<long> total, int[][] groups, long memoryBudget)
    {
        // The lattice costs a few sweeps. Against that, a component costs about its size squared in solver work for each goal.
        double share = (double)itemCount / problem.CellCount;
        double solverCost = groups.Where(cells => cells.Length > 300).Sum(cells =>
            100 * Math.Pow(cells.Length, 2) * Math.Max(1, share * cells.Length));

        // An axis too long to hold every set of its levels says little more than the rows one at a time have said.
        if (solverCost == 0 || !problem.Shape.IsGrid || problem.Shape.Rank == 1
            || problem.Margins.Length + problem.Figures.Length == 0
            || Array.Exists(problem.Shape.Variables, variable => variable.Levels.Length > FullFamily.MaxLevels))
        {
            return null;
        }

        bool Fits(SuperCellLattice job) => job.Bytes <= memoryBudget
            && job.SweepCost <= Math.Min(solverCost, Math.Max(UsualSweepCost, SweepCostPerItem * itemCount));
        return SuperCellLattice.Choose(problem, [], total(), Fits) is var job && Fits(job) ? job : null;
    }

    /// <summary>Tightens a box on the job's grid or on a list of its cells. False if no table fits.</summary>
    /// <param name="needsProof">
    /// The shuttle's bounds come with no proof. If one is needed, they are taken only where they fix a good share of the cells.
    /// </param>
    public static bool Run(SuperCellLattice job, TableShape shape, CellBox box, bool needsProof, RunContext context)
    {
        // A small lattice is at rest here before shards could be opened.
        var where = context.Runner is IShardHost && job.Bytes < SmallLatticeBytes
            ? context with { Runner = new ThreadRunner(1) }
            : context;
        if (GeneralizedShuttle.Run(job, where).Bounds is not { } bounds)
        {
            return false;
        }

        int[] cells = [.. Enumerable.Range(0, shape.CellCount)];
        int[] numbers = shape.IsGrid ? cells : Array.ConvertAll(cells, cell => job.Problem.Shape.NumberOf(shape.LevelsOf(cell)));
        int[] free = Array.FindAll(cells, cell => !box.Bounds.IsExact(cell));
        if (needsProof && free.Count(cell => bounds.IsExact(numbers[cell])) < MinFixedShare * free.Length)
        {
            return true;
        }

        return Array.TrueForAll(cells, cell => box.Trust(cell, bounds.Lower[numbers[cell]], bounds.Upper[numbers[cell]]));
    }
}
