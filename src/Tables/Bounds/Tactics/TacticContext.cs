using Shuttle.Kernels;
using Shuttle.Tables.Bounds.Dealing;
using Shuttle.Tables.Bounds.Records;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>One thread's ledger for a part, and what its tactics share. Each solver is built when first needed.</summary>
internal sealed class TacticContext(Ledger ledger) : IDisposable
{
    // The interior-point method takes the linear programs with this many columns, unless they are sparse. GLOP takes the rest.
    private const int MinInteriorColumns = 256;

    // A unit's lane of other goals has at least this many.
    private const int MinGoalsPerLane = 100;

    private Relaxation? relaxation;
    private InteriorPoint? interior;

    public Ledger Ledger => ledger;

    public Part Part => ledger.Part;

    /// <summary>The bytes that this thread may use.</summary>
    public long Memory { get; set; } = long.MaxValue;

    public RandomStream Random { get; set; } = new(0);

    /// <summary>Ends the run, and so also a set-up.</summary>
    public CancellationToken Stop { get; set; }

    /// <summary>Which of the units that run at once this is, and how many there are.</summary>
    public (long Number, int Count) Lane { get; set; } = (0, 1);

    /// <summary>Measures of work since they were last collected.</summary>
    public Dictionary<string, long> Counters { get; set; } = [];

    public ConstraintMatrix Matrix => ledger.Matrix(Stop);

    /// <summary>The degrees of freedom where the rows are independent, and otherwise a lower bound.</summary>
    public int Freedom => Math.Max(0, Matrix.ColumnCount - Matrix.RowCount);

    /// <summary>Null where columns are in too many equations for any move to be short.</summary>
    public Imbalance? Imbalance =>
        field ??= Part.Component!.SparseEquations is { } equations ? new Imbalance(equations, Part.ColumnCount) : null;

    public Mender? Mender => field ??= Imbalance is null ? null : new Mender(Imbalance);

    /// <summary>Null where there are too many rows to factor.</summary>
    public Rounder? Rounder => field ??= CanFactor ? Rounder.Centred(Matrix, ledger.Proven.Copy(), Stop) : null;

    public CellGrid Grid => field ??= new CellGrid(Part);

    public NeighbourWalk Walk => field ??= new NeighbourWalk(this);

    public DualPool Duals { get; } = new(ledger);

    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public EntryLayout Layout => field ??= new EntryLayout(Part.Shape, Part.Publication, Stop);

    private bool CanFactor => Matrix.RowCount <= Rounder.MaxRows
        && PartSize.FitBytes(Matrix.RowCount, Part.ColumnCount) <= Math.Max(Memory, PartSize.MinMemory);

    public void Count(string name) => Counters[name] = Counters.GetValueOrDefault(name) + 1;

    public bool IsOpen(Attempt attempt) => ledger.IsOpen(attempt.Goal) && !attempt.Stop.IsCancellationRequested;

    /// <param name="ifOpen">For a goal that is still open, unless the attempt was cut short.</param>
    public Outcome Conclude(Attempt attempt, Outcome ifOpen = Outcome.Unknown) =>
        !ledger.IsOpen(attempt.Goal) ? Outcome.Closed : attempt.Stop.IsCancellationRequested ? Outcome.Unknown : ifOpen;

    /// <summary>
    /// Open goals to take on besides the one at hand. Units that run at once would all pick the same easy ones, so each keeps to
    /// a lane of its own while there are plenty.
    /// </summary>
    public List<Goal> GoalsInLane(Predicate<Goal> suits)
    {
        List<Goal> open = [.. Array.FindAll([.. ledger.OpenGoals()], suits)];
        int lanes = 1 << int.Log2(Math.Min(open.Count / MinGoalsPerLane, (2 * Lane.Count) - 1));
        open.RemoveAll(other => ((((uint)other.Column * 2654435761) >> 16) + Lane.Number) % lanes != 0);
        return open;
    }

    /// <summary>A component's table with a value for every column.</summary>
    public long[] Columns(Revision? table)
    {
        long[] values = table?.Since(null).ToDense(Part.ColumnCount) ?? new long[Part.ColumnCount];
        Part.Component!.FillSums(values);
        return values;
    }

    /// <summary>Offers a table that has a value for every column.</summary>
    public bool Offer(long[] table) =>
        Offer(new Revision(null, Difference.Of(SparseTable.FromDense(table.AsSpan(0, Part.Cells.Length)))));

    /// <summary>Offers a solver's point, if it is close to whole numbers.</summary>
    public bool OfferRounded(double[] point) => Array.TrueForAll(point, value => Math.Abs(value - Math.Round(value)) < 1e-4)
        && Offer(Array.ConvertAll(point, value => (long)Math.Round(value)));

    public bool Offer(Revision table)
    {
        bool fits = ledger.Offer(table);
        Count(fits ? "witnesses" : "tablesRejected");
        return fits;
    }

    /// <summary>Solves a goal's linear program, and gives the ledger its proof, and its vertex if it has one.</summary>
    public ImpliedEquation? Relax(Attempt attempt)
    {
        Count("linearPrograms");
        bool isWide = !attempt.Goal.IsAnyTable && CanFactor && Matrix.ColumnCount >= MinInteriorColumns
            && Part.Component!.SparseEquations is null;
        long[]? multipliers = isWide ? SolveInside(attempt) : SolveAtVertex(attempt);
        var equation = ImpliedEquation.Of(Matrix, multipliers);
        if (equation is not null)
        {
            // A wide program is too dear to solve again for a proof, so it is noted even if the shuttle had its bound already.
            ledger.Prove(equation, notesAnyway: isWide);
        }

        if (equation is not null && isWide)
        {
            Duals.Add(Matrix, multipliers!, equation);
        }
        else if (!isWide && !ledger.NoTable && relaxation!.Solution is { } vertex)
        {
            OfferRounded(vertex);
        }

        return equation;
    }

    private long[]? SolveAtVertex(Attempt attempt)
    {
        relaxation ??= new Relaxation(Matrix);
        return relaxation.Solve(ledger.Proven, attempt.Goal.Column, attempt.Goal.Upper, attempt.Stop);
    }

    private long[]? SolveInside(Attempt attempt)
    {
        bool onlyMargins = Part.Problem is { ExplicitRows.Length: 0, MaxCount: Problem.Unbounded };
        interior ??= new InteriorPoint(Matrix, Part.Component!.Ranges, onlyMargins, Columns(ledger.Origin));
        double[]? duals = interior.Solve(attempt.Goal, attempt.Stop);
        return duals is null ? null : Multipliers.Rounded(duals, Matrix.LargestEntry, Matrix.ColumnCount, ledger.Proven.Largest);
    }

    public void Dispose() => relaxation?.Dispose();
}
