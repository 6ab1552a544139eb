using System.CommandLine;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling.Chains;

namespace Shuttle.Client.Commands;

internal sealed class ImputeCommand : AnalysisCommand
{
    private readonly Option<string?> fit, prior, tables;
    private readonly Option<string[]> cells;
    private readonly SamplerOptions sampler;
    private readonly ChainCommandOptions chains;

    public ImputeCommand()
        : base(
            "impute",
            "Find which values of each cell are likely, under a Poisson model.",
            "shuttle impute examples/czech.csv --margins all-4 --fit all-5 --cells small --seed 1")
    {
        fit = Command.Text(
            "--fit",
            "SPEC",
            "The log-linear model, written as for --margins, or saturated. Default: the known margins, "
                + "Hardy-Weinberg proportions, or all-1.");
        prior = Command.Text(
            "--prior",
            "PRIOR",
            "gamma:SHAPE,RATE or uniform:UPPER, for every parameter. Default: gamma:1,1 for "
                + "interactions, and nearly flat for the rest.");
        cells = Command.Repeated(
            "--cells", "CELLS", "Give the probability of each value for these: small, nonzero, all, or a cell or super-cell.");
        tables = Command.Text("--tables", "FILE", "Write the imputed tables here, as CSV.");
        sampler = new SamplerOptions(Command, 20_000, importance: false, precision: false);
        chains = new ChainCommandOptions(Command);
        AddCommonOptions("text|json|csv|html");
    }

    protected override Option<string?>? TablesFile => tables;

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded) => ImputeAnalysis.For(
        loaded.Problem,
        parsed.GetValue(fit),
        parsed.GetValue(prior),
        parsed.GetValue(cells) ?? [],
        sampler.Read(parsed, ChainOptions.MaxSamples),
        chains.Read(parsed, loaded)) with
    {
        EmitsTables = parsed.GetValue(tables) is not null,
    };
}
