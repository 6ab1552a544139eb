using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// For each open goal, the multipliers that have bounded it best so far. The dual of one cell is often optimal for others too,
/// and then gives their face without a linear program.
/// </summary>
internal sealed class DualPool(Ledger ledger)
{
    private readonly Dictionary<Goal, (long[] Multipliers, double Bound)> best = [];
    private ConstraintMatrix? matrix;

    /// <summary>Null unless some dual gives the goal's proven bound.</summary>
    public ImpliedEquation? BestFor(Goal goal) =>
        best.TryGetValue(goal, out var dual) && dual.Bound < (goal.Sign * ledger.Proven.Side(goal)) + 1
            ? ImpliedEquation.Of(matrix!, dual.Multipliers)
            : null;

    /// <summary>Takes an equation that the ledger has been given, with the multipliers that made it.</summary>
    public void Add(ConstraintMatrix source, long[] multipliers, ImpliedEquation equation)
    {
        matrix = source;
        double slack = (double)equation.Slack(ledger.Proven);
        foreach (var goal in ledger.OpenGoals())
        {
            double size = goal.Sign * (double)equation.Coefficient(goal.Column);
            double bound = (goal.Sign * ledger.Proven.Side(goal with { Upper = !goal.Upper })) + (slack / size);
            if (size > 0 && bound < (goal.Sign * ledger.Proven.Side(goal)) + 1
                && (!best.TryGetValue(goal, out var other) || bound < other.Bound))
            {
                best[goal] = (multipliers, bound);
            }
        }
    }
}
