using Shuttle.Tables.Model;

namespace Shuttle.Tables.Bounds.Sharp;

// Witnesses for large sparse components, such as those of suppressed releases, where every solver is slow.
internal sealed partial class Sharpener
{
    private const long TriesPerColumn = 40_000;
    private const int ColumnsPerWish = 50;

    // Fresh tables in a row that were not found, or settled nothing.
    private int idleTables;

    /// <summary>
    /// Where a verdict is all that is wanted, a small change to a known table usually gives it. False if it is worth looking
    /// again, once the other workers have seen what was found.
    /// </summary>
    private bool LookNearby(Goal[] goals, SparseTable known)
    {
        for (List<Goal> open = [.. goals]; open.Count > 0 && solvers.ShortMoves is { } moves;)
        {
            long[] table = known.ToDense(ledger.Proven.Count);
            open = moves.Push(table, ledger.Proven, open.Where(IsOpen), random);
            Offer(table);
        }

        if (idleTables >= 2 || goals.Count(IsOpen) <= goals.Length / 8)
        {
            Array.ForEach(goals, goal => TryMending(goal, known, -1));
        }

        if (idleTables >= 2 || !goals.Any(IsOpen) || solvers.Mender is not { } mender)
        {
            return true;
        }

        int before = wanted.Count(IsOpen);
        MakeAfresh(mender);
        idleTables = wanted.Count(IsOpen) < before ? 0 : idleTables + 1;
        return false;
    }

    // Where moves are long, a table made afresh differs in most cells and serves many goals. Some are steered towards.
    private void MakeAfresh(Mender mender)
    {
        Count("freshTables");
        var (table, wished) = (mender.Guess(ledger.Proven, random), ledger.Proven.Copy());
        Goal[] open = [.. wanted.Where(IsOpen)];
        random.Shuffle<Goal>(open);
        foreach (var goal in open.DistinctBy(goal => goal.Column).Take(table.Length / ColumnsPerWish))
        {
            var (j, value) = (goal.Column, ledger.NextAim(goal));
            (goal.Upper ? wished.Lower : wished.Upper)[j] = value;
            table[j] = Math.Clamp(table[j], wished.Lower[j], wished.Upper[j]);
        }

        if (mender.Mend(table, ledger.Proven, wished, TriesPerColumn * table.Length, random, stop))
        {
            Offer(table);
        }
    }

    // The first table starts from a real one. A later one starts from a known table with the goal's column moved ever further.
    private void TryMending(Goal goal, SparseTable? known, int round)
    {
        if (!IsOpen(goal) || (goal.Column >= 0 && known is null) || solvers.Mender is not { } mender)
        {
            return;
        }

        long[] table = goal.Column < 0 ? mender.Guess(ledger.Proven, random) : known!.ToDense(ledger.Proven.Count);
        long tries = round < 0 ? 100_000 : (goal.Column < 0 ? TriesPerColumn * table.Length : 1_000_000) << Math.Min(round, 20);
        var box = ledger.Proven.Copy();
        for (long step = 1; IsOpen(goal); step *= 2)
        {
            if (goal.Column >= 0)
            {
                long value = ledger.ReachedBound(goal) + (goal.Sign * Math.Min(step, ledger.Gap(goal)));
                table[goal.Column] = box.Lower[goal.Column] = box.Upper[goal.Column] = value;
            }

            if (!mender.Mend(table, box, box, tries, random, stop) || !Offer(table))
            {
                return;
            }
        }
    }
}
