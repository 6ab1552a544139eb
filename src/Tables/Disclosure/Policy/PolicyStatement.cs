namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>What one job adds to the printed policy. Each entry is a phrase that continues its line.</summary>
internal sealed record PolicyScope
{
    public string[] Sensitive { get; init; } = [];

    /// <summary>Each continues "the reader must be unable to".</summary>
    public string[] Protection { get; init; } = [];

    public string[] ReaderKnows { get; init; } = [];

    public string[] NotCovered { get; init; } = [];
}

/// <summary>A policy in the few plain lines that every report prints under its verdict.</summary>
internal static class PolicyStatement
{
    public static string[] Describe(this DisclosurePolicy policy, PolicyScope scope)
    {
        List<string> forbidden = ["work out a sensitive figure exactly"];
        if (policy.Small is { } small)
        {
            forbidden.Add($"tell that it is {small:N0} or fewer");
        }

        if (policy.MinWidth > 0)
        {
            forbidden.Add($"narrow it to a range of less than {policy.MinWidth:#,0.######}");
        }

        if (policy.MinShare > 0)
        {
            forbidden.Add($"narrow it to a range of less than {100 * policy.MinShare:#,0.######}% of its value");
        }

        List<string> knows = ["the published figures and how they add up", .. scope.ReaderKnows];
        List<string> notCovered =
            [.. scope.NotCovered, "a reader who reasons about how the hidden figures were chosen", "what other sources tell"];
        if (policy.Insiders)
        {
            knows.Add("their own cell, if they are alone in it");
            notCovered.Add("several contributors who pool what they know");
        }
        else
        {
            notCovered.Add("a reader who is in the table and knows their own cell (--insiders)");
        }

        return
        [
            Line("Sensitive:", [.. policy.Rules.Select(rule => rule.Description), .. scope.Sensitive]),
            Line("The reader must be unable to:", [.. forbidden, .. scope.Protection]),
            Line("The reader knows:", knows),
            Line("Not covered:", notCovered),
        ];
    }

    private static string Line(string heading, IEnumerable<string> phrases) => $"{heading} {string.Join("; ", phrases)}.";
}
