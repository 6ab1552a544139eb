namespace Shuttle.Client.Commands;

/// <param name="Kind">Null for the tables that a request emits beside its report.</param>
/// <param name="Replaces">An input that this file may overwrite.</param>
internal sealed record OutputName(AttachmentKind? Kind, string Option, string Path, string? Replaces);

/// <summary>The files that a command line names, other than its report.</summary>
internal sealed record JobFileNames(List<string> Inputs)
{
    public List<OutputName> Outputs { get; } = [];

    public void Reads(params IEnumerable<string?> paths) => Inputs.AddRange(paths.OfType<string>());

    /// <param name="path">Null if the option was not given.</param>
    public void Writes(AttachmentKind? kind, string option, string? path, string? replaces = null) =>
        Outputs.AddRange(path is null ? [] : [new OutputName(kind, option, path, replaces)]);
}

/// <summary>Where a result goes. Every place is tried before the run, and no file may replace another of the same job.</summary>
internal sealed class ResultFiles
{
    private readonly OutputFile report;
    private readonly List<OutputName> outputs;

    public ResultFiles(OutputFile report, JobFileNames names)
    {
        this.report = report;
        outputs = names.Outputs;
        List<string> taken = [.. names.Inputs, .. report.Paths];
        foreach (var name in outputs)
        {
            List<string> others = [.. taken];
            others.Remove(name.Replaces!);
            _ = name.Kind is null
                ? new OutputFile(name.Option, name.Path, others)
                : OutputFile.Confidential(name.Option, name.Path, others);
            taken.Add(name.Path);
        }
    }

    public bool AreAllOnStandardOutput => report.IsStandardOutput && outputs.Count == 0;

    /// <summary>Gets a result from wherever it is computed or stored, and writes it. Tables are written as they arrive.</summary>
    /// <param name="produce">Gives the result, passing any tables to its argument on the way.</param>
    public ExitCode Write(
        AnalysisCommand command, Request request, ReportFormat format,
        Func<Action<long[], double?>, (AnalysisResult, RunFacts)> produce)
    {
        Report written = null!;
        Attachment[] attachments = [];
        void Produce(Action<long[], double?> emit)
        {
            var (result, facts) = produce(emit);
            written = command.Report(request, result, facts with { Notes = request.Notes });
            attachments = result.Attachments;
        }

        void Stream(OutputFile file, ReportFormat tableFormat) => file.Write(stream =>
        {
            using var tables = new TableStream(request.Problem, tableFormat, stream, request.WeighsTables);
            Produce(tables.Write);
            tables.Finish(written);
        });

        if (command.ReportsTables)
        {
            Stream(report, format);
        }
        else if (outputs.Find(name => name.Kind is null) is { } tablesName)
        {
            Stream(new OutputFile(tablesName.Option, tablesName.Path, []), ReportFormat.Csv);
        }
        else
        {
            Produce((_, _) => { });
        }

        // A report says that the protected table was written, so that comes first. Evidence comes last.
        Write(attachments.Where(attachment => attachment.Kind == AttachmentKind.Table));
        if (!command.ReportsTables)
        {
            report.Write(stream => written.Write(format, stream));
        }

        var code = written.Conclude(saidInReport: format == ReportFormat.Text && report.IsStandardOutput);
        Write(attachments.Where(attachment => attachment.Kind != AttachmentKind.Table));
        return code;
    }

    private void Write(IEnumerable<Attachment> attachments)
    {
        foreach (var (attachment, name) in attachments.Join(outputs, file => file.Kind, name => name.Kind, ValueTuple.Create))
        {
            new OutputFile(name.Option, name.Path, []) { Private = attachment.IsConfidential }.Write(attachment.WriteTo);
            if (attachment.Kind == AttachmentKind.LowerProof)
            {
                Messages.Note($"a VIPR file has one objective, so the lower bound's proof is in {name.Path}");
            }
        }
    }
}
