using Shuttle.Tables.Bounds.SuperCells;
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
internal class LpOracle(Component component) : BoxOracle(component)
{
    private readonly ConstraintMatrix matrix = component.Matrix();

    protected Relaxation Relaxation => field ??= new Relaxation(matrix);

    public override (long Lower, long Upper) Bounds(int column, CancellationToken stop)
    {
        long? Bound(bool upper) => Solve(Box, column, upper, stop) is not { } equation
            ? (upper ? Box.Upper : Box.Lower)[column]
            : equation.RulesOut(Box) ? null : equation.Bound(Box, column, upper).Whole;
        return Bound(false) is { } lower && Bound(true) is { } upper ? (lower, upper) : (1, 0);
    }

    public override void Dispose()
    {
        Relaxation.Dispose();
        base.Dispose();
    }

    protected ImpliedEquation? Solve(Intervals box, int column, bool upper, CancellationToken stop) =>
        ImpliedEquation.Of(matrix, Relaxation.Solve(box, column, upper, stop));
}

/// <summary>
/// Two integer programs a cell, by branch and bound. An end of the linear programs' interval is cut off only when every case
/// under it is ruled out in integers; one that a budget of cases does not settle stays, which costs a dead end at worst.
/// </summary>
internal sealed class IpOracle(Component component) : LpOracle(component)
{
    private const int MaxCases = 500; // Of branch and bound, for one end of an interval.

    private int cases;

    public override (long Lower, long Upper) Bounds(int column, CancellationToken stop)
    {
        var (lower, upper) = base.Bounds(column, stop);
        for (cases = 0; lower <= upper && RulesOut(Box, column, upper, upper, stop);)
        {
            upper--;
        }

        for (cases = 0; lower < upper && RulesOut(Box, column, lower, lower, stop);)
        {
            lower++;
        }

        return (lower, upper);
    }

    private bool RulesOut(Intervals outer, int column, long lower, long upper, CancellationToken stop)
    {
        var box = outer.Copy();
        box.Tighten(column, lower, upper);
        if (box.IsEmpty(column) || (++cases <= MaxCases && Solve(box, -1, false, stop)?.RulesOut(box) == true))
        {
            return true;
        }

        if (cases > MaxCases || Relaxation.Solution is not { } point)
        {
            return false;
        }

        int split = Enumerable.Range(0, point.Length).MaxBy(j => Math.Abs(point[j] - Math.Round(point[j])));
        long floor = (long)Math.Floor(point[split]);
        return Math.Abs(point[split] - Math.Round(point[split])) > 1e-6
            && RulesOut(box, split, 0, floor, stop) && RulesOut(box, split, floor + 1, long.MaxValue, stop);
    }
}

/// <summary>The generalized shuttle on the whole table, with the fixed cells as figures.</summary>
internal sealed class ShuttleOracle(ReducedProblem reduced, Component component) : BoxOracle(component)
{
    private const double MaxLattice = 1e9; // Bytes of the lattice of super-cells.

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
        var job = SuperCellLattice.Choose(given, [], reduced.Box.Total(problem), job => job.Bytes <= MaxLattice);
        if (column >= cells.Length || job.Bytes > MaxLattice)
        {
            return (Box.Lower[column], Box.Upper[column]);
        }

        using var shard = SuperCellShard.Create(job, 0, [], 1, stop);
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
