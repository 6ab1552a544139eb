using Shuttle.Tables.Model;
using Shuttle.Tables.Numerics;
using Shuttle.Tables.Proof;

namespace Shuttle.Tables.Bounds.Tactics;

/// <summary>
/// Halves the narrowest column's interval, and applies the equations one at a time in between. It uses no floating point, so it
/// serves small components whose coefficients are too large for a simplex method.
/// </summary>
internal sealed class Splitting : FaceSearch, ITactic
{
    private const int FirstNodes = 1000, Passes = 3;

    private readonly ImpliedEquation[] rows;
    private Box point;

    public Splitting(TacticContext context)
        : base(context) => rows = [.. Enumerable.Range(0, context.Part.Component!.Equations!.Length)
            .SelectMany(row => new[] { 1, -1 }, (row, sign) => ImpliedEquation.Of(context.Part.Component, [row], [sign])!)];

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
        var (best, narrowest) = (0, long.MaxValue);
        for (int j = 0; j < Context.Part.Cells.Length; j++)
        {
            long width = box.Upper[j] - box.Lower[j];
            (best, narrowest) = width > 0 && width < narrowest ? (j, width) : (best, narrowest);
        }

        return narrowest < long.MaxValue ? (best, box.Lower[best] + ((narrowest - 1) / 2)) : null;
    }

    protected override bool OfferPoint() => Context.Offer(point.Lower.ToArray());
}
