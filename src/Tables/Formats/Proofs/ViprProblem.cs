namespace Shuttle.Tables.Formats.Proofs;

/// <summary>A problem written out as VIPR's constraints: bounds on cells, and then rows.</summary>
internal sealed class ViprProblem
{
    private const long MaxTerms = 1 << 25;

    private readonly Problem problem;
    private readonly int[] firstEntries;
    private readonly ILookup<int[], int> byCells;

    /// <exception cref="InputException">It is too large.</exception>
    public ViprProblem(Problem problem)
    {
        (this.problem, firstEntries) = (problem, new int[problem.Margins.Length]);
        if (((long)problem.CellCount * (1 + problem.Margins.Length))
            + problem.ExplicitRows.Sum(row => (long)row.Cells.Length) > MaxTerms)
        {
            throw new InputException(
                $"--proof: a VIPR file writes out every constraint, and these have over {MaxTerms:N0} terms");
        }

        for (int m = 0; m < problem.Margins.Length; m++)
        {
            var (indexer, counts) = (problem.Indexer(m), problem.MarginCounts(m));
            var members = Enumerable.Range(0, problem.CellCount).ToLookup(cell => indexer[cell]);
            firstEntries[m] = Rows.Count;
            Rows.AddRange(counts.Select((count, entry) => new LinearRow([.. members[entry]], null, count, count)));
        }

        Rows.AddRange(problem.ExplicitRows);
        byCells = Enumerable.Range(0, Rows.Count).ToLookup(row => Rows[row].Cells, SequenceComparer<int>.Instance);
    }

    /// <summary>Every entry of every margin, and then the explicit rows.</summary>
    public List<LinearRow> Rows { get; } = [];

    /// <summary>Sets of rows that may each add up to a sum.</summary>
    public IEnumerable<int[]> RowsMaking(int[] cells, SuperCell? block)
    {
        var same = byCells[cells].Select(row => new[] { row });
        if (block is null || problem.MarginHolding(block) is not { } margin)
        {
            return same;
        }

        var indexer = problem.Indexer(margin);
        return same.Append([.. cells.Select(cell => firstEntries[margin] + indexer[cell]).Distinct()]);
    }
}
