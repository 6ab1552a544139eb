namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>The user's own primary cells.</summary>
/// <param name="Marks">What marks them in the file, in words.</param>
/// <param name="Range">Their protection levels, as a percentage of their value.</param>
internal sealed record MarkedRule(string Marks, decimal Range) : ISensitivityRule
{
    public string Name => "primary";

    public string Description =>
        $"a figure marked {Marks}" + (Range > 0 ? $" (protected by {Amount.Text(Range)}% of its value each way)" : "");

    public ProtectionLevels? Assess(FigureFacts figure) =>
        figure.IsMarked ? ProtectionLevels.Around(figure.Value, Range / 100 * figure.Value) : null;

    public string Reason(FigureFacts figure) => $"it is marked {Marks}";
}
