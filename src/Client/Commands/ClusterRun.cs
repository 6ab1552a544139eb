using System.Security.Cryptography;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary>A job that ended without a result. The message is one line for the user.</summary>
internal sealed class NoResultException(ExitCode code, string message) : Exception(message)
{
    public ExitCode Code { get; } = code;
}

/// <summary>Runs an analysis as a job of a standing cluster.</summary>
internal static class ClusterRun
{
    /// <param name="reportOptions">The option that names the report's file, with its value, if it was given.</param>
    public static ExitCode Detach(Request request, RunSettings settings, IEnumerable<string> reportOptions)
    {
        using var exporters = OtlpExporters.FromEnvironment("shuttle");
        using var span = Telemetry.Start("submit", Environment.GetEnvironmentVariable("TRACEPARENT"));
        using var client = ClusterClient.Connect(settings.Cluster!);
        string id = Submit(client, request, settings, span?.Id).Id;
        Console.WriteLine(id);
        string[] files = [
            .. reportOptions, .. settings.Outputs.DistinctBy(name => name.Option).Select(name => $"{name.Option} {name.Path}")];
        if (files.Length > 0)
        {
            Messages.Note($"no file is written now; use shuttle job result {id} --wait {string.Join(' ', files)}");
        }

        return ExitCode.Done;
    }

    /// <summary>Submits the job and waits for it. Ctrl-C cancels it and gives what it has; SIGTERM leaves it running.</summary>
    public static (AnalysisResult, RunFacts) Execute(Request request, RunSettings settings, Action<long[], double?> emit)
    {
        // The job keeps its own time.
        using var stop = new StopSignal(null);
        stop.ListenForInterrupt();
        using var exporters = OtlpExporters.FromEnvironment("shuttle");
        using var span = Telemetry.Start("submit", Environment.GetEnvironmentVariable("TRACEPARENT"));
        using var client = ClusterClient.Connect(settings.Cluster!);
        return Fetch(client, Wait(client, Submit(client, request, settings, span?.Id).Id, stop), request, emit);
    }

    public static JobRecord Submit(ClusterClient client, Request request, RunSettings settings, string? traceParent = null)
    {
        // The budget is fixed now, so that the result cannot depend on which silos are alive later.
        var memory = JobMemory.For(request, settings.Memory, client.Silos());
        byte[] input = JobFiles.Pack(request);
        string id = settings.JobId ?? RandomNumberGenerator.GetHexString(12, lowercase: true);
        string fingerprint = Fingerprint(request, settings);
        var job = new JobRecord(id, request.Command, fingerprint, memory.Budget, memory.SetAside, Chunks.Split(input).Count())
        {
            User = Environment.UserName,
            Files = [.. settings.Outputs.Select(name => new PromisedFile(name.Option, Path.GetExtension(name.Path))).Distinct()],
            TimeLimitSeconds = settings.TimeLimit?.TotalSeconds,
            TraceParent = traceParent,
        };
        return client.Submit(job, input);
    }

    public static JobRecord Wait(ClusterClient client, string id, StopSignal? stop = null)
    {
        using var progress = new ProgressLine();
        return client.Wait(id, job =>
        {
            progress.Show(job.Progress ?? new Progress($"job {id}: {JobStatus.Detail(job)}", 0));
            if (stop is { IsTermination: true })
            {
                throw new NoResultException(ExitCode.StoppedEarly, $"job {id} goes on; fetch it with shuttle job result {id}");
            }

            if (stop is { Token.IsCancellationRequested: true } && !job.CancelRequested)
            {
                client.Cancel(id);
            }
        });
    }

    /// <summary>What a finished job has proven, as the file that <c>--save</c> would have written.</summary>
    public static InputFile StateOf(ClusterAccess access, string id)
    {
        using var client = ClusterClient.Connect(access);
        var job = client.Find(id) ?? throw new InputException($"--from: there is no file and no job {Names.Quote(id)}");
        if (!job.IsFinished || job.ResultChunks == 0)
        {
            throw new InputException($"--from: job {id} is {JobStatus.State(job)}, and has no result");
        }

        var request = ReadInput(client, job);
        return new InputFile($"job {id}", StateAfter(job, request, ReadResult(client, job, request), "--from").Bytes);
    }

    public static Attachment StateAfter(JobRecord job, Request request, AnalysisResult result, string option) =>
        StateFile.After(request, result) ?? throw new InputException(
            $"{option}: job {job.Id} has no state; only sharp bounds and audits of counts have one, and only if a table fits");

    public static Request ReadInput(ClusterClient client, JobRecord job) => JobFiles.Input(Chunks.Join(
        [.. Enumerable.Range(0, job.InputChunks)
            .Select(index => client.Read(job.Id, JobStore.InputChunk(job.Fingerprint, index)))]));

    public static (AnalysisResult, RunFacts) Fetch(
        ClusterClient client, JobRecord job, Request request, Action<long[], double?> emit)
    {
        if (job.ResultChunks == 0)
        {
            throw job.IsInputError ? new InputException(job.Error!)
                : job.State == JobState.Failed ? new NoResultException(ExitCode.Fault, $"job {job.Id} failed: {job.Error}")
                : new NoResultException(ExitCode.StoppedEarly, $"job {job.Id} was cancelled before it started");
        }

        foreach (var table in Enumerable.Range(0, job.TableChunks).TakeWhile(_ => !ClosablePipe.Closed.IsCancellationRequested)
            .SelectMany(index => JobFiles.Tables(client.Read(job.Id, JobStore.TableChunk(job.Epoch, index)))))
        {
            emit(table.Counts, table.LogWeight);
        }

        var result = ReadResult(client, job, request);
        return (result, new RunFacts(job.Threads, job.Silos, job.ComputeSeconds, job.Counters)
        {
            JobId = job.Id,
            Seconds = (job.Finished - job.Submitted)!.Value.TotalSeconds,
        });
    }

    private static AnalysisResult ReadResult(ClusterClient client, JobRecord job, Request request)
    {
        var chunks = Enumerable.Range(0, job.ResultChunks).Select(index => JobStore.ResultChunk(job.Epoch, index));
        return JobFiles.Result(Chunks.Join([.. chunks.Select(chunk => client.Read(job.Id, chunk))]), request);
    }

    private static string Fingerprint(Request request, RunSettings settings)
    {
        byte[] everything = Wire.Write((request.WithoutDrawnSeed(), settings.TimeLimit, settings.Memory));
        return Convert.ToHexStringLower(SHA256.HashData(everything), 0, 16);
    }
}
