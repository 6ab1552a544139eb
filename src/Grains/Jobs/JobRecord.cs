using Shuttle.Tables.Running;

namespace Shuttle.Grains.Jobs;

internal enum JobState
{
    Queued,
    Running,
    Done,
    Failed,
    Cancelled,

    /// <summary>It reached a limit, and its result is what it had by then.</summary>
    Stopped,
}

/// <summary>A file that a job was asked for: the option that named it, and the extension that chose its format.</summary>
internal sealed record PromisedFile(string Option, string Extension);

/// <summary>What the cluster knows of a job without opening its input. Only an input error may hold counts or labels.</summary>
/// <param name="Fingerprint">Tells a retried submission from another job under the same id.</param>
/// <param name="MemoryEstimate">What admission counts it as.</param>
internal sealed record JobRecord(
    string Id, string Command, string Fingerprint, long MemoryBudget, long MemoryEstimate, int InputChunks)
{
    public const int CurrentVersion = 1;

    public int FormatVersion { get; init; } = CurrentVersion;

    /// <summary>The subject of the certificate that submitted it. A job without one is open to all.</summary>
    public string? Owner { get; init; }

    /// <summary>The user's name on the client's machine. It decides turns where there is no owner, and no rights.</summary>
    public string? User { get; init; }

    public JobState State { get; init; }

    public double? TimeLimitSeconds { get; init; }

    /// <summary>The files that it makes beside its report.</summary>
    public PromisedFile[] Files { get; init; } = [];

    public string? TraceParent { get; init; }

    public DateTimeOffset Submitted { get; init; }

    public DateTimeOffset? Started { get; init; }

    public DateTimeOffset? Finished { get; init; }

    /// <summary>How often it has been started. Only the coordinator of the latest start may write.</summary>
    public int Epoch { get; init; }

    /// <summary>Starts in a row that ended with the death of their silo before they got further.</summary>
    public int FalseStarts { get; init; }

    public bool CancelRequested { get; init; }

    public Progress? Progress { get; init; }

    /// <summary>A forecast for the rest of the job, where its work is of a known amount and goes at a steady rate.</summary>
    public double? SecondsLeft { get; init; }

    /// <summary>Where it stands while it waits. The gateway adds this to what it sends; it is not stored.</summary>
    public QueueEntry? Queue { get; init; }

    /// <summary>Null while it waits to be admitted, for the first time or again.</summary>
    public string? Coordinator { get; init; }

    public string? Error { get; init; }

    public bool IsInputError { get; init; }

    public int ResultChunks { get; init; }

    public int TableChunks { get; init; }

    /// <summary>Over all its starts so far. The time limit applies to this, so a cluster's downtime does not count.</summary>
    public double ComputeSeconds { get; init; }

    public int Silos { get; init; }

    public int Threads { get; init; }

    public Dictionary<string, long> Counters { get; init; } = [];

    internal bool IsFinished => State > JobState.Running;

    internal bool IsResumable => State is JobState.Stopped or JobState.Cancelled;

    /// <summary>Those who take turns in the queue and on the threads.</summary>
    internal string Account => Owner ?? User ?? "";

    public static bool IsId(string id) =>
        id.Length is > 0 and <= 64 && id[0] != '-' && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.');

    /// <summary>
    /// Whether a later reading is of this very start. The time of submission tells this job from a later one that was given the
    /// id of a deleted one.
    /// </summary>
    public bool IsStillRunningAs(JobRecord? now) =>
        now is { IsFinished: false } && (now.Epoch, now.Coordinator, now.Submitted) == (Epoch, Coordinator, Submitted);
}
