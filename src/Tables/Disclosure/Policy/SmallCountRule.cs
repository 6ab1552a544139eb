namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>The threshold rule: a count from 1 up to a limit points at a few people.</summary>
internal sealed record SmallCountRule(long Limit) : ISensitivityRule
{
    /// <summary>The limit for pointing out small sums and choosing margins, where the user gives none.</summary>
    public const int UsualLimit = 2;

    public string Name => "small";

    public string Description => $"any figure from 1 to {Limit:N0}";

    // It needs no levels of its own, because the policy forbids knowing that any hidden figure is this small.
    public ProtectionLevels? Assess(FigureFacts figure) =>
        figure.Value > 0 && figure.Value <= Limit ? new ProtectionLevels(0, 0) : null;

    public string Reason(FigureFacts figure) => $"it is {Limit:N0} or fewer, and not 0";
}
