using Shuttle.Tables.Disclosure.Protect;

namespace Shuttle.Client.Commands;

internal sealed class ProtectOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> output = command.Text(
        "--output", "FILE", "The table to publish, as .csv or .xlsx. For a .jj file, another, which is as confidential.");
    private readonly PolicyOptions policy = new(command);
    private readonly Option<string?> cost =
        command.Text("--cost", "value|cells", "What hiding a cell costs. Default: a JJ file's own costs, or else the value.");
    private readonly Option<string?> costColumn =
        command.Text("--cost-column", "NAME", "The column of the table that says what hiding each cell costs.");
    private readonly Option<string[]> keep =
        command.Repeated("--keep", "FILE", "An earlier edition of the table. The figures that it hid stay hidden.");
    private readonly Option<string?> zeros = command.Text(
        "--zeros",
        "publish|hide",
        "Whether empty cells may be hidden too. Default: publish them, and guard against a reader who knows that.");
    private readonly Option<string[]> fixedCells =
        command.Repeated("--fixed", "CELL", "Never hide this cell or total, such as sex=f; or with totals, any total.");
    private readonly Option<string?> tables =
        command.Text("--tables", "SPEC", "Publish these linked tables, such as [age,sex][age,area], and not the whole one.");
    private readonly Option<bool> chooseMargins =
        command.Flag("--choose-margins", "Publish no cells, but as many margins as leave every small cell safe.");
    private readonly Option<bool> crossTabs =
        command.Flag("--cross-tabs", "Write each table wide, on a sheet of its own of an .xlsx --output.");
    private readonly Option<string?> across = command.Text(
        "--across", "VAR[,VAR]", "The variables that go across in --cross-tabs. Default: each table's last.");
    private readonly Option<string?> proof = command.Text(
        "--proof",
        "FILE",
        "Write the evidence that the table is safe, for shuttle verify. It is as confidential as the true table.");

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var settings = new ProtectSettings(policy.Read(parsed))
        {
            Cost = (CostKind?)parsed.Choice(cost),
            Zeros = (ZeroCells?)parsed.Choice(zeros),
            Tables = parsed.GetValue(tables),
            Fixed = parsed.GetValue(fixedCells) ?? [],
            Keep = parsed.GetValue(keep) ?? [],
            Output = parsed.GetValue(output),
            WantsProof = parsed.GetValue(proof) is not null,
            Across = parsed.GetValue(across)?.Split(',', StringSplitOptions.TrimEntries)
                ?? (parsed.GetValue(crossTabs) ? [] : null),
        };
        source = (policy.Columns(parsed) with { Cost = parsed.GetValue(costColumn) }).ApplyTo(source);
        if (!parsed.GetValue(chooseMargins))
        {
            return ProtectRequest.For(source, settings, context);
        }

        parsed.Forbid("is for hiding cells, and does not go with --choose-margins", cost, zeros, tables, fixedCells);
        return MarginsRequest.For(source, settings);
    }

    public void NameFiles(ParseResult parsed, JobFileNames names)
    {
        bool needsOutput = !parsed.GetValue(chooseMargins) || parsed.GetValue(proof) is not null;
        string usual = names.Inputs.Exists(file => file.EndsWith(".jj", StringComparison.OrdinalIgnoreCase)) ? ".jj" : ".csv";
        bool isNamedLater = names.IsDetached && !parsed.GetValue(chooseMargins);
        string? path = parsed.GetValue(output) ?? (isNamedLater ? $"published{usual}" : null);
        if (path is "-" || (path is null && needsOutput))
        {
            throw new InputException("name the protected table's file with --output FILE; standard output is for the report");
        }

        if (EvidenceOptions.FormatOf(parsed.GetValue(proof)) == ProofFormat.Vipr)
        {
            throw new InputException("--proof: protect writes no proofs in VIPR format");
        }

        foreach (string edition in parsed.GetValue(keep) ?? [])
        {
            names.Reads(InputFile.Locate(edition).Path);
        }

        names.Writes(AttachmentKind.Table, output.Name, path);
        names.Writes(AttachmentKind.Proof, proof.Name, parsed.GetValue(proof));
    }
}
