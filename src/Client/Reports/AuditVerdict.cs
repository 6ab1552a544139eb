using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;

namespace Shuttle.Client.Reports;

/// <summary>The headline of an audit.</summary>
/// <param name="isOfProof">Whether the verdicts are those that a proof shows.</param>
internal sealed class AuditVerdict(AuditRequest request, AuditResult audit, bool isOfProof)
{
    private readonly AuditQuestion asked = request.Question;
    private readonly int unprotected = request.Question.Unprotected(audit).Count();
    private readonly string hidden = TextSummary.Count(audit.Verdicts.Length, "hidden cell");

    public string Headline => request.Discloses(audit) switch
    {
        true => $"UNSAFE: {string.Join("; ", Findings())}.",
        null => $"UNDECIDED: {Gap()}.",
        false when IsConditional => "SAFE only if a reader thinks that a hidden count may be 0.",
        false => $"SAFE: no disclosure among {hidden}.",
    };

    public bool IsConditional => request.Discloses(audit) == false && asked.DependsOnHiddenZeros(audit);

    /// <summary>The headline, the number of cells with each verdict, and what a reader of those needs to know.</summary>
    public IEnumerable<string> Lines()
    {
        yield return Headline;
        yield return $"Disclosed exactly: {Count(Verdict.Disclosed):N0}. "
            + $"Narrower than their protection: {Count(Verdict.Narrow):N0}. "
            + (asked.Small is { } small ? $"Known to be {small} or fewer: {Count(Verdict.Small):N0}. " : "")
            + (asked.Insiders ? $"Known to an insider: {Count(Verdict.Insider):N0}. " : "")
            + $"Safe: {Count(Verdict.Safe):N0}. Undecided: {Count(Verdict.Undecided):N0}.";
        int secondary = audit.Verdicts.Count(verdict => verdict.IsUnsafe()) - unprotected - audit.Harmless.Length;
        if (audit.Harmless.Length > 0)
        {
            yield return $"Of those, {Are(audit.Harmless.Length, "cell")} in no table, and may be merely empty"
                + $"{(asked is { Small: not null, Problem.Amounts: null } ? " or are not small" : "")}. That breaks no rule.";
        }

        if (secondary > 0)
        {
            yield return secondary == 1
                ? "Of those disclosed, 1 is a secondary suppression, which needs no protection."
                : $"Of those disclosed, {secondary:N0} are secondary suppressions, which need no protection.";
        }

        const string Settle = "Say what a mark stands for with --suppressed '>0' or --suppressed '>=0'.";
        if (asked.Nonzero is { ZerosAreShown: true } && audit.IfNonzero is { Worse: [_, ..] worse })
        {
            yield return "The files show a 0, so a reader will take every hidden count to be at least 1. That worsens "
                + $"the verdict on {TextSummary.Count(worse.Length, "cell")}; the bounds below still allow 0.";
            yield return Settle;
        }
        else if (IsConditional)
        {
            yield return $"The files show no 0, so they do not tell whether zeros are hidden. {Settle}";
        }
    }

    private static string Are(int count, string noun) => $"{TextSummary.Count(count, noun)} {(count == 1 ? "is" : "are")}";

    private int Count(Verdict verdict) => audit.Verdicts.Count(found => found == verdict);

    private IEnumerable<string> Findings()
    {
        if (unprotected > 0)
        {
            yield return $"{unprotected:N0} of {hidden} {(unprotected == 1 ? "is" : "are")} not protected";
        }

        if (asked.Shown.Length > 0)
        {
            yield return $"{Are(asked.Shown.Length, "sensitive figure")} published in plain sight";
        }

        if (unprotected == 0 && request.Notes.Leaks.Length > 0)
        {
            yield return "the workbook holds numbers that it does not show";
        }

        if (unprotected == 0 && asked.Small is not null && audit.Groups.Length > 0)
        {
            yield return $"{TextSummary.Count(audit.Groups.Length, "group")} of hidden cells with a known, small total";
        }
    }

    private string Gap() => (Count(Verdict.Undecided), isOfProof) switch
    {
        (0, true) => "the proof does not cover every check of the policy",
        (0, false) => "the audit was stopped before it had made every check",
        (var count, true) => $"the proof does not settle {count:N0} of {hidden}",
        (var count, false) => $"{count:N0} of {hidden} could not be settled",
    };
}
