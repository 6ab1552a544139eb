using Shuttle.Tables.Bounds.Dealing;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Repairs a witness of an earlier release by dealing again one variable of each tabulation that it breaks. The other
/// variables stay as they are, and so does the goal's cell.
/// </summary>
internal sealed class Redealing(TacticContext context) : ITactic
{
    // How many choices of variables are tried.
    private const int Tries = 4;

    private readonly Redeal redeal = new(context);

    // Those that the last table examined broke. As a rule they are the new ones, which break every old witness.
    private Tabulation[] broken = [];

    public Outcome Pursue(Attempt attempt)
    {
        var near = Redeal.Whole(attempt.Near!);
        long value = Math.Min(Redeal.CountIn(near, attempt.Goal.Column), context.Ledger.Aim(attempt.Goal));
        bool isUseful = value > context.Ledger.Reached.Side(attempt.Goal) && near.Amounts.Min() >= 0;
        for (int tries = 0; isUseful && tries < Tries && context.IsOpen(attempt); tries++)
        {
            broken = broken.Length == 0 || tries == Tries - 1 ? context.Grid.Broken(near) : broken;
            if (Repair(near, attempt.Goal, value, tries) is { } table && context.Walk.Offer(attempt.Goal, table))
            {
                context.Count("witnessesRepaired");
                break;
            }
        }

        return context.Conclude(attempt, Outcome.Exhausted);
    }

    private Difference? Repair(Difference near, Goal goal, long value, int choice)
    {
        Difference? table = near;
        for (List<Tabulation> left = [.. broken.Where(tabulation => tabulation.Axes.Length > 0)]; left.Count > 0;)
        {
            int[] candidates = [.. left.SelectMany(tabulation => tabulation.Axes).CountBy(axis => axis.Variable)
                .OrderByDescending(uses => uses.Value).Select(uses => uses.Key)];
            int variable = candidates[choice % candidates.Length];
            left.RemoveAll(tabulation => Array.Exists(tabulation.Axes, axis => axis.Variable == variable));

            // Each level trades people with the commonest, whose own sums then follow.
            int[] levels = context.Grid.Levels[variable];
            int commonest = near.Numbered.CountBy(j => levels[j]).MaxBy(uses => uses.Value).Key;
            foreach (int level in Enumerable.Range(0, context.Part.Shape.LevelCount(variable)).Except([commonest]))
            {
                table = table is null ? null : redeal.Run(table, new Split(variable, level, [commonest]), goal, value);
            }
        }

        return table;
    }
}
