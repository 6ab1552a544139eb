using Orleans.Concurrency;

namespace Shuttle.Grains;

/// <summary>A grain that holds memory for a coordinator, and frees it when told to or when that falls silent.</summary>
[Alias("shuttle.leased")]
internal interface ILeasedGrain : IGrain
{
    /// <summary>Gives the numbers of the calls that it is working on.</summary>
    [Alias("renew"), ResponseTimeout("00:00:10")]
    Task<long[]> Renew();

    /// <summary>Makes running work return what it has.</summary>
    [Alias("halt")]
    Task Halt();

    [Alias("release")]
    Task Release();
}

/// <summary>Runs the units of one workload on one silo. Payloads are bytes, which Orleans moves without looking inside.</summary>
[Alias("shuttle.worker")]
internal interface IWorkerGrain : ILeasedGrain, IGrainWithGuidKey
{
    /// <summary>Takes the next chunk of the workload.</summary>
    [Alias("append")]
    Task Append(Immutable<byte[]> chunk);

    [Alias("load"), ResponseTimeout(Timeouts.Compute)]
    Task<bool> Load(long call, string workloadType, string account, string? traceParent);

    [Alias("run"), ResponseTimeout(Timeouts.Compute)]
    Task<UnitOutcome> Run(long call, Immutable<byte[][]> units);
}

/// <summary>The results of some units, or why there are none.</summary>
/// <param name="Seconds">How long they computed for.</param>
[GenerateSerializer, Immutable, Alias("shuttle.outcome")]
internal sealed record UnitOutcome(byte[][]? Results, double Seconds, string? Failure = null, bool IsInputError = false);

internal static class Timeouts
{
    /// <summary>A call that computes may take any time. Its <see cref="Grains.Lease"/> ends it if it is lost.</summary>
    public const string Compute = "20.00:00:00";

    /// <summary>For a call that only moves data.</summary>
    public const string Transfer = "00:01:00";

    /// <summary>How often a coordinator renews a lease, and how long a grain outlives the last renewal.</summary>
    public static readonly TimeSpan Renewal = TimeSpan.FromSeconds(3), Lease = TimeSpan.FromSeconds(60);
}
