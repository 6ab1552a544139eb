namespace Shuttle.Tables.Model;

/// <summary>The cells that a proof's derivations keep bounds for.</summary>
internal enum ProofCells
{
    All,

    /// <summary>Those in no zero entry. The rest are zero.</summary>
    Possible,

    /// <summary>Only those claimed, in a table too large to list.</summary>
    Claimed,
}

/// <summary>What a proof sets out to show of some cells and super-cells.</summary>
/// <param name="Proven">Holds each item in every table.</param>
/// <param name="Reached">
/// What tables reach; empty if there is none. An unbounded upper end says that the item can be as large as one likes.
/// </param>
internal sealed record Claims(ProofCells Cells, CellSelection Items, Intervals Proven, Intervals Reached)
{
    /// <summary>The claim that no table fits.</summary>
    public bool NoTable { get; init; }
}
