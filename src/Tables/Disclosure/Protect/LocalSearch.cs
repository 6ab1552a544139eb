using Shuttle.Kernels;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Gives back a few secondary cells, covers again the requirements that used them, and keeps the result unless it weighs more.
/// </summary>
internal sealed class LocalSearch(
    SuppressionTable table, Pattern pattern, MoveFinder finder, CoverBuilder builder, RandomStream random)
{
    /// <summary>The replacements that were kept, in order.</summary>
    public List<Replacement> Kept { get; } = [];

    /// <summary>Tries to do without one cell.</summary>
    public void Unsuppress(int cell) => Try([cell], bans: true);

    /// <summary>Tries to do without some cells that a walk from one of these meets, along moves and relations.</summary>
    public void Perturb(int[] starts)
    {
        List<int> cells = [Any(starts)];
        builder.Noise = random.NextDouble();
        for (int wanted = 1 << random.Next(4), steps = 0, at = cells[0]; cells.Count < wanted && steps < 40; steps++)
        {
            var (users, rows) = (pattern.UsersOf(at), table.Matrix.Column(at).Rows);
            int[] near = Array.FindAll(
                random.Next(2) == 0 && users.Count > 0 ? Any(pattern.CoverOf(Any(users))).Cells
                    : rows.Length > 0 ? table.Relations[Any(rows)].Columns : [],
                other => pattern.Uses[other] > 0);
            at = near.Length == 0 || random.Next(4) == 0 ? Any(cells) : Any(near);
            cells.AddRange(table.IsCandidate(at) && !cells.Contains(at) ? [at] : []);
        }

        Try(cells, bans: cells.Count == 1 || random.Next(2) == 0);
    }

    private T Any<T>(IReadOnlyList<T> items) => items[random.Next(items.Count)];

    private void Try(List<int> cells, bool bans)
    {
        int[] needs = [.. cells.SelectMany(pattern.UsersOf).Distinct()];
        finder.Spent += 1000 + (200 * needs.Length);
        if (needs.Length is 0 or > Tuning.MaxReopened)
        {
            return;
        }

        // Large requirements go first as a rule, since their moves serve the small ones too.
        Array.Sort(Array.ConvertAll(needs, need => -table.Requirements[need].Size * (0.5 + random.NextDouble())), needs);
        builder.Retries = 0;
        double limit = pattern.Weight + (table.WeightStep / 2);
        var undoing = pattern.Remove(needs);
        finder.Allow(cells[0], !bans);
        if (Array.TrueForAll(needs, need => builder.Cover(pattern, need) is null && pattern.Weight <= limit))
        {
            Kept.Add(pattern.Snapshot(needs));
        }
        else
        {
            pattern.Apply(undoing);
        }

        finder.Allow(cells[0], true);
    }
}
