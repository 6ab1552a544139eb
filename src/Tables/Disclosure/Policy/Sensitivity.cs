namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>Why a figure is sensitive, and how much protection it needs, in the user's units.</summary>
/// <param name="Rule">The name of the rule that asks for the most.</param>
/// <param name="Why">The reasons of all the rules that it fails.</param>
internal sealed record Sensitivity(string Rule, string Why, decimal Lower, decimal Upper)
{
    /// <summary>Null for a figure that passes every rule.</summary>
    public static Sensitivity? Of(FigureFacts figure, ISensitivityRule[] rules)
    {
        Sensitivity? found = null;
        foreach (var rule in rules)
        {
            if (rule.Assess(figure) is var (lower, upper))
            {
                found = found is null ? new(rule.Name, rule.Reason(figure), lower, upper) : new(
                    upper > found.Upper ? rule.Name : found.Rule,
                    $"{found.Why}; {rule.Reason(figure)}",
                    Math.Max(lower, found.Lower),
                    Math.Max(upper, found.Upper));
            }
        }

        return found;
    }

    /// <summary>Adds these levels, rounded outwards, to what every hidden figure needs.</summary>
    /// <param name="value">The figure, in units of one over the scale.</param>
    public Protection AddedTo(Protection common, long value, long scale)
    {
        long Units(decimal level) => (long)Math.Min(Limits.Count, Math.Ceiling(level * scale));
        return Upper == 0 ? common : common with { ReachesDown = value - Units(Lower), ReachesUp = value + Units(Upper) };
    }
}
