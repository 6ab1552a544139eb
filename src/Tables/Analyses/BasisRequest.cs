using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Algebra;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

internal enum BasisKind
{
    Markov,
    Lex,
    Grevlex,
}

/// <param name="Source">How the moves were found.</param>
/// <param name="Moves">For a Gröbner basis, the gains are the leading term.</param>
internal sealed record BasisResult(string Source, Move[] Moves) : AnalysisResult
{
    /// <summary>Whether the moves connect every fiber of these constraints, and not only this one.</summary>
    public bool ConnectsEveryFiber { get; init; } = true;

    /// <summary>Whether no move can be left out; null if that is not known.</summary>
    public bool? Minimal { get; init; }

    public OrderGuarantees? Guarantees { get; init; }

    public SubbasisVerdict? Subbasis { get; init; }
}

/// <summary>Which moves connect the tables, and what do they say of sampling the cells in this order?</summary>
/// <param name="Order">Every existing cell.</param>
/// <param name="Subbasis">Moves to check, instead of finding any.</param>
[StoredAs("basis")]
internal sealed record BasisRequest(Problem Problem, BasisKind Kind, int[] Order, Move[]? Subbasis)
    : Request<BasisResult>
{
    private const long MaxEntries = 200_000_000; // Moves times cells, as a report writes them.
    private const int BytesPerSwap = 200; // With its key in the set that finds repeats.

    internal override string Command => "basis";

    /// <param name="subbasis">A 4ti2 file of moves to check.</param>
    public static BasisRequest For(LoadedProblem loaded, BasisKind kind, InputFile? subbasis = null) => ReadFrom(
        loaded, new BasisRequest(loaded.Counts(needsTotals: false), kind, loaded.CellOrder(), MoveFile.Read(subbasis, loaded)));

    protected override BasisResult Compute(RunContext context)
    {
        var unfinished = new BasisResult("buchberger", []) { Feasible = KnownFeasible, ConnectsEveryFiber = false };
        try
        {
            // Term orders that avoid a variable are well founded only where fibers are finite.
            if (FiniteFiber.Reduce(Problem, context.Stop) is null)
            {
                return unfinished with { Feasible = false };
            }

            context.Report(new Progress("computing the basis", 0));
            return ((Kind == BasisKind.Markov && Subbasis is null ? ClosedForm(context) : null)
                ?? FromIdeal(context)) is var result
                && result.Feasible is null
                ? result with { Feasible = KnownFeasible }
                : result;
        }
        catch (OperationCanceledException)
        {
            return unfinished with { Complete = false };
        }
        catch (TooLargeException cause)
        {
            throw ExactBudget.Refusal(cause, "a basis");
        }
    }

    private BasisResult? ClosedForm(RunContext context)
    {
        if (ClosedForms.Cuts(Problem) is { } cuts)
        {
            double count = cuts.Sum(cut => cut.MoveCount);
            TooLargeException.ThrowIfNeeds(
                "its moves", BytesPerSwap * Math.Min(count, ClosedForms.MaxMoves), context.MemoryBudget);
            return count <= ClosedForms.MaxMoves && count * Order.Length <= MaxEntries
                ? new BasisResult("decomposable", [.. ClosedForms.Primitive(cuts)]) { Minimal = cuts.Length <= 1 ? true : null }
                : throw new TooLargeException($"it has about {count:N0} moves of {Order.Length:N0} cells");
        }

        return ClosedForms.Genotype(Problem) is { } swaps ? new BasisResult("genotypes", [.. swaps]) { Minimal = true }
            : ClosedForms.Columns(Problem) is { Cells: { Length: <= 500 } columns } && !columns.Contains(-1)
                ? new BasisResult("logistic", [.. ClosedForms.AdjacentMinors(columns)]) { ConnectsEveryFiber = false }
            : null;
    }

    private BasisResult FromIdeal(RunContext context)
    {
        var effort = new WorkBudget(double.PositiveInfinity, context.Stop) { Memory = context.MemoryBudget };
        var ideal = new ToricIdeal(Problem, Order, effort);
        var generators =
            ideal.Generators((done, all) => context.Report(new Progress("lifting the basis", done, all, "variables")));
        BasisResult Result(IEnumerable<Binomial> basis) =>
            new("buchberger", [.. basis.Select(f => Move.Brief(f.Move, ideal.Cells))]);
        if (Subbasis is not null)
        {
            return Check(ideal, generators, effort, context);
        }

        if (Kind == BasisKind.Markov)
        {
            return Result(ideal.Minimal(generators)) with { Minimal = true };
        }

        var basis = ideal.Groebner(generators, Kind == BasisKind.Lex ? TermOrder.Lex : TermOrder.Grevlex);
        if (Kind == BasisKind.Grevlex)
        {
            return Result(basis);
        }

        var guarantees = new OrderGuarantees(
            SequentialIntervals.IsSquareFree(basis), SequentialIntervals.HasSquareFreeLeads(basis), null);
        try
        {
            guarantees = guarantees with { UpperBoundsExact = SequentialIntervals.UpperBoundsExact(ideal, basis) };
        }
        catch (Exception error) when (error is OperationCanceledException or TooLargeException)
        {
            // The basis itself is complete.
        }

        return Result(basis) with { Guarantees = guarantees };
    }

    private BasisResult Check(ToricIdeal ideal, List<Binomial> generators, WorkBudget effort, RunContext context)
    {
        if (ideal.VariableCount > ideal.Cells.Length)
        {
            throw new InputException("--subbasis: the conditions are for equations, and this problem has intervals");
        }

        var selection = new CellSelection([.. ideal.Cells.Order()], []);
        var bounds = new SharpBounds(Problem, selection, context).Run();
        if (bounds.Feasible != true || !bounds.Complete)
        {
            return bounds.Feasible == false
                ? new BasisResult("given", []) { Feasible = false }
                : throw new OperationCanceledException();
        }

        var places = ideal.Cells.Index().ToDictionary(item => item.Item, item => item.Index);
        int[] positive = Array.ConvertAll(
            ideal.Cells, cell => Math.Sign(bounds.Proven.Lower[Array.BinarySearch(selection.Cells, cell)]));
        return new BasisResult("given", Subbasis!)
        {
            Feasible = true,
            ConnectsEveryFiber = false,
            Subbasis = SequentialIntervals.CheckSubbasis(
                [.. Subbasis!.Select(move => move.ToDense(places))], generators, positive, effort),
        };
    }
}
