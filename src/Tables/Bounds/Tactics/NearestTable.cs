using Shuttle.Tables.Model;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// A small integer program around a known table: the least change that takes a column further, over only the rows that the
/// change comes to touch. In a census tract those are a few blocks. Where there is no such table, the same rows prove it.
/// </summary>
internal sealed class NearestTable(Desk desk) : FaceSearch(desk), ITactic
{
    // In arithmetic operations: some tens of milliseconds.
    private const double FirstWork = 2e7;

    private NearestPoint<EvenCosts>? point;
    private long[] origin = [];
    private Revision? root;

    public Outcome Pursue(Attempt attempt)
    {
        if (point is null || root != Desk.Ledger.Origin)
        {
            (root, origin) = (Desk.Ledger.Origin, Desk.Columns(Desk.Ledger.Origin));
            point = new(Desk.Part.Component!.Equations!, Desk.Part.Component.EveryRow(), origin);
        }

        void Start()
        {
            var near = Desk.Ledger.BestFor(attempt.Goal) is { } best && best != root ? best : attempt.Near;
            int[] watched = attempt.Goal.IsAnyTable ? [.. Enumerable.Range(0, origin.Length)] : [attempt.Goal.Column];
            point.Start(near?.Since(root) ?? Difference.None, watched, new EvenCosts((uint)Desk.Random.NextBits()));
            point.Work = FirstWork * attempt.Effort * attempt.Effort;
        }

        Start();
        Descend(attempt, long.MaxValue);
        if (Desk.IsOpen(attempt) && !attempt.Goal.IsAnyTable && Desk.Ledger.Gap(attempt.Goal) > 1)
        {
            Start();
            Climb(attempt, long.MaxValue);
        }

        return Desk.Conclude(attempt);
    }

    protected override SimplexStatus Solve(Box box, CancellationToken stop) => point!.Solve(box, stop);

    protected override ImpliedEquation? Certificate()
    {
        var (component, (rows, multipliers)) = (Desk.Part.Component!, point!.Conflict);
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
            change.Add(j, j < Desk.Part.Cells.Length ? (long)Math.Round(point[j]) - origin[j] : 0);
        }

        return Desk.Offer(new Revision(root, change.Build()));
    }
}
