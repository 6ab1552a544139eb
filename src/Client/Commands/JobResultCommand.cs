using Shuttle.Grains.Jobs;
using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary><c>shuttle job result</c>. Each option means what it means on the command that submitted the job.</summary>
internal sealed class JobResultCommand(Command command)
{
    // A file's format was chosen when its job was submitted, so it cannot be fetched under a name that promises another.
    private static readonly string[] FormatExtensions = [".csv", ".xlsx", ".jj", ".vipr", ".json", ".html", ".xls", ".tsv"];

    private readonly Option<bool> wait = command.Flag("--wait", "Wait until the job is finished.");
    private readonly OutputOptions output = new(command, "text|json|csv|html|4ti2");
    private readonly Option<string?> report =
        command.Text("--report", "FILE", "For protect, whose --output is the table to publish: write the report here.");
    private readonly Option<string?> proof = command.Text("--proof", "FILE", "Write the proof that the job was asked for.");
    private readonly Option<string?> witness = command.Text("--witness", "FILE", "Write the witnesses that it was asked for.");
    private readonly Option<string?> tables = command.Text("--tables", "FILE", "Write the imputed tables that it was asked for.");
    private readonly Option<string?> save = command.Text("--save", "FILE", "Write the state after bounds or audit, for --from.");

    public static Command Create()
    {
        var id = new Argument<string>("id") { Description = JobCommands.IdHelp };
        var command = new Command("result", "Write a finished job's report and files, and exit as the job itself would.") { id };
        var result = new JobResultCommand(command);
        ClusterOptions.AddTo(command);
        command.SetAction(parsed => (int)result.Execute(parsed, parsed.GetValue(id)!));
        return command.WithExample("shuttle job result 3f9c2a7b10de --wait --format json --cluster 127.0.0.1:6379");
    }

    private static void CheckPromised(JobRecord job, OutputName name)
    {
        if (Array.Find(job.Files, file => file.Option == name.Option) is not { } promised)
        {
            throw new InputException(name.Kind == AttachmentKind.Table
                ? $"--output: job {job.Id} has no table to publish; submit it again with --output, or use --report for its report"
                : $"{name.Option}: job {job.Id} has no such file; submit it again with {name.Option}");
        }

        string? Format(string extension) =>
            Array.Find(FormatExtensions, known => known.Equals(extension, StringComparison.OrdinalIgnoreCase));
        string? made = Format(promised.Extension), wanted = Format(Path.GetExtension(name.Path));
        if (made != wanted && (wanted is not null || made is ".xlsx" or ".vipr"))
        {
            string hint = name.Kind == AttachmentKind.Table ? "; --report FILE is for the report" : "";
            throw new InputException(made is null
                ? $"{name.Option}: job {job.Id} did not make this file as {wanted}, so give it another name{hint}"
                : $"{name.Option}: job {job.Id} made this file as {made}, so name a {made} file{hint}");
        }
    }

    private ExitCode Execute(ParseResult parsed, string id)
    {
        using var client = ClusterClient.Connect(ClusterOptions.Access(parsed));
        var job = client.Status(id);
        var request = ClusterRun.ReadInput(client, job);
        var analysis = CommandTable.Find(request.Command)!;
        bool publishes = analysis.ReportOption == report.Name;
        parsed.Forbid("is for jobs of protect; use --output", publishes ? [] : [report]);

        var names = new JobFileNames([]);
        names.Writes(AttachmentKind.Table, output.Output.Name, publishes ? parsed.GetValue(output.Output) : null);
        names.Writes(AttachmentKind.Witnesses, witness.Name, parsed.GetValue(witness));
        names.Writes(null, tables.Name, parsed.GetValue(tables));
        EvidenceOptions.NameProof(names, parsed.GetValue(proof));
        names.Outputs.ForEach(name => CheckPromised(job, name));
        names.Writes(AttachmentKind.State, save.Name, parsed.GetValue(save));

        string? reportPath = parsed.GetValue(publishes ? report : output.Output);
        var format = output.Format(parsed, reportPath, analysis.Formats);
        var files = new ResultFiles(new OutputFile(analysis.ReportOption, reportPath, []), names);
        job = parsed.GetValue(wait) ? ClusterRun.Wait(client, id) : job;
        if (!job.IsFinished)
        {
            throw new NoResultException(ExitCode.StoppedEarly, $"job {id} is still {JobStatus.State(job)}; use --wait");
        }

        if (publishes && parsed.GetValue(output.Output) is null && job.Files.Any(file => file.Option == output.Output.Name))
        {
            Messages.Note("this is only the report; --output FILE writes the table to publish");
        }

        return files.Write(analysis, request, format, emit =>
        {
            var (result, facts) = ClusterRun.Fetch(client, job, request, emit);
            if (parsed.GetValue(save) is not null && result.Feasible != false)
            {
                var state = ClusterRun.StateAfter(job, request, result, save.Name);
                result = result with { Attachments = [.. result.Attachments.Append(state).Distinct()] };
            }

            return (result, facts);
        });
    }
}
