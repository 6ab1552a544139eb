namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>
/// The (n, k) dominance rule: the n largest contributions must not be over k% of the figure. The protection is what the figure
/// lacks for that (Hundepool et al. 2012, chapter 4).
/// </summary>
internal sealed record DominanceRule(int N, decimal K) : ISensitivityRule
{
    public string Name => "dominance";

    public int LargestNeeded => N;

    public string Description => $"an amount of which {Largest} over {Amount.Text(K)}%";

    private string Largest => N == 1 ? "the largest contribution is" : $"the {N} largest contributions are";

    public ProtectionLevels? Assess(FigureFacts figure)
    {
        decimal largest = figure.Contributions!.SumOfLargest(N);
        return 100 * largest > K * figure.Value
            ? ProtectionLevels.Around(figure.Value, (100 * largest / K) - figure.Value)
            : null;
    }

    public string Reason(FigureFacts figure) =>
        $"{Largest} {Amount.Percent(figure.Contributions!.SumOfLargest(N), figure.Value, MidpointRounding.ToPositiveInfinity)} "
        + $"of it, and {Amount.Text(K)}% is the limit";
}
