namespace Shuttle.Tables.Proof.Checker;

/// <summary>Looks up what a problem's constraints say of a sum by themselves.</summary>
internal sealed class PublishedSums(Problem problem)
{
    private ILookup<SuperCell, Figure> Figures => field ??= problem.Figures.ToLookup(figure => figure.Block, SuperCell.ByLevels);

    private ILookup<int[], LinearRow> Rows => field ??= problem.Rows.ToLookup(row => row.Cells, SequenceComparer<int>.Instance);

    /// <summary>From the figures of the same super-cell, and from a margin that has all the variables that it names.</summary>
    public (long Lower, long Upper) Of(SuperCell block)
    {
        var (lower, upper) = (0L, Problem.Unbounded);
        if (problem.MarginHolding(block) is { } margin)
        {
            lower = upper = Total(block, problem.Margins[margin].Variables, problem.MarginCounts(margin), 0, 0);
        }

        foreach (var figure in problem.Figures.Length == 0 ? [] : Figures[block])
        {
            (lower, upper) = (Math.Max(lower, figure.Lower), Math.Min(upper, figure.Upper));
        }

        return (lower, upper);
    }

    /// <summary>From the rows with the same terms.</summary>
    public (long Lower, long Upper) Of(ProofStep.Form form)
    {
        var (lower, upper) = (-Problem.Unbounded, Problem.Unbounded);
        foreach (var row in Rows[form.Cells])
        {
            if (Enumerable.Range(0, row.Cells.Length).All(term => row.Coefficient(term) == (form.Coefficients?[term] ?? 1)))
            {
                (lower, upper) = (Math.Max(lower, row.Lower), Math.Min(upper, row.Upper));
            }
        }

        return (lower, upper);
    }

    private long Total(SuperCell block, int[] variables, long[] counts, int axis, int entry)
    {
        if (axis == variables.Length)
        {
            return counts[entry];
        }

        int[]? levels = block.Levels[variables[axis]];
        int extent = problem.Shape.LevelCount(variables[axis]);
        long total = 0;
        for (int i = 0; i < (levels?.Length ?? extent); i++)
        {
            total = checked(total + Total(block, variables, counts, axis + 1, (entry * extent) + (levels?[i] ?? i)));
        }

        return total;
    }
}
