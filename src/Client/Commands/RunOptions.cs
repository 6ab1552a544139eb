using Shuttle.Grains.Jobs;
using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <param name="Threads">In this process, or in each silo that it starts.</param>
/// <param name="Silos">0 to start none.</param>
internal sealed record RunSettings(int Threads, int Silos, TimeSpan? TimeLimit, long? Memory)
{
    /// <summary>A standing cluster to run on, or null.</summary>
    public ClusterAccess? Cluster { get; init; }

    public bool Detach { get; init; }

    public string? JobId { get; init; }

    /// <summary>The files that the command line names beside the report, which a stored job remembers.</summary>
    public OutputName[] Outputs { get; init; } = [];
}

/// <summary>The options that say where an analysis runs and for how long.</summary>
internal sealed class RunOptions(Command command)
{
    private readonly Option<string?> timeLimit =
        command.Text("--time-limit", "SECONDS", "Stop then, as on Ctrl-C, and write what is known so far.");
    private readonly Option<string?> threads =
        command.Text("--threads", "N", "Threads to compute on, in each silo with --silos. Default: the processors, shared out.");
    private readonly Option<string?> silos = command.Text("--silos", "N", "Start N silo processes on loopback for this run.");
    private readonly Option<string?> memory =
        command.Text("--memory", "SIZE", "The budget for large structures, such as 4GB. Default: half of the machine's memory.");
    private readonly Option[] cluster = ClusterOptions.AddTo(command);
    private readonly Option<bool> detach =
        command.Flag("--detach", "On a standing cluster: print the job's id once it is stored, and do not wait.");
    private readonly Option<string?> jobId =
        command.Text("--job-id", "ID", "On a standing cluster: name the job, so that submitting it again makes no second one.");

    public RunSettings Settings(ParseResult parsed, TimeSpan? usualLimit)
    {
        int siloCount = (int)(parsed.Whole(silos, 1, 64) ?? 0), processes = Math.Max(1, siloCount);
        bool standing = siloCount == 0 && ClusterOptions.IsGiven(parsed);
        parsed.Forbid(
            siloCount > 0
                ? "is for a standing cluster, and --silos starts one for this run"
                : "needs --cluster or SHUTTLE_CLUSTER",
            standing ? [] : [detach, jobId, .. cluster]);
        if (parsed.GetValue(jobId) is { } id && !JobRecord.IsId(id))
        {
            throw new InputException("--job-id: use up to 64 letters, digits, dots, hyphens and underscores");
        }

        return new RunSettings(
            (int)(parsed.Whole(threads, 1, 1024) ?? ((Environment.ProcessorCount + processes - 1) / processes)),
            siloCount,
            parsed.Positive(timeLimit) is { } seconds ? TimeSpan.FromSeconds(Math.Min(seconds, 4e6)) : usualLimit,
            parsed.Bytes(memory))
        {
            Cluster = standing ? ClusterOptions.Access(parsed) : null,
            Detach = parsed.GetValue(detach),
            JobId = parsed.GetValue(jobId),
        };
    }
}
