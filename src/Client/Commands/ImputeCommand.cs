using System.CommandLine;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Inference.Imputation;
using Shuttle.Tables.Inference.Sampling.Chains;
using Shuttle.Tables.Model;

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

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        var problem = loaded.Problem;
        string? spec = parsed.GetValue(fit);
        var model = spec?.Trim().ToLowerInvariant() switch
        {
            null or "saturated" when problem.Shape.Rank == 1 => null,
            null when problem.Kind == TableKind.Genotypes => null,
            null when problem.Margins.Length > 0 && problem.Kind == TableKind.Counts =>
                Array.ConvertAll(problem.Margins, margin => new Margin(margin.Variables)),
            null => MarginSpec.Parse("all-1", problem.Shape),
            "saturated" => MarginSpec.Parse($"all-{problem.Shape.Rank}", problem.Shape, "--fit"),
            _ => MarginSpec.Parse(spec!, problem.Shape, "--fit"),
        };
        var chosen = parsed.GetValue(cells) is [_, ..] specs ? CellSelection.Parse(specs, problem) : new CellSelection([], []);
        return new ImputeAnalysis(
            problem,
            model,
            ReadPrior(parsed),
            chosen,
            sampler.Read(parsed, ChainOptions.MostSamples),
            chains.Read(parsed, loaded))
        {
            EmitsTables = parsed.GetValue(tables) is not null,
        };
    }

    private Prior? ReadPrior(ParseResult parsed)
    {
        string[] parts = parsed.GetValue(prior)?.ToLowerInvariant().Split([':', ','], StringSplitOptions.TrimEntries) ?? [];
        double[] numbers = [
            .. parts.Skip(1).Select(part => double.TryParse(part, out double value) && value is > 1e-18 and < 1e18 ? value : 0)];
        return (parts, numbers) switch
        {
            ([], _) => null,
            (["gamma", ..], [>= 0.1 and var shape, > 0 and var rate]) => new Prior(shape, rate),
            (["uniform", ..], [> 0 and var upper]) => new Prior(1, 0, upper),
            _ =>
                throw OptionValues.Wrong(
                    prior,
                    parsed.GetValue(prior)!,
                    "gamma:SHAPE,RATE with a shape of 0.1 or more and a positive rate, or uniform:UPPER"),
        };
    }
}
