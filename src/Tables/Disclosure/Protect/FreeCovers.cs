using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Linked;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Disclosure.Protect;

/// <summary>
/// Covers that need no secondary cell, taken from the witnesses of an audit. Under densely linked tables most small cells of the
/// joint table are safe already. The audit shows that quickly by editing records, where the search for moves has long sums to
/// keep.
/// </summary>
internal static class FreeCovers
{
    /// <summary>Whether the tables tie all variables together, so that one clique is the whole joint table.</summary>
    public static bool Suit(JointTable joint, JointCells small) =>
        joint is { Cliques.Length: 1, IsPartial: false, Shape.IsGrid: true }
            && small.Cells.Length >= Tuning.MinCellsForFreeCovers;

    /// <param name="audit">Of the small cells, with only the primary figures hidden.</param>
    public static Replacement Find(
        AuditQuestion audit, JointTable joint, JointCells small, SuppressionTable table, RunContext context)
    {
        var found = Search(audit, context);
        var tables = found.Evidence.Revisions();
        var sums = SumsInOrder(table, joint.CellCount);
        var lessTruth = Difference.Of(joint.Observed).Negated();
        List<(int Number, Move Move)> covers = [];
        foreach (var (item, cell) in audit.Hidden.Cells.Index().TakeWhile(_ => !context.Stop.IsCancellationRequested))
        {
            if (small.RequirementOf(cell) is not { } number || !audit.GoalOf(item)
                .IsMetBy(found.Reached.Lower[item], found.Reached.Upper[item]))
            {
                continue;
            }

            var need = table.Requirements[number];
            var change = Difference.Sum([tables[found.Evidence.Highest[item]].Since(null), lessTruth]);
            if (MoveOf(change, joint, sums, table) is { } move && move.Reach(need) is var (down, up) && need.IsMetBy(down, up)
                && !Array.Exists(move.Cells, table.IsCandidate))
            {
                covers.Add((number, move));
            }
        }

        context.Count("freeCovers", covers.Count);
        return new Replacement([.. covers.Select(cover => cover.Number)], [.. covers.Select(cover => new[] { cover.Move })]);
    }

    // It counts turns and not seconds, on one thread, so that every run finds the same witnesses.
    private static BoundsResult Search(AuditQuestion audit, RunContext context)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
        long closed = -1, idleTurns = 0;
        void StopWhenIdle(Progress progress)
        {
            idleTurns = progress.Done == closed ? idleTurns + 1 : 0;
            closed = progress.Done;
            context.Report(progress);
            if (idleTurns > Tuning.MaxIdleTurns)
            {
                stop.Cancel();
            }
        }

        var alone = context with { Runner = new ThreadRunner(1), Stop = stop.Token, Report = StopWhenIdle };
        return new SharpBounds(audit.Problem, audit.Hidden, alone, keepTables: true)
        {
            Needs = [.. Enumerable.Range(0, audit.Hidden.Count).Select(audit.GoalOf)],
            IsRepeatable = true,
        }.Run();
    }

    // Each cell that is not a base cell, after its parts, with the relation that gives it.
    private static List<(int Cell, Equation Relation)> SumsInOrder(SuppressionTable table, int baseCellCount)
    {
        bool[] isKnown = [.. Enumerable.Range(0, table.CellCount).Select(cell => cell < baseCellCount)];
        List<(int, Equation)> sums = [];
        for (int before = -1; before < sums.Count;)
        {
            before = sums.Count;
            foreach (var relation in table.Relations)
            {
                if (Array.FindAll(relation.Columns, cell => !isKnown[cell]) is [var cell])
                {
                    isKnown[cell] = true;
                    sums.Add((cell, relation));
                }
            }
        }

        return sums;
    }

    // Null if it uses a cell that the clique leaves out.
    private static Move? MoveOf(
        Difference change, JointTable joint, List<(int Cell, Equation Relation)> sums, SuppressionTable table)
    {
        var clique = joint.Cliques[0];
        long[] amounts = new long[table.CellCount];
        foreach (var (levels, amount) in change.Cells(joint.Shape))
        {
            if (!clique.Shape.TryNumber(Array.ConvertAll(clique.Variables, v => levels[v]), out int cell))
            {
                return null;
            }

            amounts[cell] += amount;
        }

        foreach (var (cell, relation) in sums)
        {
            long others = 0;
            for (int term = 0; term < relation.Columns.Length; term++)
            {
                others += relation.Coefficient(term) * amounts[relation.Columns[term]];
            }

            amounts[cell] = -others / relation.Coefficient(Array.IndexOf(relation.Columns, cell));
        }

        var changed = SparseTable.FromDense(amounts);
        return changed.Cells.Length == 0 ? null : Move.Along(changed.Cells, changed.Counts, table);
    }
}
