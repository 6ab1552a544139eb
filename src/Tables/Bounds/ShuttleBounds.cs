using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>The generalized shuttle's own bounds, on the fullest lattice that the memory budget allows.</summary>
internal static class ShuttleBounds
{
    public static BoundsResult Run(Problem problem, CellSelection selection, RunContext context)
    {
        if (problem.Rows.Length > 0)
        {
            throw new InputException(
                "--method shuttle needs constraints that are sums over super-cells; use --method sharp or lp");
        }

        // Without a margin, the other constraints have to give the total, and some cells may have no bound at all.
        var box = problem.Margins.Length > 0 ? null : CellBox.Of(problem);
        if (problem.Margins.Length == 0 && box is null)
        {
            return BoundsResult.NoTable(BoundsMethod.Shuttle, problem);
        }

        long total = box?.Total(problem) ?? CellBox.GrandTotal(problem)!.Value;
        var job = SuperCellLattice.Choose(problem, selection.Blocks, total, job => job.Bytes <= context.MemoryBudget);
        if (job.Bytes > context.MemoryBudget)
        {
            throw new InputException($"the lattice has {job.SuperCells:N0} super-cells and "
                + $"needs {Sizes.Text(job.Bytes)}, over the budget of "
                + $"{Sizes.Text(context.MemoryBudget)}; raise --memory, keep fewer --variables, or use --method sharp");
        }

        var summary = new LatticeSummary(
            (long)job.SuperCells, 8 * job.LaneBytes, [.. Enumerable.Range(0, job.Reduced.Length).Where(v => job.Reduced[v])]);
        var (bounds, atRest) = GeneralizedShuttle.Run(job, context);
        if (bounds is null)
        {
            return BoundsResult.NoTable(BoundsMethod.Shuttle, problem) with { Lattice = summary };
        }

        var proven = Intervals.Empty(selection.Count);
        for (int item = 0; item < selection.Count; item++)
        {
            int place = item < selection.Cells.Length ? selection.Cells[item] : problem.CellCount + item - selection.Cells.Length;
            bool unbounded = box is { Capped.Length: > 0 } && selection.CellsOf(item, problem.Shape).Any(box.IsCapped);
            proven[item] = (bounds.Lower[place], unbounded ? Problem.Unbounded : bounds.Upper[place]);
        }

        return BoundsResult.Outer(BoundsMethod.Shuttle, problem, selection, proven) with { Complete = atRest, Lattice = summary };
    }
}
