using Shuttle.Tables.Bounds.Dealing;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Gathers the people of a cell's smallest entry into the cell. Each step deals two levels of one variable again for everyone,
/// in favour of the choices that bring those people nearer. The table fits after every step, so even an attempt that falls
/// short leaves a good witness. It needs no linear program, and no matrix of all the sums.
/// </summary>
internal sealed class Gathering(TacticContext context) : ITactic
{
    // The log-odds in favour of coming one variable nearer.
    private const double Pull = 8;

    // Other people change at this rate too, which makes room for later steps.
    private const double Restlessness = 0.2;

    private readonly CellGrid grid = context.Grid;
    private readonly Redeal redeal = new(context, Restlessness);

    public Outcome Pursue(Attempt attempt)
    {
        var (goal, ledger) = (attempt.Goal, context.Ledger);
        if (goal.Column >= grid.CellCount)
        {
            return Outcome.Exhausted;
        }

        if (!context.Walk.Reach(goal))
        {
            context.Walk.Offer(goal, Gather(attempt));
        }

        if (!ledger.IsOpen(goal))
        {
            context.Walk.Spread(goal, ledger.Reached.Side(goal), attempt.Stop);
        }

        return context.Conclude(attempt);
    }

    // Sweeps over the variables until as many as the effort allows have brought no one nearer.
    private Difference Gather(Attempt attempt)
    {
        int target = attempt.Goal.Column;
        int smallest = grid.EntriesOf(target).Index().MinBy(entry => grid.Entries.Upper[entry.Item]).Index;
        var axes = grid.Tabulations[smallest].Axes;
        var table = Redeal.Whole(attempt.Near!);
        IEnumerable<int> Strays() => table.Numbered.Where(j => j != target && grid.ShareEntry(axes, j, target));
        bool GoesOn() =>
            Redeal.CountIn(table, target) < context.Ledger.Aim(attempt.Goal) && !attempt.Stop.IsCancellationRequested;
        int[] variables = [.. Enumerable.Range(0, grid.Shape.Rank)];
        for (long sweep = 0, idle = 0, nearest = long.MaxValue; idle < attempt.Effort && GoesOn(); sweep++)
        {
            context.Random.Shuffle(variables.AsSpan());
            foreach (int variable in variables)
            {
                // The entry's own variables trade its farthest people for nearer ones from outside. That is seldom needed.
                int[] levels = grid.Levels[variable];
                bool trades = sweep > 0 && Array.Exists(axes, axis => axis.Variable == variable);
                int[] others = [.. (trades ? table.Numbered : Strays()).Select(j => levels[j]).Except([levels[target]])];
                foreach (int other in others.TakeWhile(_ => GoesOn()))
                {
                    double usual = Strays().Select(j => grid.Distance(j, target)).DefaultIfEmpty(1).Average() - 0.5;
                    double Liking(int j) => -Pull * (grid.ShareEntry(axes, j, target) ? grid.Distance(j, target) : usual);
                    var split = new Split(variable, levels[target], [other]);
                    table = redeal.Run(table, split, attempt.Goal, Redeal.CountIn(table, target), Liking) ?? table;
                }
            }

            long distance = Strays().Sum(j => Redeal.CountIn(table, j) * grid.Distance(j, target));
            idle += distance < nearest ? 0 : 1;
            nearest = Math.Min(nearest, distance);
        }

        return table;
    }
}
