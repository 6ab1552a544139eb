using Shuttle.Tables.Bounds;

namespace Shuttle.Client.Reports;

/// <summary>The bounds that a proof has shown.</summary>
internal sealed class VerifyReport(Problem problem, BoundsResult result, RunFacts facts) : BoundsReport(problem, result, facts)
{
    protected override string Method => "verify";

    protected override bool ListsUnused => true;

    protected override string Unfinished => "Stopped early: the proof was not checked to its end, so it confirms nothing.";

    public static new Report Of(Request request, AnalysisResult result, RunFacts facts) =>
        new VerifyReport(request.Problem, ((VerifyResult)result).Confirmed(), facts);

    protected override IEnumerable<string> Grounds() =>
        IsComplete ? ["The proof is valid: every step was checked in integers."] : [];
}
