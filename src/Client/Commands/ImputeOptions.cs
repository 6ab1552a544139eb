namespace Shuttle.Client.Commands;

internal sealed class ImputeOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> fit = command.Text(
        "--fit",
        "SPEC",
        "The log-linear model, written as for --margins, or saturated. Default: the known margins, "
            + "Hardy-Weinberg proportions, or all-1.");
    private readonly Option<string?> prior = command.Text(
        "--prior",
        "PRIOR",
        "gamma:SHAPE,RATE or uniform:UPPER, for every parameter. Default: a weak prior on the rates, which needs no baseline.");
    private readonly Option<string[]> cells = command.Repeated(
        "--cells", "CELLS", "Give the probability of each value for these: small, nonzero, all, or a cell or super-cell.");
    private readonly Option<string?> tables = command.Text("--tables", "FILE", "Write the imputed tables here, as CSV.");
    private readonly SamplerOptions sampler = new(command, ImputeRequest.UsualSamples, importance: false, precision: false);
    private readonly ChainCommandOptions chains = new(command);

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var loaded = ProblemLoader.Load(source);
        var request = ImputeRequest.For(
            loaded, parsed.GetValue(fit), parsed.GetValue(prior), parsed.GetValue(cells) ?? [], sampler.Read(parsed),
            chains.Read(parsed, loaded));
        return request with { EmitsTables = parsed.GetValue(tables) is not null };
    }

    public void NameFiles(ParseResult parsed, JobFileNames names) => names.Writes(null, tables.Name, parsed.GetValue(tables));
}
