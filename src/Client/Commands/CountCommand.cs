using System.CommandLine;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;

namespace Shuttle.Client.Commands;

internal sealed class CountCommand : AnalysisCommand
{
    private readonly Option<string?> method;
    private readonly SamplerOptions sampler;

    public CountCommand()
        : base(
            "count", "Count the tables that fit, exactly or by sampling.", "shuttle count examples/abortion.csv --margins all-3")
    {
        method = Command.Text(
            "--method",
            "auto|exact|sis",
            "Default: auto, which is exact where that is forecast to be cheap, and otherwise sampled.");
        sampler = new SamplerOptions(Command, 100_000, importance: true, precision: true);
        AddCommonOptions("text|json|csv|html");
    }

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        var chosen = (SearchMethod)(parsed.Choice(method) ?? 0);
        parsed.Forbid("is for --method sis", chosen == SearchMethod.Exact ? sampler.ImportanceOnly : []);
        return new CountAnalysis(loaded.Problem, chosen, sampler.ReadForEstimate(parsed, loaded.Problem));
    }
}
