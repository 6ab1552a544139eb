namespace Shuttle.Client.Commands;

/// <param name="Kind">Null for the tables that a request emits beside its report.</param>
/// <param name="Replaces">An input that this file may overwrite.</param>
internal sealed record OutputName(AttachmentKind? Kind, string Option, string Path, string? Replaces);

/// <summary>The files that a command line names, other than its report.</summary>
internal sealed record JobFileNames(List<string> Inputs)
{
    public List<OutputName> Outputs { get; } = [];

    /// <summary>Whether nothing is written now, so that the names only say which files are wanted.</summary>
    public bool IsDetached { get; init; }

    public void Reads(params IEnumerable<string?> paths) => Inputs.AddRange(paths.OfType<string>());

    /// <param name="path">Null if the option was not given.</param>
    public void Writes(AttachmentKind? kind, string option, string? path, string? replaces = null) =>
        Outputs.AddRange(path is null ? [] : [new OutputName(kind, option, path, replaces)]);
}

/// <summary>Where a result goes. Every place is tried before the run, and no file may replace another of the same job.</summary>
internal sealed class ResultFiles
{
    private readonly OutputFile report;
    private readonly List<(OutputName Name, OutputFile File)> outputs = [];
    private bool misplaced;

    public ResultFiles(OutputFile report, JobFileNames names)
    {
        this.report = report;
        List<string> taken = [.. names.Inputs, .. report.Paths];
        foreach (var name in names.Outputs)
        {
            List<string> others = [.. taken];
            others.Remove(name.Replaces!);
            var file = name.Kind is null
                ? new OutputFile(name.Option, name.Path, others)
                : OutputFile.Confidential(name.Option, name.Path, others);
            outputs.Add((name, file));
            taken.Add(name.Path);
        }
    }

    /// <summary>Gets a result from wherever it is computed or stored, and writes it. Tables are written as they arrive.</summary>
    /// <param name="produce">Gives the result, passing any tables to its argument on the way.</param>
    public ExitCode Write(
        AnalysisCommand command, Request request, ReportFormat format,
        Func<Action<long[], double?>, (AnalysisResult, RunFacts)> produce)
    {
        // An audit's report shows the counts that it could work out.
        report.Private = request.Problem.Observed is not null || request is AuditRequest or ProtectRequest or VerifyRequest;
        Report written = null!;
        Attachment[] attachments = [];
        void Produce(Action<long[], double?> emit)
        {
            var (result, facts) = produce(emit);
            written = command.Report(request, result, facts with { Notes = request.Notes });
            attachments = result.Attachments;
        }

        void Stream(OutputFile file, ReportFormat tableFormat) => Write(file, stream =>
        {
            using var tables = new TableStream(request.Problem, tableFormat, stream, request.WeighsTables);
            Produce(tables.Write);
            tables.Finish(written);
        });

        if (command.ReportsTables)
        {
            Stream(report, format);
        }
        else if (outputs.Find(output => output.Name.Kind is null).File is { } tablesFile)
        {
            tablesFile.Private = report.Private;
            Stream(tablesFile, ReportFormat.Csv);
        }
        else
        {
            Produce((_, _) => { });
        }

        // A report says that the protected table was written, so that comes first. Evidence comes last.
        Write(attachments.Where(attachment => attachment.Kind == AttachmentKind.Table));
        if (!command.ReportsTables)
        {
            Write(report, stream => written.Write(format, stream));
        }

        var code = written.Conclude(saidInReport: format == ReportFormat.Text && report.IsStandardOutput);
        Write(attachments.Where(attachment => attachment.Kind != AttachmentKind.Table));
        return misplaced ? ExitCode.BadInput : code;
    }

    // One file that cannot take its place must not cost the others.
    private void Write(OutputFile file, Action<Stream> write)
    {
        try
        {
            file.Write(write);
        }
        catch (KeptBesideException kept)
        {
            Messages.Say(kept.Message);
            misplaced = true;
        }
    }

    private void Write(IEnumerable<Attachment> attachments)
    {
        foreach (var (attachment, (name, file)) in attachments.Join(outputs, a => a.Kind, to => to.Name.Kind, ValueTuple.Create))
        {
            file.Private = attachment.IsConfidential;
            Write(file, attachment.WriteTo);
            if (attachment.Kind == AttachmentKind.LowerProof)
            {
                Messages.Note($"a VIPR file has one objective, so the lower bound's proof is in {name.Path}");
            }
        }
    }
}
