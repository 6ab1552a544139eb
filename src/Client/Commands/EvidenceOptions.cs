namespace Shuttle.Client.Commands;

/// <summary>The options that keep the evidence for bounds, and start from it.</summary>
internal sealed class EvidenceOptions(Command command)
{
    private const string Vipr = ".vipr";

    private readonly Option<string?> save =
        command.Text("--save", "FILE", "Keep the bounds and their evidence. The file is as confidential as the table.");
    private readonly Option<string?> from = command.Text(
        "--from", "FILE", "Start from a saved state: resume a stopped run, or see what a changed release changes.");
    private readonly Option<string?> proof = command.Text(
        "--proof",
        "FILE",
        "Write the evidence for each bound, for shuttle verify; or for one cell in VIPR format, if FILE ends in .vipr. "
            + "The file is as confidential as the table.");

    public static ProofFormat FormatOf(string? proofPath) => proofPath is null ? ProofFormat.None
        : proofPath.EndsWith(Vipr, StringComparison.OrdinalIgnoreCase) ? ProofFormat.Vipr
        : ProofFormat.Shuttle;

    public EvidenceFiles Files(ParseResult parsed) => new(FormatOf(parsed.GetValue(proof)), parsed.GetValue(save) is not null);

    public InputFile? From(ParseResult parsed) => parsed.File(from);

    public void NameFiles(ParseResult parsed, JobFileNames names)
    {
        string? path = parsed.GetValue(proof);
        names.Reads(parsed.GetValue(from));
        names.Writes(AttachmentKind.State, save.Name, parsed.GetValue(save), replaces: parsed.GetValue(from));
        names.Writes(AttachmentKind.Proof, proof.Name, path);
        if (FormatOf(path) == ProofFormat.Vipr)
        {
            names.Writes(AttachmentKind.LowerProof, proof.Name, path!.Insert(path.Length - Vipr.Length, ".lower"));
        }
    }
}
