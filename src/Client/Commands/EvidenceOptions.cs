using Shuttle.Grains.Jobs;

namespace Shuttle.Client.Commands;

/// <summary>The options that keep the evidence for bounds, and start from it.</summary>
internal sealed class EvidenceOptions(Command command)
{
    private const string Vipr = ".vipr";

    private readonly Option<string?> save =
        command.Text("--save", "FILE", "Keep the bounds and their evidence. The file is as confidential as the table.");
    private readonly Option<string?> from = command.Text(
        "--from",
        "FILE|JOB",
        "Start from a saved state or a cluster's finished job: go on with a run, or see what a changed release changes.");
    private readonly Option<string?> proof = command.Text(
        "--proof",
        "FILE",
        "Write the evidence for each bound, for shuttle verify; or for one cell in VIPR format, if FILE ends in .vipr. "
            + "The file is as confidential as the table.");

    public static ProofFormat FormatOf(string? proofPath) => proofPath is null ? ProofFormat.None
        : proofPath.EndsWith(Vipr, StringComparison.OrdinalIgnoreCase) ? ProofFormat.Vipr
        : ProofFormat.Shuttle;

    public EvidenceFiles Files(ParseResult parsed) => new(FormatOf(parsed.GetValue(proof)), parsed.GetValue(save) is not null);

    /// <summary>A file of that name comes before a job.</summary>
    public InputFile? From(ParseResult parsed) =>
        parsed.GetValue(from) is { } name && JobRecord.IsId(name) && !Path.Exists(name) && ClusterOptions.IsGiven(parsed)
            ? ClusterRun.StateOf(ClusterOptions.Access(parsed), name)
            : parsed.File(from);

    public void NameFiles(ParseResult parsed, JobFileNames names)
    {
        names.Reads(parsed.GetValue(from));
        names.Writes(AttachmentKind.State, save.Name, parsed.GetValue(save), replaces: parsed.GetValue(from));
        NameProof(names, parsed.GetValue(proof));
    }

    public static void NameProof(JobFileNames names, string? path)
    {
        names.Writes(AttachmentKind.Proof, "--proof", path);
        if (FormatOf(path) == ProofFormat.Vipr)
        {
            names.Writes(AttachmentKind.LowerProof, "--proof", path!.Insert(path.Length - Vipr.Length, ".lower"));
        }
    }
}
