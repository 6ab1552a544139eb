namespace Shuttle.Client.Commands;

internal sealed class CountOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> method = command.Text(
        "--method", "auto|exact|sis", "Default: auto, which is exact where that is forecast to be cheap, and otherwise sampled.");
    private readonly SamplerOptions sampler = new(command, 100_000, importance: true, precision: true);

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var chosen = (SearchMethod)(parsed.Choice(method) ?? 0);
        parsed.Forbid("is for --method sis", chosen == SearchMethod.Exact ? sampler.ImportanceOnly : []);
        return CountRequest.For(ProblemLoader.Load(source), chosen, sampler.Read(parsed));
    }
}
