namespace Shuttle.Tables.Formats.Proofs;

/// <summary>A linear form on cells.</summary>
/// <param name="Coefficients">Null where all are 1.</param>
internal sealed record ViprForm(int[] Cells, Int128[]? Coefficients)
{
    public static ViprForm Nothing { get; } = new([], null);

    public static ViprForm Of(int[] cells, int[]? coefficients) =>
        new(cells, coefficients is null ? null : Array.ConvertAll(coefficients, value => (Int128)value));

    public Int128 Coefficient(int term) => Coefficients?[term] ?? 1;
}

/// <summary>A constraint of a VIPR certificate: one of the problem's, or one that follows from others.</summary>
/// <param name="sense"><c>G</c>, <c>L</c> or <c>E</c>.</param>
internal sealed class ViprFact(ViprForm form, char sense, Int128 value)
{
    public ViprForm Form => form;

    public char Sense => sense;

    public Int128 Value => value;

    /// <summary>VIPR's name for how it follows: <c>lin</c>, <c>rnd</c>, <c>asm</c> or <c>uns</c>.</summary>
    public string Rule { get; init; } = "asm";

    /// <summary>
    /// The facts that it follows from. A multiplier is a weight over the <see cref="Divisor"/>. They are listed only when the
    /// fact is written, since most facts never are.
    /// </summary>
    public IEnumerable<(ViprFact Fact, Int128 Weight)> Premises { get; init; } = [];

    public Int128 Divisor { get; init; } = 1;

    public static ViprFact Absurdity(IEnumerable<(ViprFact, Int128)> premises) =>
        new(ViprForm.Nothing, 'G', 1) { Rule = "lin", Premises = premises };
}
