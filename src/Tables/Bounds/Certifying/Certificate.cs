using Shuttle.Tables.Formats.Proofs;

namespace Shuttle.Tables.Bounds.Certifying;

internal enum ProofKind
{
    None,
    Full,

    /// <summary>Of combinations, rounding and cases alone, which other formats have too.</summary>
    Linear,

    /// <summary>Only what the search noted, for a later run to start from. Nothing is proven again.</summary>
    Notes,
}

/// <summary>The outer sides of a result's proof. The inner sides are its <see cref="Evidence"/>.</summary>
/// <param name="Confirmed">For each item, the bounds that the derivations show, and no tighter than the result's.</param>
/// <param name="NoTable">Whether they show that no table fits.</param>
/// <param name="Derivations">As lines of a proof file.</param>
internal sealed record Certificate(ProofCells Cells, Intervals Confirmed, bool NoTable, byte[] Derivations)
{
    /// <summary>The derivations as a proof file that has no tables, and claims nothing.</summary>
    /// <param name="blocks">Those of the result, which are its first sums.</param>
    public byte[] Alone(Problem problem, SuperCell[] blocks)
    {
        using var stream = new MemoryStream();
        var writer = new ProofWriter(stream, problem.Shape);
        var count = blocks.Length;
        writer.Opening(
            problem,
            new Claims(
                Cells, new CellSelection([], blocks), Intervals.Filled(count, 0, Problem.Unbounded), Intervals.Empty(count)));
        writer.Write(Derivations);
        writer.End();
        return stream.ToArray();
    }
}
