using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Inference.Sampling;

/// <summary>Bounds a column given those fixed so far. Any interval that holds the true one keeps sampling unbiased.</summary>
internal abstract class IntervalOracle : IDisposable
{
    /// <summary>Frees every column.</summary>
    public abstract void Reset();

    public abstract void Fix(int column, long value);

    /// <summary>Empty if no table is left.</summary>
    public abstract (long Lower, long Upper) Bounds(int column, CancellationToken stop);

    public virtual void Dispose()
    {
    }
}

/// <summary>An oracle that solves afresh in a box.</summary>
internal abstract class BoxOracle(Component component) : IntervalOracle
{
    private readonly long[] ranges = component.Ranges;

    protected Intervals Box { get; private set; } = Intervals.Empty(0);

    public override void Reset() => Box = new Intervals(new long[ranges.Length], [.. ranges]);

    public override void Fix(int column, long value) => Box.Lower[column] = Box.Upper[column] = value;
}

/// <summary>Two linear programs a cell, as in Chen, Dinwoodie and Sullivant (2006).</summary>
internal sealed class LpOracle(Component component) : BoxOracle(component)
{
    private readonly ConstraintMatrix matrix = component.Matrix();

    private Relaxation Relaxation => field ??= new Relaxation(matrix);

    public override (long Lower, long Upper) Bounds(int column, CancellationToken stop)
    {
        long? Bound(bool upper) => ImpliedEquation.Of(matrix, Relaxation.Solve(Box, column, upper, stop)) is not { } equation
            ? (upper ? Box.Upper : Box.Lower)[column]
            : equation.RulesOut(Box) ? null : equation.Bound(Box, column, upper).Whole;
        return Bound(false) is { } lower && Bound(true) is { } upper ? (lower, upper) : (1, 0);
    }

    public override void Dispose()
    {
        Relaxation.Dispose();
        base.Dispose();
    }
}

/// <summary>Two integer programs a cell. They have no time limit, so that results do not depend on the machine's load.</summary>
internal sealed class IpOracle(Component component) : BoxOracle(component)
{
    private readonly ConstraintMatrix matrix = component.Matrix();

    public override (long Lower, long Upper) Bounds(int column, CancellationToken stop)
    {
        long? Bound(bool upper) => IntegerSearch.Run(matrix, Box, column, upper, 1e9, 1, stop) is { Finished: true } outcome
            ? outcome.Best?[column]
            : (upper ? Box.Upper : Box.Lower)[column];
        return Bound(false) is { } lower && Bound(true) is { } upper ? (lower, upper) : (1, 0);
    }
}

/// <summary>The generalized shuttle on the whole table, with the fixed cells as figures.</summary>
internal sealed class ShuttleOracle(ReducedProblem reduced, Component component) : BoxOracle(component)
{
    private const double LargestLattice = 1e9;

    private readonly int[] cells = component.Cells;

    public override (long Lower, long Upper) Bounds(int column, CancellationToken stop)
    {
        var (problem, floors) = (reduced.Problem, reduced.Box.Bounds.Lower);
        var known = cells.Index().Where(item => Box.Lower[item.Index] == Box.Upper[item.Index])
            .Select(item => new Figure(
                SuperCell.OfCell(problem.Shape, item.Item),
                floors[item.Item] + Box.Lower[item.Index],
                floors[item.Item] + Box.Lower[item.Index]));
        var given = new Problem(problem.Shape, problem.Margins, [.. problem.Figures, .. known], [], problem.Observed)
        {
            MaxCount = problem.MaxCount,
        };
        var job = LatticeJob.Choose(given, [], reduced.Box.Total(problem), job => job.Bytes <= LargestLattice);
        if (column >= cells.Length || job.Bytes > LargestLattice)
        {
            return (Box.Lower[column], Box.Upper[column]);
        }

        using var shard = LatticeShard.Create(job, 0, [], 1, stop);
        ShardStep step;
        while ((step = shard.Sweep()) is { Moved: true, Contradiction: false })
        {
            stop.ThrowIfCancellationRequested();
        }

        var bounds = shard.Read(cells[column], 1);
        return step.Contradiction ? (1, 0) : (bounds.Lower[0] - floors[cells[column]], bounds.Upper[0] - floors[cells[column]]);
    }
}

/// <summary>
/// The exact interval in a two-way table filled row by row (Chen, Diaconis, Holmes and Liu 2005): a cell must take what the
/// columns after it in its row cannot. It holds, if less tightly, in any order.
/// </summary>
internal sealed class TwoWayOracle(ReducedProblem reduced, Component component) : IntervalOracle
{
    private readonly int width = reduced.Problem.Shape.LevelCount(1);
    private readonly int[] cells = component.Cells;
    private readonly ILookup<int, int> byRow =
        component.Cells.Index().ToLookup(item => item.Item / reduced.Problem.Shape.LevelCount(1), item => item.Index);
    private readonly bool[] open = new bool[component.Cells.Length];
    private readonly long[][] totals = [.. Enumerable.Range(0, 2).Select(v => Remaining(reduced, v))];
    private long[] rowsLeft = [], columnsLeft = [];

    public static bool Suits(Problem problem) =>
        problem.Shape.Rank == 2
            && Decomposition.Of(problem) is { Cliques: [{ Variables: [_] }, { Variables: [_] }], Unmentioned: [] };

    public override void Reset()
    {
        (rowsLeft, columnsLeft) = ([.. totals[0]], [.. totals[1]]);
        Array.Fill(open, true);
    }

    public override void Fix(int column, long value)
    {
        open[column] = false;
        rowsLeft[cells[column] / width] -= value;
        columnsLeft[cells[column] % width] -= value;
    }

    public override (long Lower, long Upper) Bounds(int column, CancellationToken stop)
    {
        long row = rowsLeft[cells[column] / width], elsewhere = 0;
        foreach (int other in byRow[cells[column] / width])
        {
            elsewhere += open[other] && other != column ? columnsLeft[cells[other] % width] : 0;
        }

        return (Math.Max(0, row - elsewhere), Math.Min(row, columnsLeft[cells[column] % width]));
    }

    private static long[] Remaining(ReducedProblem reduced, int variable)
    {
        int margin = Array.FindIndex(reduced.Problem.Margins, candidate => candidate.Variables[0] == variable);
        return [.. reduced.Problem.MarginCounts(margin)
            .Zip(
                reduced.Problem.Indexer(margin).Sum(SparseTable.FromDense(reduced.Box.Bounds.Lower)),
                (count, floor) => count - floor)];
    }
}
