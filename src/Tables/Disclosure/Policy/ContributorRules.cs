namespace Shuttle.Tables.Disclosure.Policy;

/// <summary>The rules for amounts, which judge a figure by who stands behind it. A figure must pass all that are given.</summary>
internal sealed record ContributorRules
{
    private const int MaxDominant = 100;
    private const decimal MinPercent = 0.001m;

    public long? MinContributors { get; init; }

    /// <summary>The protection of a figure with too few contributors, as a percentage of its value.</summary>
    public decimal MinContributorsRange { get; init; } = MinContributorsRule.UsualRange;

    public decimal? PPercent { get; init; }

    public DominanceLimit[] Dominance { get; init; } = [];

    internal bool AreGiven => Rules.Any();

    internal IEnumerable<ISensitivityRule> Rules
    {
        get
        {
            if (MinContributors is { } minimum)
            {
                yield return new MinContributorsRule(minimum, MinContributorsRange);
            }

            if (PPercent is { } p)
            {
                yield return new PPercentRule(p);
            }

            foreach (var (n, k) in Dominance)
            {
                yield return new DominanceRule(n, k);
            }
        }
    }

    /// <exception cref="InputException">A value is out of range.</exception>
    public void Validate()
    {
        InputException.ThrowIfOutside("--min-contributors", MinContributors, 2, Limits.Count);
        if (MinContributorsRange is < 0 or > 100)
        {
            throw new InputException("--min-contributors: the protection must be from 0 to 100 percent, as in 3,20");
        }

        if (PPercent is < MinPercent or > 100)
        {
            throw new InputException("--p-percent must be above 0 and at most 100, such as 10");
        }

        // A share such as 0.85 would make every figure sensitive.
        if (Array.Exists(Dominance, limit => limit.N is < 1 or > MaxDominant || limit.K is <= 1 or >= 100))
        {
            throw new InputException(
                $"--dominance needs from 1 to {MaxDominant} contributors and a percentage between 1 and 100, "
                + "such as 2,90");
        }
    }
}

/// <summary>The <paramref name="N"/> largest contributions may be at most <paramref name="K"/> percent of a figure.</summary>
internal sealed record DominanceLimit(int N, decimal K);
