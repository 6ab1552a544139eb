using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// A small integer program around a known table: the least change that takes a column further, over only the rows that the
/// change comes to touch. In a census tract those are a few blocks. Where there is no such table, the same rows prove it.
/// </summary>
internal sealed class NearestTable(TacticContext context) : FaceSearch(context), ITactic
{
    // In arithmetic operations: some tens of milliseconds.
    private const double FirstWork = 2e7;

    private NearestPoint<EvenCosts>? point;
    private long[] origin = [];
    private Revision? root;

    public Outcome Pursue(Attempt attempt)
    {
        if (point is null || root != Context.Ledger.Origin)
        {
            root = Context.Ledger.Origin;
            origin = Context.Columns(Context.Ledger.Origin);
            point = new(Context.Part.Component!.Equations!, Context.Part.Component.EveryRow(), origin);
        }

        void Start()
        {
            var near = Context.Ledger.BestFor(attempt.Goal) is { } best && best != root ? best : attempt.Near;
            int[] watched = attempt.Goal.IsAnyTable ? [.. Enumerable.Range(0, origin.Length)] : [attempt.Goal.Column];
            point.Start(near?.Since(root) ?? Difference.None, watched, new EvenCosts((uint)Context.Random.NextBits()));
            point.Work = FirstWork * attempt.Effort * attempt.Effort;
        }

        Start();
        Descend(attempt, long.MaxValue);
        if (Context.IsOpen(attempt) && !attempt.Goal.IsAnyTable && Context.Ledger.Gap(attempt.Goal) > 1)
        {
            Start();
            Climb(attempt, long.MaxValue);
        }

        return Context.Conclude(attempt);
    }

    protected override SimplexStatus Solve(Box box, CancellationToken stop) => point!.Solve(box, stop);

    protected override ImpliedEquation? Certificate()
    {
        var (component, (rows, multipliers)) = (Context.Part.Component!, point!.Conflict);
        return ImpliedEquation.Of(
            component, rows, Multipliers.Rounded(multipliers, component.EveryRow().LargestEntry, origin.Length, Limits.Count));
    }

    // Prefers a column that is narrow, and that the point must move far to round.
    protected override (int Column, double Value)? ChooseBranch(Box box)
    {
        var (best, bestScore) = (0, 0.0);
        foreach (int j in point!.Basic)
        {
            double score = Fractionality(point[j], box.Lower[j], box.Upper[j]) / (1 + box.Upper[j] - box.Lower[j]);
            (best, bestScore) = score > bestScore ? (j, score) : (best, bestScore);
        }

        return bestScore > 0 ? (best, point[best]) : null;
    }

    protected override bool OfferPoint()
    {
        var change = new DifferenceBuilder();
        foreach (int j in point!.Moved)
        {
            change.Add(j, j < Context.Part.Cells.Length ? (long)Math.Round(point[j]) - origin[j] : 0);
        }

        return Context.Offer(new Revision(root, change.Build()));
    }
}
