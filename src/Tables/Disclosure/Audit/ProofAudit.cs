using Shuttle.Tables.Bounds;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Tables.Disclosure.Audit;

/// <summary>The verdicts that follow from a checked proof alone. Whatever the proof does not show is undecided.</summary>
internal static class ProofAudit
{
    /// <param name="shown">The proof's bounds.</param>
    /// <param name="reachedIfNonzero">Its items' ranges in those of its tables that fit the question's nonzero reading.</param>
    public static AuditResult Of(AuditQuestion question, BoundsResult shown, Intervals? reachedIfNonzero)
    {
        if (shown.Feasible == false)
        {
            return new AuditResult(shown, [], []) { Feasible = false };
        }

        var (shape, hidden) = (question.Problem.Shape, question.Hidden);
        int?[] places =
            shown.Selection.PlacesOf(Enumerable.Range(0, hidden.Count).Select(item => hidden.BlockOf(item, shape)), shape);
        Intervals OfHidden(Intervals ranges, long lowerIfAbsent, long upperIfAbsent) => new(
            Array.ConvertAll(places, place => place is { } item ? ranges.Lower[item] : lowerIfAbsent),
            Array.ConvertAll(places, place => place is { } item ? ranges.Upper[item] : upperIfAbsent));
        var proven = OfHidden(shown.Proven, 0, Problem.Unbounded);
        AuditResult Judge(Intervals reached)
        {
            var bounds =
                shown with { Selection = hidden, Proven = proven, Reached = OfHidden(reached, long.MaxValue, long.MinValue) };
            Verdict[] verdicts = [.. Enumerable.Range(0, hidden.Count).Select(item => VerdictOf(question, bounds, item))];

            // A small sum makes each of its figures small, so only a sum of secondary figures can go unseen.
            bool mayLackGroups = question.Small is not null && question.Protections.Contains(null);
            var judged = new AuditResult(bounds, verdicts, [])
            {
                Feasible = shown.Feasible,
                MayLackGroups = mayLackGroups,
                Complete = shown.Feasible == true && !verdicts.Contains(Verdict.Undecided) && !mayLackGroups,
            };
            return JointItems.Excuse(question, judged, context: null);
        }

        var plain = Judge(shown.Reached);
        if (question.Nonzero is not { } reading
            || shown.Selection.PlacesOf(reading.Figures, shape).Any(place => place is { } item && shown.Proven.Upper[item] == 0))
        {
            return plain;
        }

        // Where the files show no 0, an unproven nonzero reading is a condition on the verdict, and no gap in it.
        var combined = reading.Combine(plain, Judge(reachedIfNonzero ?? Intervals.Empty(shown.Selection.Count)));
        return reading.ZerosAreShown ? combined : combined with { Complete = plain.Complete };
    }

    // A proof holds no audits of insiders.
    private static Verdict VerdictOf(AuditQuestion question, BoundsResult bounds, int item)
    {
        var verdict = question.GoalOf(item).Judge(bounds.Proven[item], bounds.Reached[item]);
        return verdict == Verdict.Safe && question.Insiders && question.Protections[item] is not null
            ? Verdict.Undecided
            : verdict;
    }
}
