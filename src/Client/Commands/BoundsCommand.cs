using System.CommandLine;
using Shuttle.Client.Reports;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Bounds;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Client.Commands;

internal sealed class BoundsCommand : AnalysisCommand
{
    private readonly Option<string?> method, witness;
    private readonly StateOptions state;
    private readonly Option<string[]> cells;
    private readonly ProofOption proof;

    public BoundsCommand()
        : base(
            "bounds",
            "Find the least and greatest count that each cell can have.",
            "shuttle bounds examples/czech.csv --margins '[BF][ABCE][ADE]' --cells small")
    {
        method = Command.Text(
            "--method",
            "sharp|shuttle|lp",
            "Sharp integer bounds (the default), the generalized shuttle's, or those over real-valued tables.");
        cells = Command.Repeated(
            "--cells",
            "CELLS",
            "all (the default), nonzero, small (counts of 1 and 2), or a cell or super-cell such as sex=f,age=18-25|26-35.");
        state = new StateOptions(Command);
        witness = Command.Text(
            "--witness",
            "FILE",
            "Write the tables that reach the chosen cells' bounds, as JSON, or as CSV if FILE ends in .csv.");
        proof = new ProofOption(Command);
        AddCommonOptions("text|json|csv|html");
    }

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        var chosen = (BoundsMethod?)parsed.Choice(method)
            ?? (loaded.Problem.Amounts is null ? BoundsMethod.Sharp : BoundsMethod.Lp);
        if (loaded.Problem.Amounts is not null && chosen != BoundsMethod.Lp)
        {
            throw new InputException("--method: the table holds amounts, not counts, so its bounds are those of --method lp");
        }

        if (chosen != BoundsMethod.Sharp)
        {
            parsed.Forbid("needs --method sharp, the only one that finds tables", state.Save, state.From, witness, proof.Option);
        }

        var selection = CellSelection.Parse(parsed.GetValue(cells) ?? [], loaded.Problem);
        return new BoundsAnalysis(loaded.Problem, selection, chosen)
        {
            Proof = state.Keeping(parsed, proof.Kind(parsed, loaded.Problem, selection)),
            Earlier = state.Earlier(parsed, loaded.Problem),
            KeepTables = parsed.GetValue(witness) is not null,
        };
    }

    protected override Action<Analysis, AnalysisResult>? PrepareExtras(ParseResult parsed, string[] taken)
    {
        var writeState = state.Prepare(parsed, taken);
        string[] others = [.. taken, .. state.Paths(parsed)];
        var witnessFile = parsed.GetValue(witness) is { } path ? OutputFile.Confidential(witness.Name, path, others) : null;
        var writeProof = proof.Prepare(parsed, [.. others, .. witnessFile?.Paths ?? []]);
        return writeState is null && witnessFile is null && writeProof is null ? null : (analysis, result) =>
        {
            if (analysis is BoundsAnalysis asked && result is BoundsResult { Feasible: not false } found)
            {
                writeState?.Invoke(asked.StateAfter(found));
                bool asCsv = witnessFile?.Paths[0].EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ?? false;
                witnessFile?.Write(stream => new WitnessReport(asked.Problem, found).Write(stream, asCsv));
            }

            writeProof?.Invoke(analysis.Problem, (BoundsResult)result);
        };
    }
}
