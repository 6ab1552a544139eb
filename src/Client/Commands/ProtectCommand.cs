using System.CommandLine;
using Shuttle.Client.Terminal;
using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Model;
using Shuttle.Tables.Running;

namespace Shuttle.Client.Commands;

internal sealed class ProtectCommand : AnalysisCommand
{
    private readonly Option<string?> output, cost, tables;
    private readonly Option<string[]> fixedCells;
    private readonly Option<bool> chooseMargins;
    private readonly SafetyOptions safety;
    private readonly ProofOption proof;
    private ProtectInput input = null!;

    public ProtectCommand()
        : base(
            "protect",
            "Hide the further cells that keep small ones safe, and write a table that can be published.",
            "shuttle protect examples/visits.csv --small 2 --output published.csv")
    {
        output = Command.Text(
            "--output", "FILE", "The table to publish, as .csv or .xlsx. For a .jj file, another, which is as confidential.");
        safety = new SafetyOptions(Command);
        cost =
            Command.Text("--cost", "value|cells", "What hiding a cell costs. Default: a JJ file's own costs, or else the value.");
        fixedCells =
            Command.Repeated("--fixed", "CELL", "Never hide this cell or total, such as sex=f; or with totals, any total.");
        tables =
            Command.Text("--tables", "SPEC", "Publish these linked tables, such as [age,sex][age,area], and not the whole one.");
        chooseMargins = Command.Flag("--choose-margins", "Publish no cells, but as many margins as leave every small cell safe.");
        proof = new ProofOption(Command);
        AddCommonOptions("text|json|csv|html", reportOption: "--report");
    }

    protected override bool ExtrasComeFirst => true;

    protected override LoadedProblem Load(ProblemSource source) => (input = new ProtectInput(source)).Loaded;

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        string extension = Path.GetExtension(parsed.GetValue(output) ?? "").ToLowerInvariant();
        if (extension is ".json" or ".html" or ".xls" or ".tsv"
            || (input.Jj is null ? extension is ".jj" : extension is ".csv" or ".xlsx"))
        {
            throw new InputException(
                $"--output is the protected table, so name a {(input.Jj is null ? ".csv or .xlsx" : ".jj")} "
                + "file; --report FILE is for the report");
        }

        if (parsed.GetValue(output) is not null && Array.Find(
            loaded.Problem.Shape.Variables, variable =>
                Array.Exists(variable.Levels, level => HeadedRows.IsTotal(level))) is { } odd)
        {
            throw new InputException(
                $"{Names.Quote(odd.Name)} has a level that a reader would take for its total; rename that level");
        }

        if (parsed.GetValue(proof.Option) is { } path && (loaded.Problem.Amounts is not null || ProofOption.IsVipr(path)))
        {
            throw new InputException("--proof: protect writes proofs for counts, and not in VIPR format");
        }

        if (parsed.GetValue(chooseMargins))
        {
            parsed.Forbid("is for hiding cells, and does not go with --choose-margins", cost, tables, fixedCells);
            return MarginsAnalysis.Of(input, safety.Rules(parsed));
        }

        return new ProtectRequest(safety.Rules(parsed))
        {
            Cost = (CostKind?)parsed.Choice(cost),
            Tables = parsed.GetValue(tables),
            Fixed = parsed.GetValue(fixedCells) ?? [],
        }.Ask(input, default);
    }

    protected override Action<Analysis, AnalysisResult>? PrepareExtras(ParseResult parsed, string[] taken)
    {
        if (parsed.GetValue(output) is not { } path || path == "-")
        {
            return parsed.GetValue(chooseMargins) && parsed.GetValue(output) is null && parsed.GetValue(proof.Option) is null
                ? null
                : throw new InputException(
                    "name the protected table's file with --output FILE; standard output is for the report");
        }

        var (file, writeProof) = (new OutputFile(output.Name, path, taken), proof.Prepare(parsed, [.. taken, path]));
        return (analysis, result) =>
        {
            // A JJ file holds every true value, and its statuses tell primary cells from secondary ones.
            var target = input.Jj is null ? file : OutputFile.Confidential(output.Name, path, taken);
            var publisher = new Publisher(input, safety.Rules(parsed), target) { WriteProof = writeProof };
            if (result is ProtectResult { Secondaries: not null } pattern)
            {
                publisher.Publish((ProtectAnalysis)analysis, pattern);
            }
            else if (result is MarginsResult { Chosen: [_, ..] } margins)
            {
                publisher.Publish((MarginsAnalysis)analysis, margins);
            }
        };
    }
}
