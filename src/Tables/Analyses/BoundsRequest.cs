using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>How far can these cells range?</summary>
[StoredAs("bounds")]
internal sealed record BoundsRequest(Problem Problem, CellSelection Selection, BoundsMethod Method)
    : Request<BoundsResult>
{
    /// <summary>The state of an earlier run on the same table, to start from.</summary>
    public SavedBounds? Earlier { get; init; }

    /// <summary>Whether the result should carry its witnesses, to be saved or shown.</summary>
    public bool KeepTables { get; init; }

    /// <summary>The proof that the result should carry.</summary>
    public ProofKind Proof { get; init; }

    public EvidenceFiles Files { get; init; } = new();

    internal override string Command => "bounds";

    /// <param name="method">Null for sharp bounds, or for amounts those of linear programs.</param>
    /// <param name="cells">As for <c>--cells</c>.</param>
    /// <param name="from">A saved state to start from.</param>
    public static BoundsRequest For(
        LoadedProblem loaded, BoundsMethod? method, IReadOnlyList<string> cells, EvidenceFiles files, InputFile? from = null)
    {
        var problem = loaded.OneProblem();
        method ??= problem.Amounts is null ? BoundsMethod.Sharp : BoundsMethod.Lp;
        if (problem.Amounts is not null && method != BoundsMethod.Lp)
        {
            throw new InputException("--method: the table holds amounts, not counts, so its bounds are those of --method lp");
        }

        if (method != BoundsMethod.Sharp && (from is not null || files != new EvidenceFiles()))
        {
            string option =
                files.State ? "--save" : from is not null ? "--from" : files.Proof == default ? "--witness" : "--proof";
            throw new InputException($"{option} needs --method sharp, the only one that finds tables");
        }

        var selection = CellSelection.Parse(cells, problem);
        return ReadFrom(loaded, new BoundsRequest(problem, selection, method.Value)
        {
            Files = files,
            Proof = files.KindFor(problem, selection.Count),
            Earlier = StateFile.Read(from, problem),
            KeepTables = files.Witnesses != WitnessFormat.None,
        });
    }

    protected override BoundsResult Compute(RunContext context)
    {
        var result = Method switch
        {
            not BoundsMethod.Sharp when !Problem.Shape.IsGrid => throw Problem.Shape.TooLarge(),
            BoundsMethod.Shuttle => ShuttleBounds.Run(Problem, Selection, context),
            BoundsMethod.Lp => LpBounds.Run(Problem, Selection, context),
            _ => new SharpBounds(Problem, Selection, context, Earlier, KeepTables) { Proof = Proof }.Run(),
        };
        return result with { Attachments = [.. Files.Of(Problem, result, () => StateAfter(result))] };
    }

    public override long MemoryEstimate(long budget) => base.MemoryEstimate(budget)
        + (Method == BoundsMethod.Lp || !Problem.Shape.IsGrid ? 0 : (long)Math.Min(
        Method == BoundsMethod.Shuttle ? budget : Math.Min(budget, 5e9),
        SuperCellLattice.Choose(
            Problem,
            Selection.Blocks,
            CellBox.GrandTotal(Problem) ?? uint.MaxValue,
            job => job.Bytes <= budget).Bytes));

    /// <summary>What to keep of a result that carries its witnesses.</summary>
    public SavedBounds StateAfter(BoundsResult result) => SavedBounds.After(Problem, result, Earlier);
}
