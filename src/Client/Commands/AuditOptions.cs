using Shuttle.Tables.Disclosure.Audit;

namespace Shuttle.Client.Commands;

internal sealed class AuditOptions(Command command) : IRequestOptions
{
    private readonly PolicyOptions policy = new(command);
    private readonly Option<bool> fail = command.Flag("--fail-on-disclosure", "Exit with code 5 if anything is unsafe.");
    private readonly Option<string?> method = command.Text(
        "--method",
        "verdict|sharp",
        $"Stop work on a cell once its verdict is known (the default where over {AuditQuestion.SmallRelease} "
            + "cells are hidden), or go on to sharp bounds.");
    private readonly Option<string[]> cells = command.Repeated(
        "--cells",
        "CELLS",
        "Audit only these: small, nonzero, or a cell or super-cell. Default: all that was not published exactly.");
    private readonly EvidenceOptions evidence = new(command);

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var settings = new AuditSettings(policy.Read(parsed))
        {
            Cells = parsed.GetValue(cells) ?? [],
            Sharp = parsed.Choice(method) is { } choice ? choice == 1 : null,
            Files = evidence.Files(parsed),
            From = evidence.From(parsed),
            DrawsRelease = format == ReportFormat.Html,
        };
        var loaded = ProblemLoader.Load(policy.Columns(parsed).ApplyTo(source));
        return AuditRequest.For(loaded, settings, context) with { FailOnDisclosure = parsed.GetValue(fail) };
    }

    public void NameFiles(ParseResult parsed, JobFileNames names) => evidence.NameFiles(parsed, names);
}
