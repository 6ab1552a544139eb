namespace Shuttle.Client.Commands;

internal sealed class VerifyOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> proof =
        command.Text("--proof", "FILE", "The proof. State the problem as for the run that wrote it.");
    private readonly PolicyOptions policy = new(command);
    private readonly Option<bool> fail =
        command.Flag("--fail-on-disclosure", "Give a verdict, and exit with code 5 if anything is unsafe.");
    private readonly Option<string[]> cells = command.Repeated("--cells", "CELLS", "Give a verdict on only these, as for audit.");

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        string path = parsed.GetValue(proof) ?? throw new InputException("name the proof to check with --proof FILE");
        var (stream, name) = InputFile.OpenStream(path);
        var loaded = ProblemLoader.Load(policy.Columns(parsed).ApplyTo(source));
        var settings = new AuditSettings(policy.Read(parsed))
        {
            Cells = parsed.GetValue(cells) ?? [],
            DrawsRelease = format == ReportFormat.Html,
        };
        bool wantsVerdict = policy.IsGiven(parsed) || parsed.GetValue(fail) || settings.Cells.Count > 0;
        var audit =
            wantsVerdict ? AuditRequest.For(loaded, settings, context) with { FailOnDisclosure = parsed.GetValue(fail) } : null;
        return VerifyRequest.For(loaded, name, stream, audit);
    }

    public void NameFiles(ParseResult parsed, JobFileNames names) => names.Reads(parsed.GetValue(proof));
}
