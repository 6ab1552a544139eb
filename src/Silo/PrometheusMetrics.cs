using System.Diagnostics.Metrics;
using Prometheus;
using Shuttle.Grains;

namespace Shuttle.Silo;

/// <summary>
/// Our instruments as Prometheus series. The library's own adapter would export counters as gauges, and drop any series that has
/// not changed for five minutes.
/// </summary>
internal sealed class PrometheusMetrics : IDisposable
{
    private readonly CollectorRegistry registry = Metrics.NewCustomRegistry();
    private readonly MeterListener listener = new();

    public PrometheusMetrics()
    {
        var factory = Metrics.WithCustomRegistry(registry);
        Action<double> Series(Instrument instrument, string name, string help) => instrument switch
        {
            Histogram<double> histogram => factory.CreateHistogram(
                name, help, new HistogramConfiguration { Buckets = [.. histogram.Advice!.HistogramBucketBoundaries!] }).Observe,
            { IsObservable: true } => factory.CreateGauge(name, help).Set,
            _ => (Action<double>)factory.CreateCounter($"{name}_total", help).Inc + factory.CreateGauge(name, OldName(name)).Inc,
        };
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter == Telemetry.Meter)
            {
                listener.EnableMeasurementEvents(
                    instrument, Series(instrument, instrument.Name.Replace('.', '_'), instrument.Description!));
            }
        };
        listener.SetMeasurementEventCallback<long>((_, value, _, series) => ((Action<double>)series!)(Math.Max(0, value)));
        listener.SetMeasurementEventCallback<double>((_, value, _, series) => ((Action<double>)series!)(value));
        listener.Start();
    }

    public Task Write(Stream stream, CancellationToken cancel)
    {
        listener.RecordObservableInstruments();
        return registry.CollectAndExportAsTextAsync(stream, cancel);
    }

    // Releases up to 0.2.0 gave counters no suffix. Those series stay, as gauges, since a counter's name must have it.
    private static string OldName(string name) => $"The same as {name}_total, under its earlier name";

    public void Dispose() => listener.Dispose();
}
