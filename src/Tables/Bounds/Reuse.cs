using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds;

/// <summary>
/// Offers the tables of an earlier run to this one's ledgers. A table may fail in one part and still serve in others.
/// </summary>
internal static class Reuse
{
    public static void Tables(SavedBounds earlier, RestatedQuestion question, PartLedgers ledgers, RunContext context)
    {
        var tables = Evidence.Revisions(earlier.Witnesses, earlier.Tree);
        Dictionary<(Revision Table, int Part), Revision> pieces = [];
        Revision PieceOf(Revision table, int part)
        {
            Revision? piece;
            while (!pieces.TryGetValue((table, part), out piece))
            {
                table = table.Parent!;
            }

            return piece;
        }

        void Offer(Revision table, int part, Revision piece)
        {
            var ledger = ledgers.Parts[part].Ledger;

            // The first table is as a rule the ledger's own, and changes to that are the quickest to check.
            bool same = table == tables[0] && ledger.Origin is not null && piece.Since(ledger.Origin).Amounts.Length == 0;
            pieces[(table, part)] = same ? ledger.Origin! : piece;
            context.Count("witnessesReused", !ledger.NoTable && ledger.Offer(piece) ? 1 : 0);
        }

        foreach (var table in tables)
        {
            if (context.Stop.IsCancellationRequested)
            {
                return;
            }

            var step = table.Step.Renumbered(earlier.Problem.Shape, question.Problem.Shape);
            foreach (var (part, change) in table.Parent is null
                ? ledgers.SplitWhole(step).Index()
                : ledgers.Split(step).Select(pair => (pair.Key, pair.Value)))
            {
                Offer(table, part, new Revision(table.Parent is null ? null : PieceOf(table.Parent, part), change));
            }
        }

        // A witness that no longer fits still shows most of the way to its bound.
        for (int i = 0; i < earlier.Highest.Length; i++)
        {
            if (question.Problem.Shape.TryNumber(earlier.Problem.Shape.LevelsOf(earlier.Known![i]), out int cell)
                && Array.BinarySearch(question.Selection.Cells, cell) is >= 0 and var item
                && ledgers.Items.Places(item) is [var (part, column)])
            {
                ledgers.Parts[part].Stale[new Goal(column, true).Code] = PieceOf(tables[earlier.Highest[i]], part);
            }
        }
    }
}
