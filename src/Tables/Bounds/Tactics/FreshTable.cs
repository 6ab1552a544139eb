namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Mends a rounded real table of a large sparse component. Where moves are long, as among cells suppressed at random, such a
/// table differs from the last in most cells and serves many goals. Some are steered towards.
/// </summary>
internal sealed class FreshTable(TacticContext context) : ITactic
{
    // Steps of the search for each column, and columns for each goal that is steered towards.
    private const int TriesPerColumn = 40_000, ColumnsPerWish = 50;

    public Outcome Pursue(Attempt attempt)
    {
        if (context.Mender is not { } mender)
        {
            return Outcome.Unsuited;
        }

        context.Count("freshTables");
        var (box, wished) = (context.Ledger.Proven.Copy(), context.Ledger.Proven.Copy());
        long[] table = mender.Guess(box, context.Random);
        Goal[] open = attempt.Goal.IsAnyTable ? [] : [.. context.Ledger.OpenGoals()];
        context.Random.Shuffle<Goal>(open);
        foreach (var goal in open.DistinctBy(goal => goal.Column).Take(1 + (table.Length / ColumnsPerWish)))
        {
            (goal.Upper ? wished.Lower : wished.Upper)[goal.Column] = context.Ledger.Aim(goal);
            table[goal.Column] = Math.Clamp(table[goal.Column], wished.Lower[goal.Column], wished.Upper[goal.Column]);
        }

        // Only the end of the run cuts this short: a table that is half mended is worth nothing.
        if (mender.Mend(table, box, wished, (1L + attempt.Round) * TriesPerColumn * table.Length, context.Random, context.Stop))
        {
            context.Offer(table);
        }

        return context.Conclude(attempt);
    }
}
