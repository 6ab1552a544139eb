using Shuttle.Tables.Bounds.Tactics;
using Shuttle.Tables.Proof;
using Shuttle.Tables.Proof.Checker;
using Shuttle.Tables.Running;

namespace Shuttle.Tables.Bounds.Certifying;

/// <summary>
/// Makes the derivations for a result. The search's notes are put to the checker. What that leaves rests on the lattice, an
/// earlier run or a solver's word, and is proven again by the tactics that show their work, within a budget.
/// </summary>
/// <param name="claimed">The first items of the result.</param>
internal sealed class Certifier(
    Problem problem, RestatedQuestion question, CellSelection claimed, ProofKind kind, RunContext context)
{
    /// <summary>Proving again may take this long, or as long as the search did.</summary>
    public static readonly TimeSpan MinBudget = TimeSpan.FromSeconds(10);

    private ProofDraft? recalled;

    private ProofCells Cells =>
        question.IsOpen ? ProofCells.Claimed : question.Problem.ListsSupport ? ProofCells.Possible : ProofCells.All;

    /// <summary>Starts the proof with the derivations of an earlier run that still hold, and gives what they show.</summary>
    public Derivations Recall(SavedBounds earlier)
    {
        recalled = Begin(claimed);
        SavedSteps.Replay(earlier, recalled, context.Stop);
        return recalled.Checked;
    }

    /// <param name="ledgers">The search's, if it came to one.</param>
    public Certificate Certify(BoundsResult result, PartLedgers? ledgers, TimeSpan searched)
    {
        context.Report(new Progress("checking the proof", 0));
        var items = result.Feasible == false ? result.Selection : claimed;
        var draft = result.Feasible == false || recalled is null ? Begin(items) : recalled;
        if (result.Feasible == false && draft.Scope.IsListed)
        {
            ShowDisagreement(draft);
        }

        Replay(draft, ledgers, question.PlaceOf);
        List<int> unproven = Unproven(draft, result);
        if (kind != ProofKind.Notes && !context.Stop.IsCancellationRequested
            && (result.Feasible == false ? !draft.Checked.Box.IsEmpty : unproven.Count > 0))
        {
            using var budget = CancellationTokenSource.CreateLinkedTokenSource(context.Stop);
            budget.CancelAfter(searched > MinBudget ? searched : MinBudget);
            ProveAgain(draft, result, unproven, result.Feasible == true ? ledgers?.Origin() : null, budget.Token);
        }

        var confirmed = new Intervals(result.Proven.Lower[..items.Count], result.Proven.Upper[..items.Count]);
        foreach (int item in Unproven(draft, result))
        {
            var (lower, upper) = draft.Checked.Bounds(item);
            confirmed.Include(item, lower);
            confirmed.Include(item, upper);
        }

        return new Certificate(Cells, confirmed, result.Feasible == false && draft.Checked.Box.IsEmpty, draft.Text());
    }

    private ProofDraft Begin(CellSelection items)
    {
        var draft = new ProofDraft(new ProofScope(problem, Cells, items, question.Problem), problem.Shape);
        draft.Try(new ProofStep.Propagate());
        if (kind != ProofKind.Linear && draft.Scope.IsListed && Decomposition.Of(question.Problem) is not null)
        {
            draft.Try(new ProofStep.Formulas());
        }

        return draft;
    }

    private static List<int> Unproven(ProofDraft draft, BoundsResult result) =>
        [.. Enumerable.Range(0, draft.Scope.Quantities.Length).Where(item =>
            draft.Checked.Bounds(item) is var (lower, upper)
            && (lower < result.Proven.Lower[item] || upper > result.Proven.Upper[item]))];

    // Two published tables that give one total different values: the entries of one under it, less those of the other.
    private static void ShowDisagreement(ProofDraft draft)
    {
        var shape = draft.Scope.Problem.Shape;
        if (!draft.Checked.Box.IsEmpty && Additivity.Check(draft.Scope.Problem) is { } disagreement)
        {
            int[] first = [.. disagreement.Entries(shape, disagreement.First).Select(draft.Sum)];
            int[] second = [.. disagreement.Entries(shape, disagreement.Second).Select(draft.Sum)];
            draft.Combine([.. first, .. second], [.. first.Select(_ => 1), .. second.Select(_ => -1)]);
        }

        draft.Try(new ProofStep.Propagate());
    }

    /// <param name="placeOf">Each claimed item's place among the ledgers', if it has one.</param>
    private void Replay(ProofDraft draft, PartLedgers? ledgers, Func<int, int?> placeOf)
    {
        if (ledgers is null)
        {
            return;
        }

        var translators = Array.ConvertAll(ledgers.Division.Parts, part => new PartTranslator(draft, ledgers.Division, part));

        // A super-cell is the sum of its parts, which start from what is published of it, and in the end give its bounds.
        void Link()
        {
            for (int item = 0; item < draft.Scope.Quantities.Length && draft.Scope.IsListed; item++)
            {
                if (draft.Scope.Quantities[item] is < 0 and var block && placeOf(item) is { } found)
                {
                    int[] parts = [.. ledgers.Items.Places(found).Select(place => ~translators[place.Part].Quantity(place.Column))
                        .Where(sum => sum >= 0)];
                    draft.Combine([~block, .. parts], [1, .. parts.Select(_ => -1)]);
                }
            }
        }

        try
        {
            Link();
            foreach (var part in ledgers.Parts)
            {
                foreach (var notes in part.Notes.Where(notes => kind != ProofKind.Linear || notes[0].Rule < Rule.Collapse))
                {
                    translators[part.Number].Replay(notes);
                }
            }

            Link();
        }
        catch (ProofException)
        {
            // The proof has as many sums as a checker will take.
        }
    }

    private void ProveAgain(ProofDraft draft, BoundsResult result, List<int> unproven, Difference? table, CancellationToken stop)
    {
        // Places in the question are cells and then blocks, so in order they make a selection.
        var (asked, restated) = (question.Selection, question.Problem);
        var items = unproven.Where(item => question.PlaceOf(item) is not null).ToLookup(item => question.PlaceOf(item)!.Value);
        int[] places = [.. items.Select(group => group.Key).Order()];
        var selection = new CellSelection(
            [.. places.Where(place => place < asked.Cells.Length).Select(place => asked.Cells[place])],
            [.. places.Where(place => place >= asked.Cells.Length).Select(place => asked.Blocks[place - asked.Cells.Length])]);
        RangeGoal?[] needs = [.. places.Select(place => items[place].First())
            .Select(item => RangeGoal.TwoValues with { Within = (result.Proven.Lower[item], result.Proven.Upper[item]) })];
        ReducedProblem? reduced;
        try
        {
            var box = question.IsOpen ? null : CellBox.Capping(restated, draft.Checked.Box.Cells.Copy());
            reduced = box is null ? null : ReducedProblem.Of(restated, box, null, stop, result.Feasible == false);
        }
        catch (Exception error) when (error is OperationCanceledException or InputException)
        {
            return;
        }

        if (reduced is null && !question.IsOpen)
        {
            return;
        }

        var ledgers = new PartLedgers(question.Asking(selection), reduced, needs, keepsTables: false);
        if (table is not null && restated.Observed is null)
        {
            ledgers.Begin(table);
        }

        var needed = kind == ProofKind.Full ? Derivation.Rule : Derivation.Rows;
        var tactics = Array.FindAll(TacticKind.All, tactic => tactic.Derivation >= needed);
        ledgers.Work(tactics, context with { Stop = stop }, takesNotes: true);
        Replay(draft, ledgers, item => Array.BinarySearch(places, question.PlaceOf(item) ?? -1) is >= 0 and var i ? i : null);
        var reached = ledgers.HasTable ? ledgers.Items.Sum(part => ledgers.Parts[part].Ledger.Reached) : null;
        bool IsOutside(int i) => needs[i]!.Within is var (lower, upper) && (reached.Lower[i] < lower || reached.Upper[i] > upper);
        if (reached is not null && (result.Feasible == false || Enumerable.Range(0, needs.Length).Any(IsOutside)))
        {
            throw new InvalidOperationException("A checked table contradicts a bound that was taken on trust.");
        }
    }
}
