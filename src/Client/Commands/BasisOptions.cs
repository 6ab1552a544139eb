namespace Shuttle.Client.Commands;

internal sealed class BasisOptions(Command command) : IRequestOptions
{
    private readonly Option<string?> kind = command.Text(
        "--kind",
        "markov|lex|grevlex",
        "A Markov basis (the default), or a reduced Gröbner basis for the cells in the order of the table's rows.");
    private readonly Option<string?> subbasis = command.Text(
        "--subbasis", "FILE", "Check whether the moves in this 4ti2 file connect this fiber and give sequential intervals.");

    public Request Ask(ParseResult parsed, ProblemSource source, ReportFormat format, RunContext context)
    {
        var loaded = ProblemLoader.Load(source with { MatrixOnly = parsed.GetValue(subbasis) is null });
        return BasisRequest.For(loaded, (BasisKind)(parsed.Choice(kind) ?? 0), parsed.File(subbasis));
    }

    public void NameFiles(ParseResult parsed, JobFileNames names) => names.Reads(parsed.GetValue(subbasis));
}
