using Shuttle.Kernels;
using Shuttle.Tables.Bounds.Records;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>One thread's ledger for a part, and what its tactics share. Each solver is built when first needed.</summary>
internal sealed class TacticContext(Ledger ledger) : IDisposable
{
    private Relaxation? relaxation;

    public Ledger Ledger => ledger;

    public Part Part => ledger.Part;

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
    public Rounder? Rounder =>
        field ??= Matrix.RowCount <= Rounder.MaxRows ? new Rounder(Matrix, ledger.Proven.Copy(), Stop) : null;

    /// <exception cref="OperationCanceledException">Told to stop.</exception>
    public EntryLayout Layout => field ??= new EntryLayout(Part.Shape, Part.Publication, Stop);

    public void Count(string name) => Counters[name] = Counters.GetValueOrDefault(name) + 1;

    public bool IsOpen(Attempt attempt) => ledger.IsOpen(attempt.Goal) && !attempt.Stop.IsCancellationRequested;

    /// <param name="ifOpen">For a goal that is still open, unless the attempt was cut short.</param>
    public Outcome Conclude(Attempt attempt, Outcome ifOpen = Outcome.Unknown) =>
        !ledger.IsOpen(attempt.Goal) ? Outcome.Closed : attempt.Stop.IsCancellationRequested ? Outcome.Unknown : ifOpen;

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

    /// <summary>Solves one linear program by GLOP, and gives the ledger its proof and its vertex.</summary>
    public ImpliedEquation? Relax(Attempt attempt)
    {
        Count("linearPrograms");
        relaxation ??= new Relaxation(Matrix);
        var equation =
            ImpliedEquation.Of(Matrix, relaxation.Solve(ledger.Proven, attempt.Goal.Column, attempt.Goal.Upper, attempt.Stop));
        if (equation is not null)
        {
            ledger.Prove(equation);
            if (!ledger.NoTable && relaxation.Solution is { } vertex)
            {
                OfferRounded(vertex);
            }
        }

        return equation;
    }

    public void Dispose() => relaxation?.Dispose();
}
