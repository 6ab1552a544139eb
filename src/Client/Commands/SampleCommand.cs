using System.CommandLine;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Model;

namespace Shuttle.Client.Commands;

internal sealed class SampleCommand : AnalysisCommand
{
    private readonly Option<string?> method, target;
    private readonly Option<bool> resample;
    private readonly SamplerOptions sampler;
    private readonly ChainCommandOptions chains;

    public SampleCommand()
        : base(
            "sample",
            "Draw tables that fit, as a stream.",
            "shuttle sample examples/czech.csv --margins all-4 --samples 100 --resample --seed 1 --format csv")
    {
        method = Command.Text("--method", "sis|mcmc", "Independent weighted draws (the default), or Markov chains.");
        target = Command.Text("--target", "hypergeometric|uniform", "The distribution to draw from. Default: hypergeometric.");
        resample = Command.Flag("--resample", "For sis: give unweighted tables, resampled from ten times as many draws.");
        sampler = new SamplerOptions(Command, 1000, importance: true, precision: false);
        chains = new ChainCommandOptions(Command);
        AddCommonOptions("text|json|csv");
    }

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        bool byChains = parsed.Choice(method) == 1;
        parsed.Forbid(
            byChains ? "is for --method sis" : "is for --method mcmc",
            byChains ? [resample, .. sampler.ImportanceOnly] : chains.All);
        var sampling = byChains ? sampler.Read(parsed, ChainOptions.MaxSamples) : sampler.Read(parsed);
        return new SampleAnalysis(
            loaded.Problem, byChains ? SearchMethod.Mcmc : SearchMethod.Sis, (Target)(parsed.Choice(target) ?? 0), sampling)
        {
            Resample = parsed.GetValue(resample),
            Chains = chains.Read(parsed, loaded),
        };
    }
}
