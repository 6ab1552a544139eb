namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>New moves for some requirements, in place of their old ones.</summary>
internal sealed record Replacement(int[] Requirements, Move[][] Covers);

/// <summary>
/// A <i>cover</i> for each requirement: moves that meet it, and whatever they ask in turn. The secondary cells are the candidates
/// that some cover moves. No cover depends on another, so any can be replaced, and the pattern stays safe.
/// </summary>
internal sealed class Pattern
{
    private readonly SuppressionTable table;
    private readonly List<Move>[] covers;

    // For each cell, a requirement for every move of its cover that touches the cell.
    private readonly List<int>?[] users;

    /// <param name="covers">For the first requirements, and empty for one that has none yet.</param>
    public Pattern(SuppressionTable table, Move[][] covers)
    {
        (this.table, users, Uses) = (table, new List<int>?[table.CellCount], new int[table.CellCount]);
        this.covers = Array.ConvertAll(table.Requirements, _ => new List<Move>());
        for (int need = 0; need < covers.Length; need++)
        {
            Array.ForEach(covers[need], move => Add(need, move));
        }
    }

    /// <summary>For each cell, how many moves of covers touch it.</summary>
    public int[] Uses { get; }

    /// <summary>Of the secondary cells.</summary>
    public double Weight { get; private set; }

    public int[] Secondaries() => [.. Enumerable.Range(0, Uses.Length).Where(cell => Uses[cell] > 0 && table.IsCandidate(cell))];

    public Move[][] Covers() => Array.ConvertAll(covers, cover => cover.ToArray());

    public List<Move> CoverOf(int need) => covers[need];

    /// <summary>The requirements whose covers touch a cell. They may repeat.</summary>
    public List<int> UsersOf(int cell) => users[cell] ??= [];

    public void Add(int need, Move move)
    {
        covers[need].Add(move);
        foreach (int cell in move.Cells)
        {
            UsersOf(cell).Add(need);
            Weight += Uses[cell]++ == 0 ? table.Weights[cell] : 0;
        }
    }

    /// <summary>The present covers of some requirements.</summary>
    public Replacement Snapshot(int[] needs) => new(needs, Array.ConvertAll(needs, need => covers[need].ToArray()));

    /// <summary>Takes away the covers of some requirements, and gives what would put them back.</summary>
    public Replacement Remove(int[] needs)
    {
        var removed = Snapshot(needs);
        foreach (int need in needs)
        {
            foreach (int cell in covers[need].SelectMany(move => move.Cells))
            {
                users[cell]!.RemoveAt(users[cell]!.LastIndexOf(need));
                Uses[cell]--;
                Weight -= Uses[cell] == 0 ? table.Weights[cell] : 0;
            }

            covers[need].Clear();
        }

        return removed;
    }

    /// <returns>What would undo it.</returns>
    public Replacement Apply(Replacement replacement)
    {
        var undoing = Remove(replacement.Requirements);
        foreach (var (need, cover) in replacement.Requirements.Zip(replacement.Covers))
        {
            Array.ForEach(cover, move => Add(need, move));
        }

        return undoing;
    }

    /// <summary>Applies a replacement unless it adds weight.</summary>
    public void Offer(Replacement replacement)
    {
        double before = Weight;
        var undoing = Apply(replacement);
        if (Weight > before + (table.WeightStep / 2))
        {
            Apply(undoing);
        }
    }
}
