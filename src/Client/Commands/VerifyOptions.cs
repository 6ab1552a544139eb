namespace Shuttle.Client.Commands;

internal sealed class VerifyOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> proof =
        command.Text("--proof", "FILE", "The proof. State the problem as for the run that wrote it.");

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        string path = parsed.GetValue(proof) ?? throw new InputException("name the proof to check with --proof FILE");
        var (stream, name) = InputFile.OpenStream(path);
        return VerifyRequest.For(ProblemLoader.Load(source), name, stream);
    }

    public void NameFiles(ParseResult parsed, JobFileNames names) => names.Reads(parsed.GetValue(proof));
}
