using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// What can be told of a part without solving anything, and the seconds that each kind of set-up takes at that size. A cost is
/// null where the set-up does not apply, or would not fit in memory.
/// </summary>
internal sealed class PartSize
{
    /// <summary>What compiling a tactic's code adds to its first turn. It keeps a small job to the few that it needs.</summary>
    public const double Loading = 0.1;

    // The entries that record search lays out, and the terms past which a solver is taken to be no slower to start.
    private const long MaxPlaces = 1 << 24, MaxSolverTerms = 1 << 24;

    /// <summary>Structures under this many bytes are not charged to the budget.</summary>
    public const long MinMemory = 16 << 20;

    // From this many variables on, rounding one at a time is quicker than rounding all at once.
    private const int ManyVariables = 12;

    private readonly bool hasManyVariables;

    /// <param name="memory">The bytes that each thread may use.</param>
    public PartSize(Part part, long memory = long.MaxValue)
    {
        var problem = part.Problem;
        memory = Math.Max(memory, MinMemory);
        Columns = part.ColumnCount;
        hasManyVariables = problem.Shape.Rank >= ManyVariables;
        if (part.IsTabulated && problem.Shape.Rank > 1 && problem.LinePlaces is <= MaxPlaces and var places)
        {
            double cells = part.Component is null ? problem.Observed?.Cells.Length ?? 0 : problem.CellCount / 10.0;
            RecordLayout = Loading + (1.5e-7 * places) + (2e-8 * cells * (problem.Margins.Length + 1));
        }

        int named = problem.Shape.Rank;
        for (int j = part.Cells.Length; j < Columns && part.Component is null; j++)
        {
            named = Math.Min(named, System.Numerics.BitOperations.PopCount(part.BlockOf(j)!.Mask()));
        }

        Collapse = problem.Margins.Length > 0 && named <= CollapsedTable.MaxVariables
            ? Loading + (1e-7 * Math.Pow(3, named))
            : null;
        if (part.Component is not { } component)
        {
            IsOpen = true;
            IsDecomposable = Decomposition.Of(problem) is not null;
            return;
        }

        int rows = component.Margins?.Corners.Length ?? component.Equations!.Length;
        double rank = Math.Min(rows, Columns);
        Terms = component.Equations?.Sum(equation => (long)equation.Columns.Length);
        Propagation = Terms <= 1000 ? Loading + (1e-3 * Terms) : null;
        Sparse = Terms <= 32L * Columns ? Loading + (3e-7 * Terms) : null;
        double selection = component.Margins is null && Columns <= IndependentRows.MaxColumns ? 1e-8 * Columns * Columns : 0;
        if (Columns <= IndependentRows.MaxColumns)
        {
            // Rows may be dependent, so columns less rows is only a lower bound on the freedom.
            MayBeLine = Columns - rows <= 1;
            Elimination = 1e-5 + selection + (5e-11 * rank * rank * Columns);
            Coordinates = Columns - rows <= Branching.MaxFreedom ? 1e-3 + (3 * Elimination) : null;
        }

        Newton = (selection > 0 || rows <= Rounder.MaxRows) && FitBytes(Math.Min(rank, Rounder.MaxRows), Columns) <= memory
            ? Loading + selection + (5e-10 * rank * rank * rank) + (3e-6 * Columns)
            : null;
        bool deals = problem.Shape.Rank > 2 && 8.0 * (problem.Shape.Rank + 2) * Columns <= memory;

        // Where a cell is in only a few sums, as in a suppressed table, one variable's step is nearly the whole problem.
        double perColumn = Terms <= 8L * Columns ? 1e-3 : 2e-8 * problem.Shape.Rank;
        Dealing = deals ? RecordLayout + (perColumn * Columns) : null;

        bool collapses = deals && problem.Margins.Length > 0 && problem.Shape.Rank <= Tactics.CollapsedProgram.MaxVariables
            && problem.Shape.Variables.Any(variable => variable.Levels.Length > 2);
        CollapsedProgram = collapses ? (2 * Loading) + (1e-7 * Terms) + (perColumn * Columns) : null;

        // The linear program proves all that the shuttle does on the same collapsed table.
        Collapse = CollapsedProgram is null ? Collapse : null;

        // The general solvers keep several copies of every term, outside the managed heap.
        double terms = Terms ?? ((double)Columns * problem.Margins.Length);
        Solver = 64 * terms <= memory ? selection + (1e-6 * Math.Min(terms, MaxSolverTerms)) + (1e-7 * rank * rank) : null;
    }

    /// <summary>What a fit and a linear program hold together: two dense factors, and some dozens of numbers a column.</summary>
    public static double FitBytes(double rows, int columns) => (20 * rows * rows) + (300.0 * columns);

    /// <summary>The seconds that put off a tactic's first turn where another is known to do its work sooner.</summary>
    public double Delay(TacticKind tactic, GoalKinds goals) => tactic.Name switch
    {
        not "gluing" when IsDecomposable => 1e-5 * Columns,
        "rounding" when hasManyVariables && Dealing is not null && goals != GoalKinds.AnyTable => 10 * Newton ?? 0,
        _ => 0,
    };

    public int Columns { get; }

    /// <summary>The coefficients of its equations, if they are written out.</summary>
    public long? Terms { get; }

    public bool MayBeLine { get; }

    public bool IsOpen { get; }

    /// <summary>Whether it is an open part under decomposable margins.</summary>
    public bool IsDecomposable { get; }

    /// <summary>Finding the integer lattice.</summary>
    public double? Elimination { get; }

    /// <summary>A simplex method in that lattice's coordinates.</summary>
    public double? Coordinates { get; }

    /// <summary>A search that applies every row at every node.</summary>
    public double? Propagation { get; }

    /// <summary>Laying out people and entries.</summary>
    public double? RecordLayout { get; }

    /// <summary>The shuttle on one collapsed table.</summary>
    public double? Collapse { get; }

    /// <summary>Finding the few equations that each column is in.</summary>
    public double? Sparse { get; }

    /// <summary>A maximum-entropy fit.</summary>
    public double? Newton { get; }

    /// <summary>Listing the cells' levels, to deal one variable at a time.</summary>
    public double? Dealing { get; }

    /// <summary>Finding the equation of each margin's entries, where collapsing makes the linear program smaller.</summary>
    public double? CollapsedProgram { get; }

    /// <summary>A first linear program, by whichever method is quicker.</summary>
    public double? LinearProgram => Sparse is null && Newton is not null && !(Solver < Newton) ? Newton : Solver;

    /// <summary>A general solver's first solve.</summary>
    public double? Solver { get; }
}
