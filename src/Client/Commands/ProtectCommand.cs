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

    // What the user gave, before it is adjusted for the loader.
    private ProblemSource given = null!;
    private InputFile? jj;
    private Draft? jjDraft;

    public ProtectCommand()
        : base(
            "protect",
            "Hide the further cells that keep small ones safe, and write a table that can be published.",
            "shuttle protect examples/visits.csv --small 2 --output published.csv")
    {
        output = Command.Text("--output", "FILE", "The table to publish: .csv or .xlsx, or for a .jj file, another.");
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

    private static RunContext Here => new(new ThreadRunner(Environment.ProcessorCount));

    protected override ProblemSource Adjust(ParseResult parsed, ProblemSource source) => given = source;

    // Here --margins names totals that may be hidden, so the loader must not take them as known.
    protected override LoadedProblem Load(ProblemSource source)
    {
        if (source.Matrix is not null || source.HardyWeinberg || source.Logistic is not null)
        {
            throw new InputException("protect takes a table, releases or a .jj file, and no --matrix or --model");
        }

        if (source is { Table: not (null or "-"), Margins: null, Releases: [], Rules.Hierarchies: [] }
            && InputFile.Open(source.Table) is var file
            && (source.Table.EndsWith(".jj", StringComparison.OrdinalIgnoreCase) || JjFile.Recognises(file, source.Reading)))
        {
            (jj, jjDraft) = (file, JjFile.ReadDraft(file, source.Reading));
            return new LoadedProblem(jjDraft.Known);
        }

        return ProblemLoader.Load(source.Table is null ? source : source with { Margins = "all-0" });
    }

    protected override Analysis Ask(ParseResult parsed, LoadedProblem loaded)
    {
        var rules = safety.Rules(parsed);
        string extension = Path.GetExtension(parsed.GetValue(output) ?? "").ToLowerInvariant();
        if (jj is null
            ? extension is ".jj" or ".json" or ".html" or ".xls"
            : extension is ".csv" or ".xlsx" or ".json" or ".html")
        {
            throw new InputException(
                $"--output is the table to publish, so name a {(jj is null ? ".csv or .xlsx" : ".jj")} file; --report FILE is for the report");
        }

        if (parsed.GetValue(proof.Option) is { } path && (loaded.Problem.Amounts is not null || ProofOption.IsVipr(path)))
        {
            throw new InputException("--proof: protect writes proofs for counts, and not in VIPR format");
        }

        if (parsed.GetValue(chooseMargins))
        {
            return ChooseMargins(parsed, loaded.Problem, rules);
        }

        var request = new ProtectRequest(rules)
        {
            Cost = (CostKind?)parsed.Choice(cost),
            Tables = parsed.GetValue(tables),
            Margins = given.Margins,
            Fixed = parsed.GetValue(fixedCells) ?? [],
            Mark = given.Rules.Suppressed,
        };
        if (jjDraft is not null)
        {
            parsed.Forbid("does not apply to a .jj file, which lists its own cells", tables);
        }

        return jjDraft is null ? request.Ask(loaded, Here with { Runner = new ThreadRunner(1) }) : request.Ask(jjDraft);
    }

    protected override Action<Analysis, AnalysisResult>? PrepareExtras(ParseResult parsed, string[] taken)
    {
        if (parsed.GetValue(output) is not { } path || path == "-")
        {
            return parsed.GetValue(chooseMargins) && parsed.GetValue(output) is null && parsed.GetValue(proof.Option) is null
                ? null
                : throw new InputException("name the file to publish with --output FILE; standard output is for the report");
        }

        var (file, writeProof) = (new OutputFile(output.Name, path, taken), proof.Prepare(parsed, [.. taken, path]));
        return (analysis, result) =>
        {
            var publisher = new Publisher(given, safety.Rules(parsed), jj, file, Here) { WriteProof = writeProof };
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

    private MarginsAnalysis ChooseMargins(ParseResult parsed, Problem problem, AuditRules rules)
    {
        parsed.Forbid("is for hiding cells, and does not go with --choose-margins", cost, tables, fixedCells);
        if (jj is not null || problem is not { Amounts: null, Observed: { } table })
        {
            throw new InputException("--choose-margins needs the true table, of counts");
        }

        // Margins that the user names are public already, as releases are.
        var known = new Problem(
            problem.Shape,
            [.. given.Margins is null ? [] : MarginSpec.Parse(given.Margins, problem.Shape),
                .. problem.Margins.Where(own => own.Published is not null)],
            problem.Figures,
            problem.Rows,
            table)
        {
            MaxCount = problem.MaxCount,
        };
        var cells =
            new CellSelection([.. table.Cells.Where((_, i) => table.Counts[i] > 0 && table.Counts[i] <= (rules.Small ?? 2))], []);
        var protections = rules.Protections(known, cells, Array.ConvertAll(cells.Cells, Protection? (_) => new Protection(0)));
        return new MarginsAnalysis(known, cells, protections, rules.Small, rules.Insiders);
    }
}
