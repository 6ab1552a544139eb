namespace Shuttle.Client.Commands;

internal sealed class SampleOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> method =
        command.Text("--method", "sis|mcmc", "Independent weighted draws (the default), or Markov chains.");
    private readonly Option<string?> target =
        command.Text("--target", "hypergeometric|uniform", "The distribution to draw from. Default: hypergeometric.");
    private readonly Option<bool> resample =
        command.Flag("--resample", "For sis: give unweighted tables, resampled from ten times as many draws.");
    private readonly SamplerOptions sampler = new(command, SampleRequest.UsualSamples, importance: true, precision: false);
    private readonly ChainCommandOptions chains = new(command);

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        bool byChains = parsed.Choice(method) == 1;
        parsed.Forbid(byChains ? "is for --method sis" : "is for --method mcmc", byChains ? sampler.ImportanceOnly : chains.All);
        var loaded = ProblemLoader.Load(source);
        return SampleRequest.For(
            loaded,
            byChains ? SearchMethod.Mcmc : SearchMethod.Sis,
            (Target)(parsed.Choice(target) ?? 0),
            sampler.Read(parsed),
            parsed.GetValue(resample),
            chains.Read(parsed, loaded));
    }
}
