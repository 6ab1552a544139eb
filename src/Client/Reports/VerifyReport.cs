using Shuttle.Tables.Bounds;

namespace Shuttle.Client.Reports;

/// <summary>The bounds that a proof has shown.</summary>
internal sealed class VerifyReport(Problem problem, BoundsResult result, RunFacts facts) : BoundsReport(problem, result, facts)
{
    public const string Valid = "The proof is valid: every step was checked in integers.";

    protected override string Method => "verify";

    protected override bool ListsUnused => true;

    protected override string Unfinished => "Stopped early: the proof was not checked to its end, so it confirms nothing.";

    public static new Report Of(Request request, AnalysisResult result, RunFacts facts)
    {
        var verified = (VerifyResult)result;
        var bounds = verified.Confirmed();
        return verified.Audit is { } audit
            ? new AuditReport(((VerifyRequest)request).Audit!, audit, facts) { IsOfProof = true }
            : new VerifyReport(request.Problem, bounds, facts);
    }

    protected override IEnumerable<string> Grounds() => IsComplete ? [Valid] : [];
}
