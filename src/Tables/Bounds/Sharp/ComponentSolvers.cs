using Shuttle.Tables.Model;
using Shuttle.Tables.Model.Reduction;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Sharp;

/// <summary>
/// One thread's solvers for a component, each built when first needed, and the rules for which of them suits it.
/// </summary>
internal sealed class ComponentSolvers(Component component, CancellationToken building) : IDisposable
{
    public const int MostSmallColumns = 300;

    private Relaxation? relaxation;
    private Rounder? rounder;
    private Brancher? brancher;
    private int freeAtBuild = int.MaxValue;

    public ConstraintMatrix Matrix => field ??= component.Matrix(building);

    /// <summary>Small enough that every solver is quick, and loading OR-Tools would take longer than the job.</summary>
    public bool IsSmall => Matrix.ColumnCount <= MostSmallColumns;

    /// <summary>
    /// Far more constraints than freedom, as under high-order margins. Rounding is slow there and seldom works.
    /// </summary>
    public bool IsTight =>
        !IsSmall && Freedom <= 600 && 2 * Freedom <= Matrix.RowCount && Matrix.ColumnCount <= IndependentRows.MostColumns;

    public bool CanRound => Matrix.RowCount <= Rounder.MostRows;

    /// <summary>The degrees of freedom where the rows are independent, and otherwise a lower bound.</summary>
    public int Freedom => Math.Max(0, Matrix.ColumnCount - Matrix.RowCount);

    /// <summary>Null where columns are in too many equations for any move to be short.</summary>
    public ShortMoves? ShortMoves => field ??= Imbalance is null ? null : new ShortMoves(Imbalance, component.ColumnCount);

    /// <summary>Null there too, and for a small component, where exact search is quick.</summary>
    public Mender? Mender =>
        field ??= component.ColumnCount <= MostSmallColumns || Imbalance is null ? null : new Mender(Imbalance);

    private Imbalance? Imbalance =>
        field ??= component.SparseEquations is { } equations ? new Imbalance(equations, component.ColumnCount) : null;

    public bool Accepts(long[] table) => component.IsSatisfiedBy(table);

    public Rounder RounderFor(Intervals box, CancellationToken stop) => rounder ??= new Rounder(Matrix, box, stop);

    /// <summary>Null where it does not suit. It is rebuilt as columns get fixed, since each takes a dimension away.</summary>
    /// <param name="proven">A box that holds every table.</param>
    public Brancher? BrancherFor(Intervals proven, CancellationToken stop)
    {
        if ((IsSmall || IsTight) && Matrix.AllColumns.Count(j => proven.Lower[j] < proven.Upper[j]) is var free
            && free < 0.95 * freeAtBuild)
        {
            freeAtBuild = free;
            try
            {
                brancher = FiberLattice.In(Matrix, proven, stop) is { } fiber ? new Brancher(fiber) : null;
            }
            catch (Exception error) when (error is OverflowException or OperationCanceledException)
            {
                // The earlier brancher, if any, is still valid, and the other solvers need none.
            }
        }

        return brancher;
    }

    /// <summary>One linear program: the equation that bounds the goal's column, and a vertex. Either may be missing.</summary>
    public (ImpliedEquation? Equation, double[]? Vertex) Relax(Intervals proven, Goal goal, CancellationToken stop)
    {
        if (BrancherFor(proven, stop) is { } own && own.Relax(proven, goal, stop) is { } equation)
        {
            return (equation, own.Vertex);
        }

        relaxation ??= new Relaxation(Matrix);
        return stop.IsCancellationRequested
            ? default
            : (relaxation.Solve(proven, goal.Column, goal.Upper, stop), relaxation.Solution);
    }

    public void Dispose() => relaxation?.Dispose();
}
