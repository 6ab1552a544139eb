using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Sharp;

// A witness of an earlier release shows which bounds can be reached together, which is most of the work of finding one.
internal sealed partial class Sharpener
{
    private int repairsMade = 4;
    private int repairsFailed;

    // First by moving its largest cells, and else afresh on the face of the bounds that it reaches.
    private void Repair(SparseTable stale)
    {
        long[] near = stale.ToDense(ledger.Proven.Count);
        Goal[] reached = Array.FindAll(wanted, goal => near[goal.Column] == ledger.ProvenBound(goal) && IsOpen(goal));
        if (reached.Length == 0 || !solvers.CanRound || solvers.IsTight || repairsFailed > 2 * repairsMade)
        {
            return;
        }

        var (rounder, face) = (solvers.RounderFor(ledger.Proven, stop), ledger.Proven.Copy());
        Array.ForEach(reached, goal => face.Tighten(goal.Column, near[goal.Column], near[goal.Column]));
        bool Finishes() => rounder.Round(random, stop) is { } table && Offer(table);
        if ((rounder.BeginNear(near, ledger.Proven, stop) && Finishes()) || (rounder.Begin(face, stop) && Finishes()))
        {
            Count("witnessesRepaired");
            repairsMade++;
        }
        else
        {
            repairsFailed++;
        }
    }
}
