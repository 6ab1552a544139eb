using Shuttle.Client.Commands;
using Shuttle.Client.Reports;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Disclosure.Policy;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Support;

/// <summary>Audits files with the command's own options and report, in this process.</summary>
internal static class Releases
{
    public static ProblemSource Source(params IEnumerable<string> arguments)
    {
        var command = new System.CommandLine.Command("audit");
        var options = new ProblemOptions(command);
        return options.Source(command.Parse([.. arguments])).Quiet();
    }

    /// <summary>The report in some format, or the message of a refusal.</summary>
    public static string Report(ProblemSource source, ReportFormat format = ReportFormat.Text)
    {
        try
        {
            var settings = new AuditSettings(new DisclosurePolicy()) { Sharp = false };
            var request = AuditRequest.For(ProblemLoader.Load(source), settings, Here.Threads());
            var facts = new RunFacts(1, 0, 0, []) { Notes = request.Notes };
            using var text = new MemoryStream();
            AuditReport.Of(request, request.Run(Here.Threads()), facts).Write(format, text);
            return System.Text.Encoding.UTF8.GetString(text.ToArray());
        }
        catch (InputException refusal)
        {
            return refusal.Message;
        }
    }

    public static bool IsBareSafe(ProblemSource source) => Report(source).Contains("\nSAFE:", StringComparison.Ordinal);

    /// <summary>Each hidden cell with its bounds, or the message of a refusal.</summary>
    public static string Bounds(ProblemSource source)
    {
        try
        {
            var (asked, result) = Audits.Run(source);
            string Shown(double end) => double.IsFinite(end) ? $"{end / (asked.Problem.Amounts?.Scale ?? 1)}" : "";
            return result.Feasible == false ? "no table" : string.Join(' ', result.Verdicts.Select((_, item) =>
                $"{asked.Name(item)}={Shown(result.Bounds.Lower(item))}"
                + (result.Bounds.Lower(item) == result.Bounds.Upper(item) ? "" : $"..{Shown(result.Bounds.Upper(item))}")));
        }
        catch (InputException refusal)
        {
            return refusal.Message;
        }
    }
}
