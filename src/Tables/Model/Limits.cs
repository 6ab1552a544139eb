namespace Shuttle.Tables.Model;

/// <summary>The stated limits on input. Each is checked before the memory that it guards is allocated.</summary>
internal static class Limits
{
    public const int Variables = 64;

    /// <summary>Cells in a grid, in one margin, or in a result. Sharp bounds and audits take tables of any size.</summary>
    public const int Cells = 1 << 24;

    /// <summary>The largest count or total. It is exact as a double, and a thousand of them add up in 64 bits.</summary>
    public const long Count = 1_000_000_000_000_000;

    public const int Margins = 100_000;

    /// <summary>Entries of all margins together.</summary>
    public const long MarginEntries = 1 << 26;

    /// <summary>Nonzero coefficients in the constraints that are written out.</summary>
    public const long Coefficients = 1 << 27;

    public const long FileBytes = 1L << 30;
}
