namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>The minimum frequency rule: an amount with few contributors tells each of them too much of the others.</summary>
/// <param name="Range">The rule implies no protection levels, so they are this percentage of the amount.</param>
internal sealed record MinContributorsRule(long Minimum, decimal Range) : ISensitivityRule
{
    public const decimal UsualRange = 10;

    public string Name => "min-contributors";

    public string Description =>
        $"an amount with fewer than {Minimum:N0} contributors (protected by {Amount.Text(Range)}% of its value each way)";

    public ProtectionLevels? Assess(FigureFacts figure) => figure.Contributions!.Count is > 0 and var count && count < Minimum
        ? ProtectionLevels.Around(figure.Value, Range / 100 * figure.Value)
        : null;

    public string Reason(FigureFacts figure) => figure.Contributions!.Count is { } count and not 1
        ? $"it has {count:N0} contributors, and {Minimum:N0} are needed"
        : $"it has 1 contributor, and {Minimum:N0} are needed";
}
