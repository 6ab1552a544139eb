using Shuttle.Tables.Model;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>New moves for some demands, in place of their old ones.</summary>
internal sealed record Replacement(int[] Demands, Move[][] Covers);

/// <summary>
/// A <i>cover</i> for each demand: moves that meet it, and whatever they ask in turn. The secondary cells are the candidates that
/// some cover moves. No cover depends on another, so any can be replaced, and the pattern stays safe.
/// </summary>
internal sealed class Pattern
{
    private readonly SuppressionTable table;
    private readonly List<Move>[] covers;

    // For each cell, a demand for every move of its cover that touches the cell.
    private readonly List<int>?[] users;

    /// <param name="covers">For the first demands, and empty for one that has none yet.</param>
    public Pattern(SuppressionTable table, Move[][] covers)
    {
        (this.table, users, Uses) = (table, new List<int>?[table.CellCount], new int[table.CellCount]);
        this.covers = Array.ConvertAll(table.Demands, _ => new List<Move>());
        for (int demand = 0; demand < covers.Length; demand++)
        {
            Array.ForEach(covers[demand], move => Add(demand, move));
        }
    }

    /// <summary>For each cell, how many moves of covers touch it.</summary>
    public int[] Uses { get; }

    /// <summary>Of the secondary cells.</summary>
    public double Weight { get; private set; }

    public int[] Secondaries() =>
        [.. Enumerable.Range(0, Uses.Length).Where(cell => Uses[cell] > 0 && table.Roles[cell] == CellRole.Candidate)];

    public Move[][] Covers() => Array.ConvertAll(covers, cover => cover.ToArray());

    public List<Move> CoverOf(int demand) => covers[demand];

    /// <summary>The demands whose covers touch a cell. They may repeat.</summary>
    public List<int> UsersOf(int cell) => users[cell] ??= [];

    public void Add(int demand, Move move)
    {
        covers[demand].Add(move);
        foreach (int cell in move.Cells)
        {
            UsersOf(cell).Add(demand);
            Weight += Uses[cell]++ == 0 ? table.Weights[cell] : 0;
        }
    }

    /// <summary>Takes away the covers of some demands, and gives what would put them back.</summary>
    public Replacement Remove(int[] demands)
    {
        var removed = new Replacement(demands, Array.ConvertAll(demands, demand => covers[demand].ToArray()));
        foreach (int demand in demands)
        {
            foreach (var move in covers[demand])
            {
                foreach (int cell in move.Cells)
                {
                    users[cell]!.RemoveAt(users[cell]!.LastIndexOf(demand));
                    Weight -= --Uses[cell] == 0 ? table.Weights[cell] : 0;
                }
            }

            covers[demand].Clear();
        }

        return removed;
    }

    /// <returns>What would undo it.</returns>
    public Replacement Apply(Replacement replacement)
    {
        var undoing = Remove(replacement.Demands);
        foreach (var (demand, cover) in replacement.Demands.Zip(replacement.Covers))
        {
            Array.ForEach(cover, move => Add(demand, move));
        }

        return undoing;
    }

    /// <summary>Applies a replacement unless it adds weight.</summary>
    public void Offer(Replacement replacement)
    {
        double before = Weight;
        if (Apply(replacement) is var undoing && Weight > before + (table.WeightStep / 2))
        {
            Apply(undoing);
        }
    }
}
