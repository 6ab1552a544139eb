namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>A policy's rules, applied to the cells and totals of one table.</summary>
internal sealed class SensitiveFigures
{
    private readonly CellDetails? details;
    private readonly ISensitivityRule[] rules;
    private readonly MarkedRule? marked;
    private readonly bool judgesContributors;
    private readonly int largestNeeded;

    /// <param name="details">What the true table's file says besides its figures, if anything.</param>
    /// <exception cref="InputException">A rule needs something that the file does not give.</exception>
    public SensitiveFigures(DisclosurePolicy policy, Problem problem, CellDetails? details)
    {
        policy.Validate();
        this.details = details;
        ISensitivityRule[] onContributors = [.. policy.Contributors.Rules];
        Array.ForEach(onContributors, RequireFactsFor);
        judgesContributors = onContributors.Length > 0;
        largestNeeded = onContributors.Select(rule => rule.LargestNeeded).DefaultIfEmpty(0).Max();

        // To leave an amount two possible values, a last decimal apart, would protect nothing.
        marked = details?.Marks is { } marks ? new(marks, problem.Amounts is null ? 0 : MinContributorsRule.UsualRange) : null;
        rules = marked is null ? policy.Rules : [.. policy.Rules, marked];
    }

    public bool HasRules => rules.Length > 0;

    /// <summary>Whether the rules name the primary figures, so that any other hidden figure is secondary.</summary>
    public bool NamesPrimaries => judgesContributors || marked is not null;

    private bool JudgesHoldings => judgesContributors && details!.HasHoldings;

    /// <summary>Null for a figure that passes every rule.</summary>
    /// <param name="value">In the user's units.</param>
    public Sensitivity? Of(SuperCell block, decimal value) => Sensitivity.Of(
        new FigureFacts(value)
        {
            Contributions = judgesContributors ? details!.ContributionsTo(block, largestNeeded) : null,
            IsMarked = marked is not null && details!.IsMarked(block),
        },
        rules);

    /// <summary>Further sums to judge: those of sensitive figures that one holding dominates.</summary>
    public IEnumerable<SuperCell> SumsOfHoldings(IEnumerable<SuperCell> primaries, TableShape shape) =>
        JudgesHoldings ? SpreadHoldings.Sums(primaries, shape, details!) : [];

    /// <summary>Null where the file does not say who the contributors are.</summary>
    public int[][]? LoneContributors(TableShape shape) =>
        details is { KnowsContributors: true } ? details.LoneContributors(shape) : null;

    /// <summary>Adds to a printed policy what the rules ask, and where they stop.</summary>
    public PolicyScope AddedTo(PolicyScope scope) => scope with
    {
        Sensitive = [.. FurtherSensitive(), .. scope.Sensitive],
        Protection = judgesContributors || marked?.Range > 0
            ? ["narrow it to less than the protection that its rule asks for, on either side", .. scope.Protection]
            : scope.Protection,
        ReaderKnows = [.. scope.ReaderKnows, .. Assumptions()],
        NotCovered = [.. scope.NotCovered, .. Gaps()],
    };

    private IEnumerable<string> FurtherSensitive()
    {
        if (JudgesHoldings)
        {
            yield return "a sum of sensitive cells in one line that have the same largest contributor, if it fails a rule too";
        }

        if (marked is not null)
        {
            yield return marked.Description;
        }
    }

    private IEnumerable<string> Assumptions()
    {
        if (judgesContributors && details!.LargestGiven < largestNeeded)
        {
            yield return "any contribution that the table does not give, which is taken to be as large as it can be";
        }
    }

    private IEnumerable<string> Gaps()
    {
        if (!judgesContributors)
        {
            yield break;
        }

        yield return "what a contributor who is not alone in a hidden cell can tell of another, from a sum of the two";
        if (details!.IsWeighted)
        {
            yield return "a reader who knows the sampling weights";
        }

        if (!details.IsOfRecords)
        {
            yield return "a holding in several cells, except as the table's own rows of totals show it";
        }
    }

    private void RequireFactsFor(ISensitivityRule rule)
    {
        bool needsLargest = rule.LargestNeeded > 0;
        if (needsLargest ? details?.LargestGiven > 0 : details?.HasContributorCounts == true)
        {
            return;
        }

        throw new InputException(
            $"--{rule.Name} judges an amount by its contributors, so give the records with --sum COLUMN, or a "
            + $"summed table with {(needsLargest ? "--largest" : "--contributors-column")}; for counts of people, use --small");
    }
}
