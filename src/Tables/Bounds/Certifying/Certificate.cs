using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Certifying;

internal enum ProofKind
{
    None,
    Full,

    /// <summary>Of combinations, rounding and cases alone, which other formats have too.</summary>
    Linear,
}

/// <summary>The outer sides of a result's proof. The inner sides are its <see cref="Evidence"/>.</summary>
/// <param name="Confirmed">For each item, the bounds that the derivations show, and no tighter than the result's.</param>
/// <param name="NoTable">Whether they show that no table fits.</param>
/// <param name="Derivations">As lines of a proof file.</param>
internal sealed record Certificate(ProofCells Cells, Intervals Confirmed, bool NoTable, byte[] Derivations);
