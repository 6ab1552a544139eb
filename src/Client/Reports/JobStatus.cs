using Shuttle.Grains.Jobs;

namespace Shuttle.Client.Reports;

/// <summary>A job's state in words.</summary>
internal static class JobStatus
{
    public static string State(JobRecord job) => job.State.ToString().ToLowerInvariant();

    public static string? WaitReasonOf(JobRecord job) => job.Queue?.Reason switch
    {
        WaitReason.Starting => "starting",
        WaitReason.NoSilo => "waits for a silo",
        WaitReason.Memory => $"waits for {Sizes.Text(job.MemoryEstimate)} of memory",
        WaitReason.BehindLargerJob => "waits behind a job that needs memory",
        WaitReason.TooManyRunning => "waits for a running job to end",
        WaitReason.AfterCrashes => "waits to run apart from others whose silos died",
        _ => null,
    };

    public static string Detail(JobRecord job) => job switch
    {
        { Error: { } error } => error,
        { Queue.Place: > 0 } => $"place {job.Queue.Place:N0}, {WaitReasonOf(job)}",
        { IsFinished: false } => (job.Progress is { } progress ? ProgressLine.Describe(progress) : "starting") + TimeLeft(job),
        { State: JobState.Stopped } => $"at its limit, after {job.ComputeSeconds:0.#} s",
        { ResultChunks: > 0 } => $"{job.ComputeSeconds:0.#} s",
        _ => "",
    };

    private static string TimeLeft(JobRecord job)
    {
        double? toLimit = job.TimeLimitSeconds - job.ComputeSeconds;
        return job.SecondsLeft is { } forecast && !(toLimit < forecast) ? $"; about {Duration(forecast)} left"
            : toLimit is { } rest ? $"; at most {Duration(Math.Max(0, rest))} left"
            : "";
    }

    private static string Duration(double seconds) => seconds switch
    {
        < 120 => $"{Math.Ceiling(seconds)} s",
        < 7200 => $"{Math.Ceiling(seconds / 60)} min",
        < 3 * 86400 => $"{Math.Ceiling(seconds / 3600)} h",
        _ => $"{Math.Ceiling(seconds / 86400):N0} days",
    };
}
