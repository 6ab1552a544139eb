using Shuttle.Tables.Model;
using Shuttle.Tables.Numerics;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Mends a rounded real table of a large sparse component. Where moves are long, as among cells suppressed at random, such a
/// table differs from the last in most cells and serves many goals. Some are steered towards.
/// </summary>
internal sealed class FreshTable(Desk desk) : ITactic
{
    private const long TriesPerColumn = 40_000;
    private const int ColumnsPerWish = 50;

    private Mender? mender;

    public Outcome Pursue(Attempt attempt)
    {
        if (desk.Imbalance is null)
        {
            return Outcome.Unsuited;
        }

        mender ??= new Mender(desk.Imbalance);
        desk.Count("freshTables");
        var (box, wished) = (desk.Ledger.Proven.Copy(), desk.Ledger.Proven.Copy());
        long[] table = mender.Guess(box, desk.Random);
        Goal[] open = attempt.Goal.IsAnyTable ? [] : [.. desk.Ledger.OpenGoals()];
        desk.Random.Shuffle<Goal>(open);
        foreach (var goal in open.DistinctBy(goal => goal.Column).Take(1 + (table.Length / ColumnsPerWish)))
        {
            (goal.Upper ? wished.Lower : wished.Upper)[goal.Column] = desk.Ledger.Aim(goal);
            table[goal.Column] = Math.Clamp(table[goal.Column], wished.Lower[goal.Column], wished.Upper[goal.Column]);
        }

        // Only the end of the run cuts this short: a table that is half mended is worth nothing.
        if (mender.Mend(table, box, wished, TriesPerColumn * table.Length * (1 + attempt.Round), desk.Random, desk.Stop))
        {
            desk.Offer(table);
        }

        return desk.Conclude(attempt);
    }
}
