namespace Shuttle.Tables.Model;

/// <summary>
/// One line of a proof, as docs/proof-format.md defines it. A <i>quantity</i> is a cell, by its number in the
/// <see cref="ProofScope"/>, or a sum, by the bitwise complement of its number.
/// </summary>
internal abstract record ProofStep
{
    /// <summary>Bounds cells by each constraint alone.</summary>
    public sealed record Propagate : ProofStep;

    /// <summary>Bounds cells by the formulas for decomposable margins.</summary>
    public sealed record Formulas : ProofStep;

    /// <summary>Makes a super-cell the next sum.</summary>
    public sealed record Block(SuperCell Cells) : ProofStep;

    /// <summary>Makes a linear form the next sum.</summary>
    /// <param name="Cells">In increasing order.</param>
    public sealed record Form(int[] Cells, int[]? Coefficients) : ProofStep;

    /// <summary>Adds up multiples of the sums' definitions, and tightens every quantity of the equation that results.</summary>
    /// <param name="Modulus">If above 1, it looks instead for a contradiction modulo this.</param>
    public sealed record Combine(int[] Sums, long[] Multipliers, long Modulus = 0) : ProofStep;

    /// <summary>Opens a case.</summary>
    public sealed record Assume(int Quantity, bool AtLeast, long Value) : ProofStep;

    /// <summary>Ends a case that has no table, which proves the opposite of its assumption.</summary>
    public sealed record Close : ProofStep;

    /// <summary>Bounds a cell or super-cell by the shuttle on its collapsed table.</summary>
    public sealed record Collapse(int Quantity) : ProofStep;

    /// <summary>Bounds a cell by what the other cells of its entries can hold.</summary>
    public sealed record Subtract(int Cell) : ProofStep;

    /// <summary>A table that must fit: a whole one, or a change to the one before.</summary>
    public sealed record Witness(Difference Counts, bool IsWhole) : ProofStep;
}

/// <summary>A proof that is false, cut short, or made for another problem. The message is one line for the user.</summary>
internal sealed class ProofException(string message) : Exception(message);
