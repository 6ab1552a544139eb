namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>
/// The p% rule: the second largest contributor, who subtracts their own amount from the figure, must overestimate the largest by
/// at least p%. The protection is what the other contributions lack for that (Hundepool et al. 2012, chapter 4).
/// </summary>
internal sealed record PPercentRule(decimal P) : ISensitivityRule
{
    public string Name => "p-percent";

    public int LargestNeeded => 2;

    public string Description =>
        $"an amount from which the second largest contributor could estimate the largest to within {Amount.Text(P)}%";

    public ProtectionLevels? Assess(FigureFacts figure)
    {
        decimal lack = (P / 100 * Largest(figure)) - Rest(figure);
        return lack > 0 ? ProtectionLevels.Around(figure.Value, lack) : null;
    }

    public string Reason(FigureFacts figure) => figure.Contributions!.Count switch
    {
        1 when Rest(figure) == 0 => "it is one contributor's own amount",
        2 when Rest(figure) == 0 => "each of its two contributors could work out the other",
        _ => "the second largest contributor could estimate the largest to within "
            + $"{Amount.Percent(Math.Max(0, Rest(figure)), Largest(figure), MidpointRounding.ToZero)}, "
            + $"and {Amount.Text(P)}% is the limit",
    };

    private static decimal Largest(FigureFacts figure) => figure.Contributions!.SumOfLargest(1);

    private static decimal Rest(FigureFacts figure) => figure.Value - figure.Contributions!.SumOfLargest(2);
}
