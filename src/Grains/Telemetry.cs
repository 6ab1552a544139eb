using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Shuttle.Grains;

/// <summary>Traces and metrics. Tables are confidential, so nothing here carries a count, a label or a message.</summary>
internal static class Telemetry
{
    public const string Name = "Shuttle";

    public static readonly ActivitySource Source = new(Name);
    public static readonly Meter Meter = new(Name);
    public static readonly Histogram<double> UnitSeconds = Meter.CreateHistogram<double>(
        "shuttle.unit.seconds", "s", "Time that units computed for", tags: null,
        new() { HistogramBucketBoundaries = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300] });

    // By the name of the run's counter that feeds each.
    private static readonly Dictionary<string, Counter<long>> Counters = new()
    {
        ["sweeps"] = Meter.CreateCounter<long>("shuttle.sweeps", description: "Sweeps of a lattice"),
        ["bytesExchanged"] = Meter.CreateCounter<long>(
            "shuttle.bytes.exchanged", description: "Bytes of tiles moved between shards"),
        ["boundsClosed"] = Meter.CreateCounter<long>("shuttle.bounds.closed", description: "Bounds made sharp"),
        ["draws"] = Meter.CreateCounter<long>("shuttle.samples", description: "Tables drawn"),
        ["retries"] = Meter.CreateCounter<long>("shuttle.retries", description: "Units, lattices and jobs started again"),
        ["jobsFinished"] = Meter.CreateCounter<long>("shuttle.jobs.finished", description: "Jobs that came to an end"),
    };

    public static void Count(string counter, long amount) => Counters.GetValueOrDefault(counter)?.Add(amount);

    /// <summary>Makes every counter appear before its first use.</summary>
    public static void PublishCounters() => Array.ForEach([.. Counters.Keys], counter => Count(counter, 0));

    /// <param name="parent">A W3C trace parent, or null to start a trace.</param>
    public static Activity? Start(string name, string? parent) => Source.StartActivity(
        name, ActivityKind.Internal, ActivityContext.TryParse(parent, null, isRemote: true, out var context) ? context : default);
}
