using Shuttle.Kernels;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Gives back a few secondary cells, covers again the demands that used them, and keeps the result unless it weighs more.
/// </summary>
internal sealed class LocalSearch(
    SuppressionTable table, Pattern pattern, Router router, CoverBuilder builder, RandomStream random)
{
    private const int MostDemands = 300;

    /// <summary>The replacements that were kept, in order.</summary>
    public List<Replacement> Kept { get; } = [];

    /// <inheritdoc cref="Router.Spent"/>
    public double Spent => router.Spent;

    /// <summary>Tries to do without one cell.</summary>
    public void GiveBack(int cell) => Try([cell], bans: true);

    /// <summary>Tries to do without some cells that a walk from one of these meets, along moves and relations.</summary>
    public void Shake(int[] starts)
    {
        (int cell, builder.Noise) = (Any(starts), random.NextDouble());
        List<int> cells = [cell];
        for (int wanted = 1 << random.Next(4), steps = 0, at = cell; cells.Count < wanted && steps < 40; steps++)
        {
            var (users, rows) = (pattern.UsersOf(at), table.Matrix.Column(at).Rows);
            int[] near = Array.FindAll(
                random.Next(2) == 0 && users.Count > 0 ? Any(pattern.CoverOf(Any(users))).Cells
                    : rows.Length > 0 ? table.Relations[Any(rows)].Columns : [],
                other => pattern.Uses[other] > 0);
            at = near.Length == 0 || random.Next(4) == 0 ? Any(cells) : Any(near);
            cells.AddRange(table.Roles[at] == CellRole.Candidate && !cells.Contains(at) ? [at] : []);
        }

        Try(cells, bans: cells.Count == 1 || random.Next(2) == 0);
    }

    private T Any<T>(IReadOnlyList<T> items) => items[random.Next(items.Count)];

    private void Try(List<int> cells, bool bans)
    {
        int[] demands = [.. cells.SelectMany(pattern.UsersOf).Distinct()];
        router.Spent += 1000 + (200 * demands.Length);
        if (demands.Length is 0 or > MostDemands)
        {
            return;
        }

        // Large demands go first as a rule, since their moves serve the small ones too.
        Array.Sort(Array.ConvertAll(demands, demand => -table.Demands[demand].Size * (0.5 + random.NextDouble())), demands);
        builder.Retries = 0;
        double limit = pattern.Weight + (table.WeightStep / 2);
        var undoing = pattern.Remove(demands);
        router.Allow(cells[0], !bans);
        if (Array.TrueForAll(demands, demand => builder.Cover(pattern, demand) is null && pattern.Weight <= limit))
        {
            Kept.Add(new Replacement(demands, Array.ConvertAll(demands, demand => pattern.CoverOf(demand).ToArray())));
        }
        else
        {
            pattern.Apply(undoing);
        }

        router.Allow(cells[0], true);
    }
}
