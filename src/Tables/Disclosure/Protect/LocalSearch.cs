using Shuttle.Kernels;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Publishes a few secondary cells, covers again the requirements that used them, and keeps the result unless it weighs more.
/// </summary>
internal sealed class LocalSearch(
    SuppressionTable table, Pattern pattern, MoveFinder finder, MoveChooser chooser, RandomStream random)
{
    private readonly CoverBuilder builder = new(table, chooser);

    // Cells that the same requirements use tend to stand or fall together.
    private readonly HashSet<int[]> triedInVain = new(SequenceComparer<int>.Instance);

    /// <summary>The replacements that were kept, in order.</summary>
    public List<Replacement> Kept { get; } = [];

    /// <summary>Tries once to do without each of some cells, dearest first, until so much more work is spent.</summary>
    public void Prune(IEnumerable<int> cells, double work, CancellationToken stop)
    {
        double end = finder.Spent + work;
        foreach (int cell in cells.OrderByDescending(cell => table.Weights[cell]))
        {
            if (finder.Spent >= end || stop.IsCancellationRequested)
            {
                return;
            }

            int[] users = [.. pattern.UsersOf(cell).Order()];
            if (!chooser.ProgramsAreSlow || triedInVain.Add(users))
            {
                Try([cell], bans: true, combines: true);
            }
        }
    }

    /// <summary>Tries to do without some cells that a walk from one of these meets, along moves and relations.</summary>
    public void Perturb(int[] starts)
    {
        List<int> cells = [Any(starts)];
        chooser.Noise = random.NextDouble();
        for (int wanted = 1 << random.Next(4), steps = 0, at = cells[0]; cells.Count < wanted && steps < 40; steps++)
        {
            int[] near = Array.FindAll(Neighbours(at), other => pattern.Uses[other] > 0);
            at = near.Length == 0 || random.Next(4) == 0 ? Any(cells) : Any(near);
            if (table.IsCandidate(at) && !cells.Contains(at))
            {
                cells.Add(at);
            }
        }

        bool bans = cells.Count == 1 || random.Next(2) == 0;
        Try(cells, bans, combines: bans && random.Next(2) == 0);
    }

    private T Any<T>(IReadOnlyList<T> items) => items[random.Next(items.Count)];

    // The cells of a move or of a relation through a cell.
    private int[] Neighbours(int cell)
    {
        var users = pattern.UsersOf(cell);
        int[] rows = table.Matrix.Column(cell).Rows;
        if (random.Next(2) == 0 && users.Count > 0)
        {
            return Any(pattern.CoverOf(Any(users))).Cells;
        }

        return rows.Length > 0 ? table.Relations[Any(rows)].Columns : [];
    }

    /// <param name="bans">Whether the first cell must be published.</param>
    /// <param name="combines">Whether the old moves may be combined so that they leave the first cell alone.</param>
    private void Try(List<int> cells, bool bans, bool combines)
    {
        int[] needs = [.. cells.SelectMany(pattern.UsersOf).Distinct()];
        finder.Spent += 1000 + (200 * needs.Length);
        if (needs.Length is 0 or > Tuning.MaxReopened)
        {
            return;
        }

        chooser.Retries = 0;
        chooser.MaxWeight = pattern.Weight + (table.WeightStep / 2);
        var undoing = pattern.Remove(needs);
        finder.Spent += 100 * undoing.Covers.Sum(cover => cover.Sum(move => move.Cells.Length));
        chooser.Spares = combines && chooser.ProgramsAreSlow ? Avoiding(cells[0], undoing.Covers) : [];
        finder.Allow(cells[0], !bans);

        // Large requirements go first as a rule, since their moves serve the small ones too.
        if (builder.CoverAll(pattern, needs, need => need.Size * (0.5 + random.NextDouble())))
        {
            Kept.Add(pattern.Snapshot(needs));
        }
        else
        {
            pattern.Apply(undoing);
        }

        finder.Allow(cells[0], true);
        chooser.Spares = [];
    }

    // The moves of some covers that leave a cell alone, and combinations of two others in which it cancels.
    private Move[] Avoiding(int cell, Move[][] covers)
    {
        var moves = covers.SelectMany(cover => cover).Distinct().ToLookup(move => move.Touches(cell));
        Move[] through = [.. moves[true]];
        random.Shuffle<Move>(through);
        Move[] combined = [.. through.Take(Tuning.MaxPivots)
            .SelectMany((pivot, i) => through.Skip(i + 1).Select(move => move.Cancelling(cell, pivot, table))).OfType<Move>()];
        finder.Spent += 100 * combined.Sum(move => move.Cells.Length);
        return [.. moves[false], .. combined];
    }
}
