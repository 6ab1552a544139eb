namespace Shuttle.Client.Commands;

internal sealed class CountOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> method = command.Text(
        "--method", "auto|exact|sis", "Default: auto, which is exact where that is forecast to be cheap, and otherwise sampled.");
    private readonly Option<string?> by = command.Text("--by", "VAR,...", "One count for each level of these.");
    private readonly SamplerOptions sampler = new(command, 100_000, importance: true, precision: true);

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var chosen = (SearchMethod)(parsed.Choice(method) ?? 0);
        parsed.Forbid("is for --method sis", chosen == SearchMethod.Exact ? sampler.ImportanceOnly : []);
        var loaded = ProblemLoader.Load(source with { By = parsed.List(by) });
        return loaded.Groups is null
            ? CountRequest.For(loaded, chosen, sampler.Read(parsed))
            : GroupCountRequest.For(loaded, chosen, sampler.Read(parsed));
    }
}
