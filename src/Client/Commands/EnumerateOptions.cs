namespace Shuttle.Client.Commands;

internal sealed class EnumerateOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> limit = command.Text("--limit", "N", "Stop after N tables.");

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context) =>
        EnumerateRequest.For(ProblemLoader.Load(source), parsed.Whole(limit, 1));
}
