using Shuttle.Tables.Bounds;

namespace Shuttle.Client.Commands;

internal sealed class BoundsOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> method = command.Text(
        "--method",
        "sharp|shuttle|lp",
        "Sharp integer bounds (the default), the generalized shuttle's, or those over real-valued tables.");
    private readonly Option<string[]> cells = command.Repeated(
        "--cells",
        "CELLS",
        "all (the default), nonzero, small (counts of 1 and 2), or a cell or super-cell such as sex=f,age=18-25|26-35.");
    private readonly Option<string?> witness = command.Text(
        "--witness", "FILE", "Write the tables that reach the chosen cells' bounds, as JSON, or as CSV if FILE ends in .csv.");
    private readonly EvidenceOptions evidence = new(command);

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var witnesses = parsed.GetValue(witness) is not { } path ? WitnessFormat.None
            : path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? WitnessFormat.Csv
            : WitnessFormat.Json;
        return BoundsRequest.For(
            ProblemLoader.Load(source),
            (BoundsMethod?)parsed.Choice(method),
            parsed.GetValue(cells) ?? [],
            evidence.Files(parsed) with { Witnesses = witnesses },
            evidence.From(parsed));
    }

    public void NameFiles(ParseResult parsed, JobFileNames names)
    {
        evidence.NameFiles(parsed, names);
        names.Writes(AttachmentKind.Witnesses, witness.Name, parsed.GetValue(witness));
    }
}
