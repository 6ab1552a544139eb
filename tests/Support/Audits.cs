using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Audit;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Support;

/// <summary>Audits files as the command does, but in this process.</summary>
internal static class Audits
{
    /// <exception cref="InputException">Where the command exits with 2.</exception>
    public static (AuditQuestion Asked, AuditResult Result) Run(
        ProblemSource source, DisclosurePolicy policy = null, bool? sharp = null)
    {
        var request = AuditRequest.For(ProblemLoader.Load(source), new(policy ?? new()) { Sharp = sharp }, Here.Threads());
        return (request.Question, request.Run(Here.Threads()));
    }

    public static string Name(this AuditQuestion asked, int item) =>
        string.Join(',', asked.Hidden.BlockOf(item, asked.Problem.Shape).Labels(asked.Problem.Shape));
}
