using System.Text.Json.Serialization;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Bounds.Certifying;
using Shuttle.Tables.Bounds.SuperCells;
using Shuttle.Tables.Model;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Analyses;

/// <summary>How far can these cells range?</summary>
internal sealed record BoundsAnalysis(Problem Problem, CellSelection Selection, BoundsMethod Method) : Analysis(Problem)
{
    /// <summary>The state of an earlier run on the same table, to start from.</summary>
    public SavedBounds? Earlier { get; init; }

    /// <summary>Whether the result should carry its witnesses, to be saved or shown.</summary>
    public bool KeepTables { get; init; }

    /// <summary>The proof that the result should carry.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public ProofKind Proof { get; init; }

    public override BoundsResult Run(RunContext context) => Method switch
    {
        not BoundsMethod.Sharp when !Problem.Shape.IsGrid => throw Problem.Shape.TooLarge(),
        BoundsMethod.Shuttle => ShuttleBounds.Run(Problem, Selection, context),
        BoundsMethod.Lp => LpBounds.Run(Problem, Selection, context),
        _ => new SharpBounds(Problem, Selection, context, Earlier, KeepTables) { Proof = Proof }.Run(),
    };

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
