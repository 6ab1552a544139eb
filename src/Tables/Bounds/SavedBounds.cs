using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds;

/// <summary>What a run of sharp bounds has learned, in a form that outlives changes to the release.</summary>
/// <param name="Problem">The constraints that the bounds were proven under.</param>
/// <param name="Cells">Proven bounds for every cell.</param>
/// <param name="Blocks">Proven bounds for the super-cells that were asked for.</param>
/// <param name="Witnesses">Whole tables. They are checked again before they are used.</param>
internal sealed record SavedBounds(Problem Problem, Intervals Cells, Figure[] Blocks, SparseTable[] Witnesses)
{
    /// <summary>Why this state cannot be of the same table as a problem, or null if it can.</summary>
    public string? Mismatch(Problem current)
    {
        if (Problem.Shape.Rank != current.Shape.Rank
            || !Problem.Shape.Variables.Zip(current.Shape.Variables)
                .All(pair => pair.First.Name == pair.Second.Name && pair.First.Levels.SequenceEqual(pair.Second.Levels)))
        {
            return "its variables or levels differ, or come in another order";
        }

        bool same = (Problem.Observed, current.Observed) switch
        {
            ({ } before, { } now) => before.Cells.SequenceEqual(now.Cells) && before.Counts.SequenceEqual(now.Counts),
            ({ } before, null) => current.IsSatisfiedBy(before.ToDense(current.CellCount)),
            (null, { } now) => Problem.IsSatisfiedBy(now.ToDense(current.CellCount)),
            _ =>
                Enumerable.Range(0, Problem.Margins.Length)
                    .All(a => Enumerable.Range(0, current.Margins.Length).All(b => Agree(a, current, b))),
        };
        return same ? null : "its counts differ";
    }

    /// <summary>
    /// Whether every constraint of this state still holds in a problem of the same table, so that its bounds do.
    /// </summary>
    public bool BoundsHoldFor(Problem current)
    {
        var figures = current.Figures.ToLookup(figure => figure.Block.Key());
        bool InMargin(IEnumerable<int> variables) => current.Margins.Any(margin => variables.All(margin.Variables.Contains));

        // Where a table is known, Mismatch has shown that both problems hold for it, so their margins agree.
        bool tableKnown = (Problem.Observed ?? current.Observed) is not null;
        return current.Kind == Problem.Kind && current.MaxCount <= Problem.MaxCount
            && Problem.Margins.All(margin => InMargin(margin.Variables))
            && Problem.Figures.All(old => figures[old.Block.Key()].Any(now => now.Lower >= old.Lower && now.Upper <= old.Upper)
                || (tableKnown && InMargin(Enumerable.Range(0, current.Shape.Rank).Where(v => old.Block.Levels[v] is not null))))
            && Problem.Rows.Length <= current.Rows.Length
            && Problem.Rows.Zip(current.Rows)
                .All(pair => pair.Second.Lower >= pair.First.Lower && pair.Second.Upper <= pair.First.Upper
                && pair.First.Cells.SequenceEqual(pair.Second.Cells)
                && (pair.First.Coefficients ?? []).SequenceEqual(pair.Second.Coefficients ?? []));
    }

    // Whether two margins give the same counts for the variables that they share.
    private bool Agree(int saved, Problem current, int margin)
    {
        var shared = new MarginIndexer(
            current.Shape, [.. Problem.Margins[saved].Variables.Intersect(current.Margins[margin].Variables)]);
        long[] Sums(Problem problem, int m) =>
            shared.Sum(new SparseTable(SuperCell.Corners(problem.Shape, problem.Margins[m].Variables), problem.MarginCounts(m)));
        return Sums(Problem, saved).SequenceEqual(Sums(current, margin));
    }
}
