using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using Shuttle.Grains;

namespace Shuttle.Silo;

/// <summary>Sends our traces and metrics by OTLP, each only if the standard variables name an endpoint for it.</summary>
internal sealed class OtlpExporters(OpenTelemetrySdk? sdk) : IDisposable
{
    private const int FlushMilliseconds = 3000;

    public static OtlpExporters FromEnvironment(string service) =>
        new(IsOn("TRACES") || IsOn("METRICS") ? Start(service) : null);

    public void Dispose()
    {
        sdk?.TracerProvider.Shutdown(FlushMilliseconds);
        sdk?.MeterProvider.Shutdown(FlushMilliseconds);
        sdk?.Dispose();
    }

    private static bool IsOn(string signal) => Environment.GetEnvironmentVariable($"OTEL_{signal}_EXPORTER") != "none"
        && (IsSet($"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT") || IsSet("OTEL_EXPORTER_OTLP_ENDPOINT"));

    private static bool IsSet(string variable) => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(variable));

    // Only UseOtlpExporter reads the variables of single signals. It exports every signal, so one that is off is given no source.
    private static OpenTelemetrySdk Start(string service) => OpenTelemetrySdk.Create(builder => builder
        .ConfigureResource(resource => resource.Clear().AddService(service).AddEnvironmentVariableDetector())
        .WithTracing(traces => traces.AddSource(IsOn("TRACES") ? [Telemetry.Name] : []))
        .WithMetrics(metrics => metrics.AddMeter(IsOn("METRICS") ? [Telemetry.Name] : []))
        .UseOtlpExporter());
}
