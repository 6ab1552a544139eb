using Shuttle.Tables.Bounds;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Reports;

/// <summary>The bounds that a proof has shown.</summary>
internal sealed class VerifyReport(Problem problem, BoundsResult result, RunFacts facts) : BoundsReport(problem, result, facts)
{
    protected override string Method => "verify";

    protected override IEnumerable<string> Grounds() => ["The proof is valid: every step was checked in integers."];
}
