using Shuttle.Tables.Inference.Sampling;
using Shuttle.Tables.Inference.Sampling.Chains;

namespace Shuttle.Client.Commands;

/// <summary>The options of anything that draws at random.</summary>
internal sealed class SamplerOptions(Command command, long defaultSamples, bool importance, bool precision)
{
    private readonly Option<string?> samples = command.Text(
        "--samples",
        "N",
        $"How many draws to make. Default: {defaultSamples:N0}{(precision ? ", or fewer for a large table" : "")}.");
    private readonly Option<string?> seed =
        command.Text("--seed", "N", "The same seed gives the same result. Default: one is drawn and reported.");
    private readonly Option<string?>? wantedError = precision
        ? command.Text(
            "--precision", "ERROR", "For sis: draw until the standard error (of p, or of log10 of the count) is this small.")
        : null;

    private readonly Option<string?>? proposal = importance
        ? command.Text(
            "--proposal",
            "fitted|uniform|hypergeometric",
            "For sis: the fitted proposal (the default), or one of Chen, Dinwoodie and Sullivant (2006).")
        : null;

    private readonly Option<string?>? intervals = importance
        ? command.Text(
            "--intervals", "auto|shuttle|lp|ip", "For sis: how each cell's interval is found. Default: auto, the quickest.")
        : null;

    private readonly Option<string?>? paths = importance
        ? command.Text(
            "--paths",
            "N",
            "For sis: make each draw from N paths that are resampled on the way, which steadies the weights of large tables. "
                + "Default: 1, or for a count or test as many as its weights need.")
        : null;

    public Option[] ImportanceOnly => [.. new[] { wantedError, proposal, intervals, paths }.OfType<Option>()];

    public SamplingSettings Read(ParseResult parsed) => new(parsed.Whole(seed, 0, long.MaxValue / 2), parsed.Whole(samples))
    {
        Precision = wantedError is null ? null : parsed.Positive(wantedError, below: 1),
        Paths = paths is null ? null : (int?)parsed.Whole(paths, 1, SamplingOptions.MaxPaths),
        Proposal = (Proposal)(proposal is null ? 0 : parsed.Choice(proposal) ?? 0),
        Intervals = (IntervalMethod)(intervals is null ? 0 : parsed.Choice(intervals) ?? 0),
    };
}

/// <summary>The options of Markov chains.</summary>
internal sealed class ChainCommandOptions(Command command)
{
    private readonly Option<string?> moves = command.Text(
        "--moves",
        "local|global",
        "For chains: a Markov basis, or whole tables cell by cell. Default: local if a basis is at hand.");
    private readonly Option<string?> basis =
        command.Text("--basis", "FILE", "For chains: local moves from a 4ti2 file, with cells in the order of the table's rows.");
    private readonly Option<string?> chains = command.Text("--chains", "N", "How many chains share the draws. Default: 4.");
    private readonly Option<string?> thin = command.Text("--thin", "N", "For chains: steps from one draw to the next.");
    private readonly Option<string?> burnIn =
        command.Text("--burn-in", "N", "Draws that each chain throws away first. Default: a tenth, from 500 to 5,000.");
    private readonly Option<string?> scale =
        command.Text("--scale", "V", "For global moves: the scaling factor, between 0 and 1. Default: tuned during burn-in.");

    public Option Basis => basis;

    public Option[] All => [moves, basis, chains, thin, burnIn, scale];

    public ChainOptions Read(ParseResult parsed, LoadedProblem loaded)
    {
        bool? global = parsed.Choice(moves) is { } choice ? choice == 1 : parsed.GetValue(scale) is null ? null : true;
        parsed.Forbid(global == true ? "is for local moves" : "is for global moves", global == true ? basis : scale);
        return new ChainOptions
        {
            Global = global,
            Basis = MoveFile.Read(parsed.File(basis), loaded),
            Chains = (int)(parsed.Whole(chains, 1, 256) ?? 4),
            Thin = (int?)parsed.Whole(thin, 1, 10_000_000),
            BurnIn = parsed.Whole(burnIn, 0, 1_000_000_000),
            Scale = parsed.Positive(scale, below: 1),
        };
    }
}
