using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Halves the narrowest column's interval, and applies the equations one at a time in between. It uses no floating point, so it
/// serves small components whose coefficients are too large for a simplex method.
/// </summary>
internal sealed class Splitting(TacticContext context) : FaceSearch(context), ITactic
{
    // The nodes of a first attempt, and the passes over the equations at each.
    private const int FirstNodes = 1000, Passes = 3;

    private readonly ImpliedEquation[] rows = [.. Enumerable.Range(0, context.Part.Component!.Equations!.Length)
        .SelectMany(row => new[] { 1, -1 }, (row, sign) => ImpliedEquation.Of(context.Part.Component, [row], [sign])!)];

    private Box point;

    public Outcome Pursue(Attempt attempt)
    {
        Descend(attempt, FirstNodes * attempt.Effort);
        return Context.Conclude(attempt);
    }

    // Once every cell is fixed, one pass more is a full check.
    protected override bool Narrow(CaseSplit cases)
    {
        for (int pass = 0; pass < Passes; pass++)
        {
            if (!Array.TrueForAll(rows, cases.Narrow))
            {
                return false;
            }
        }

        return ChooseBranch(cases.Box) is not null || Array.TrueForAll(rows, cases.Narrow);
    }

    protected override SimplexStatus Solve(Box box, CancellationToken stop)
    {
        point = box;
        return stop.IsCancellationRequested ? SimplexStatus.Unknown : SimplexStatus.Optimal;
    }

    protected override ImpliedEquation? Certificate() => null;

    protected override (int Column, double Value)? ChooseBranch(Box box)
    {
        long Width(int j) => box.Upper[j] - box.Lower[j];
        int best = Enumerable.Range(0, Context.Part.Cells.Length).MinBy(j => Width(j) > 0 ? Width(j) : long.MaxValue);
        return Width(best) > 0 ? (best, box.Lower[best] + ((Width(best) - 1) / 2)) : null;
    }

    protected override bool OfferPoint() => Context.Offer(point.Lower.ToArray());
}
