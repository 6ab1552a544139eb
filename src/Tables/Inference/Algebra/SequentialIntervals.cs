namespace Shuttle.Tables.Inference.Algebra;

/// <summary>
/// What a lex basis guarantees of sampling cells in its order. False means only that the condition does not hold.
/// </summary>
/// <param name="SquareFree">
/// Every cell's values are then an interval, in every fiber; for a nonnegative matrix, only then.
/// </param>
/// <param name="LowerBoundsExact">Linear programs then give the integer lower bounds.</param>
/// <param name="UpperBoundsExact">The same for upper bounds; null if the run was stopped first.</param>
internal sealed record OrderGuarantees(bool SquareFree, bool LowerBoundsExact, bool? UpperBoundsExact);

/// <summary>The conditions that make some moves a Markov subbasis for one fiber, with sequential intervals.</summary>
/// <param name="PositiveCells">How many cells are positive in every table.</param>
/// <param name="Saturates">Lemma 4.2: the moves connect this fiber.</param>
/// <param name="LexBasis">Proposition 4.1 (1).</param>
/// <param name="SquareFree">Proposition 4.1 (2).</param>
/// <param name="Eliminates">Proposition 4.1 (3).</param>
internal sealed record SubbasisVerdict(int PositiveCells, bool Saturates, bool LexBasis, bool SquareFree, bool Eliminates)
{
    internal bool SequentialIntervals => Saturates && LexBasis && SquareFree && Eliminates;
}

/// <summary>The algebraic conditions of Chen, Dinwoodie and Sullivant (2006), whose numbering is used here.</summary>
internal static class SequentialIntervals
{
    /// <summary>Propositions 3.1 and 3.2: each move changes its first cell by one.</summary>
    public static bool IsSquareFree(IEnumerable<Binomial> lex) =>
        lex.All(f => f.Lead[f.FirstVariable] + f.Tail[f.FirstVariable] <= 1);

    /// <summary>Corollary 5.1, for lower bounds.</summary>
    public static bool HasSquareFreeLeads(IEnumerable<Binomial> basis) => basis.All(f => f.Lead.Max() <= 1);

    /// <summary>
    /// Corollary 5.1, for upper bounds. The lex moves on the cells from j on generate the ideal of those cells.
    /// </summary>
    public static bool UpperBoundsExact(ToricIdeal ideal, List<Binomial> lex) => lex.Select(f => f.FirstVariable).Distinct()
        .OrderDescending()
        .All(first => HasSquareFreeLeads(ideal.Groebner(lex.Where(f => f.FirstVariable >= first), TermOrder.ReversedGrevlex)));

    /// <param name="markov">Generators of the toric ideal.</param>
    /// <param name="positive">For each variable, 1 if it is positive in every table of the fiber, else 0.</param>
    public static SubbasisVerdict CheckSubbasis(List<int[]> moves, List<Binomial> markov, int[] positive, WorkBudget budget)
    {
        List<Binomial> given = [.. moves.Select(Binomial.Of).Where(f => TermOrder.Lex.Compare(f.Lead, f.Tail) != 0)
            .Select(f => TermOrder.Lex.Compare(f.Lead, f.Tail) > 0 ? f : new Binomial(f.Tail, f.Lead))];
        Buchberger Engine(TermOrder order, int cancelled = -1) =>
            new(order, [.. positive.Select((_, i) => i == cancelled)], budget);
        var ideal = Engine(TermOrder.Lex);
        var lex = ideal.Complete(given);
        int[] Raised(int[] monomial) => [.. monomial.Zip(positive, (a, b) => a + b)];
        bool Eliminates(int i) =>
            Engine(TermOrder.Lex).Complete(Engine(TermOrder.Saturating(i), i).Complete(given)).Where(f => f.FirstVariable > i)
                .All(ideal.Contains);
        return new SubbasisVerdict(
            positive.Sum(),
            markov.TrueForAll(f => ideal.Contains(new Binomial(Raised(f.Lead), Raised(f.Tail)))),
            lex.TrueForAll(f => given.Exists(g => Monomials.Divides(g.Lead, f.Lead))),
            IsSquareFree(given),
            Enumerable.Range(0, positive.Length - 1).All(Eliminates));
    }
}
