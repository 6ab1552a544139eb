namespace Shuttle.Tables.Model;

/// <summary>
/// What a true table's file says of each cell besides its figure: its contributors, the user's mark, and a cost. A total is
/// worked out from its cells, unless the file has a row for it. Not safe to share between threads.
/// </summary>
/// <param name="listed">A list of the cells that the file has rows for.</param>
/// <param name="cells">The rows of each of those cells.</param>
/// <param name="totals">The rows of totals and subtotals.</param>
/// <param name="contributorCount">How many contributors the records have; 0 for a table that is summed already.</param>
internal sealed class CellDetails(
    TableShape listed, ILookup<int, RowDetails> cells, (SuperCell Block, RowDetails Rows)[] totals, int contributorCount)
{
    private readonly ILookup<string, RowDetails> totalsByKey = totals.ToLookup(total => total.Block.Key(), total => total.Rows);

    // Each contributor's sum within the block that is being merged, or -1 for one that is not in it.
    private readonly decimal[] sums = [.. Enumerable.Repeat(-1m, contributorCount)];

    public bool IsOfRecords => contributorCount > 0;

    /// <summary>Whether a contributor may have several records.</summary>
    public bool HasHoldings { get; init; }

    public bool IsWeighted { get; init; }

    public bool HasContributorCounts { get; init; }

    /// <summary>How many of each cell's largest contributions are known.</summary>
    public int LargestGiven { get; init; }

    public bool KnowsContributors => HasContributorCounts || LargestGiven > 0;

    /// <summary>What marks a row as primary, in words; null if nothing does.</summary>
    public string? Marks { get; init; }

    public bool HasCosts { get; init; }

    public bool IsMarked(SuperCell block) =>
        totalsByKey[block.Key()].Any(rows => rows.IsMarked) || (IsOneCell(block) && RowsIn(block).Any(rows => rows.IsMarked));

    public decimal CostOf(SuperCell block) =>
        totalsByKey[block.Key()].Max(rows => rows.Cost) ?? RowsIn(block).Sum(rows => rows.Cost ?? 0);

    /// <param name="largest">How many of the largest contributions are wanted.</param>
    public Contributions ContributionsTo(SuperCell block, int largest)
    {
        if (IsOfRecords)
        {
            return OfRecords(block, largest);
        }

        // A total's own row knows of holdings that lie in several of its cells, so it may have fewer and larger contributors.
        var ofCells = OfSums([.. RowsIn(block).SelectMany(rows => rows.Sums)], largest);
        var given = totalsByKey[block.Key()].Where(rows => rows.Sums.Count > 0).MinBy(rows => rows.Sums.Count);
        if (given is null)
        {
            return ofCells;
        }

        var ofTotal = OfSums(given.Sums, largest);
        return ofCells.Count < ofTotal.Count ? ofTotal with { Count = ofCells.Count } : ofTotal;
    }

    /// <summary>For each contributor who is alone in some cells, all those cells, by their numbers in a shape.</summary>
    public int[][] LoneContributors(TableShape shape)
    {
        Dictionary<int, int> owners = [];
        foreach (var cell in cells)
        {
            int[] contributors =
                [.. cell.SelectMany(rows => rows.Records).Select(record => record.Contributor).Distinct().Take(2)];
            SummedRow[] rowsOfSums = [.. cell.SelectMany(rows => rows.Sums).Where(row => row.Contributors > 0 || row.Amount > 0)];
            if (contributors.Length == 1 || rowsOfSums is [{ HasOneContributor: true }])
            {
                owners[cell.Key] = IsOfRecords ? contributors[0] : cell.Key;
            }
        }

        // The cells of a total that has one contributor are all that contributor's.
        foreach (var (block, _) in totals.Where(total => total.Rows.Sums is [{ HasOneContributor: true }]))
        {
            int[] parts = block.Cells(listed);
            var joined = parts.Where(owners.ContainsKey).Select(part => owners[part]).ToHashSet();
            foreach (int cell in owners.Keys.Where(cell => joined.Contains(owners[cell])).Union(parts).ToList())
            {
                owners[cell] = parts[0];
            }
        }

        return [.. owners.GroupBy(owner => owner.Value, owner => shape.NumberOf(listed.LevelsOf(owner.Key)))
            .Select(group => group.Order().ToArray()).OrderBy(group => group[0])];
    }

    private static Contributions OfSums(List<SummedRow> rows, int largest) => new(
        rows.TrueForAll(row => row.Contributors is not null) ? rows.Sum(row => row.Contributors) : null,
        [.. rows.SelectMany(row => row.WorstCase(largest)).OrderDescending().Take(largest)]);

    // A holding that lies in several cells is one contributor to their total.
    private Contributions OfRecords(SuperCell block, int largest)
    {
        List<int> met = [];
        foreach (var rows in RowsIn(block))
        {
            foreach (var (contributor, amount) in rows.Records)
            {
                if (decimal.IsNegative(sums[contributor]))
                {
                    met.Add(contributor);
                    sums[contributor] = 0;
                }

                sums[contributor] += amount;
            }
        }

        int? leader = met.Count == 0 ? null : met.MaxBy(contributor => sums[contributor]);
        PriorityQueue<decimal, decimal> top = new();
        foreach (int contributor in met)
        {
            if (top.Count < largest)
            {
                top.Enqueue(sums[contributor], sums[contributor]);
            }
            else
            {
                top.EnqueueDequeue(sums[contributor], sums[contributor]);
            }

            sums[contributor] = -1;
        }

        decimal[] sorted = [.. top.UnorderedItems.Select(item => item.Element).OrderDescending()];
        return new Contributions(met.Count, sorted) { Leader = leader };
    }

    // A parent with one child is that child under another label.
    private bool IsOneCell(SuperCell block) => block.CellCount(listed) == 1;

    private IEnumerable<RowDetails> RowsIn(SuperCell block) => block.Cells(listed).SelectMany(cell => cells[cell]);
}
