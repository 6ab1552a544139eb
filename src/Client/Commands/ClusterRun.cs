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
    public static ExitCode Detach(Request request, RunSettings settings)
    {
        using var exporters = OtlpExporters.FromEnvironment("shuttle");
        using var span = Telemetry.Start("submit", Environment.GetEnvironmentVariable("TRACEPARENT"));
        using var client = ClusterClient.Connect(settings.Cluster!);
        Console.WriteLine(Submit(client, request, settings, span?.Id).Id);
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
        long budget = settings.Memory
            ?? client.Silos().Select(silo => silo.Memory).DefaultIfEmpty(RunContext.DefaultMemoryBudget).Min();
        byte[] input = JobFiles.Pack(request);
        string id = settings.JobId ?? RandomNumberGenerator.GetHexString(12, lowercase: true);
        string fingerprint = Fingerprint(request, settings);
        var job = new JobRecord(
            id, request.Command, fingerprint, budget, request.MemoryEstimate(budget), Chunks.Split(input).Count())
        {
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
            progress.Show(job.Progress ?? new Progress($"job {id} is {job.State.ToString().ToLowerInvariant()}", 0));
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

        foreach (var table in Enumerable.Range(0, job.TableChunks)
            .SelectMany(index => JobFiles.Tables(client.Read(job.Id, JobStore.TableChunk(job.Epoch, index)))))
        {
            emit(table.Counts, table.LogWeight);
        }

        byte[] result = Chunks.Join([.. Enumerable.Range(0, job.ResultChunks)
            .Select(index => client.Read(job.Id, JobStore.ResultChunk(job.Epoch, index)))]);
        return (JobFiles.Result(result, request), new RunFacts(job.Threads, job.Silos, job.ComputeSeconds, job.Counters)
        {
            JobId = job.Id,
            Seconds = (job.Finished - job.Submitted)!.Value.TotalSeconds,
        });
    }

    private static string Fingerprint(Request request, RunSettings settings)
    {
        byte[] everything = Wire.Write((request.WithoutDrawnSeed(), settings.TimeLimit, settings.Memory));
        return Convert.ToHexStringLower(SHA256.HashData(everything), 0, 16);
    }
}
