namespace Shuttle.Tables.Proof.Checker;

/// <summary>Takes a proof's steps one at a time, and at the end holds its claims to what they have shown.</summary>
/// <param name="positiveItems">For <see cref="ReachedIfPositive"/>; null for none.</param>
internal sealed class ProofChecker(ProofScope scope, int[]? positiveItems = null)
{
    private readonly Derivations derivations = new(scope);
    private Witnesses? witnesses;

    /// <summary>Whether some table was seen to fit.</summary>
    public bool HasTable => witnesses is not null;

    /// <exception cref="ProofException">The step fails. No more may then be given.</exception>
    public void Apply(ProofStep step)
    {
        if (step is ProofStep.Witness witness)
        {
            witnesses ??= new Witnesses(scope, positiveItems);
            witnesses.Apply(witness);
        }
        else
        {
            derivations.Apply(step);
        }
    }

    /// <summary>The claims, which have been shown, with all that the tables reach of each item.</summary>
    public Claims Widened(Claims claims)
    {
        var reached = claims.Reached.Copy();
        for (int item = 0; item < reached.Count && witnesses is not null; item++)
        {
            var (lowest, highest) = witnesses.Range(item);
            reached.Include(item, lowest);
            reached.Include(item, highest);
        }

        return claims with { Reached = reached };
    }

    /// <summary>What the items reach in the tables that have all of the chosen items positive; null if no table has.</summary>
    public Intervals? ReachedIfPositive()
    {
        if (witnesses?.IfPositive is not { HasTable: true, Ranges: var ranges })
        {
            return null;
        }

        int[] quantities = [.. Enumerable.Range(0, scope.Quantities.Length).Select(witnesses.QuantityOf)];
        return new Intervals(
            Array.ConvertAll(quantities, quantity => ranges.Lower[quantity]),
            Array.ConvertAll(quantities, quantity => ranges.Upper[quantity]));
    }

    /// <summary>The first claim that has not been shown, and what it lacks; null if all have.</summary>
    /// <exception cref="ProofException">The steps do not come to the end that is claimed.</exception>
    public (int Item, string Lack)? Unproven(Claims claims)
    {
        if (derivations.Box.Depth > 0 || (claims.NoTable && !derivations.Box.IsEmpty))
        {
            throw new ProofException(derivations.Box.Depth > 0 ? "a case is still open" : "it is not shown that no table fits");
        }

        Lazy<Predicate<int>> isUnbounded = new(derivations.Unbounded);
        for (int item = 0; item < claims.Items.Count; item++)
        {
            var (lower, upper) = derivations.Bounds(item);
            if (lower < claims.Proven.Lower[item] || upper > claims.Proven.Upper[item])
            {
                return (item, $"its {(upper > claims.Proven.Upper[item] ? "upper" : "lower")} bound is not derived");
            }

            var (least, most) = claims.Reached[item];
            bool IsReached((long Lowest, long Highest) range) =>
                range.Lowest <= least && (most == Problem.Unbounded ? isUnbounded.Value(item) : range.Highest >= most);
            if (least <= most && (witnesses is null || !IsReached(witnesses.Range(item))))
            {
                return (item, "the tables do not reach as far as it states");
            }
        }

        return null;
    }
}
