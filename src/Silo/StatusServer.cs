using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;

namespace Shuttle.Silo;

/// <summary>Serves <c>/health/live</c>, <c>/health/ready</c> and <c>/metrics</c>, under any host name.</summary>
/// <remarks>
/// Not <c>HttpListener</c>, which is lighter: on Linux it fails to start if a probe arrives at that moment (dotnet/corefx#35191).
/// </remarks>
internal sealed class StatusServer : IHostedService, IDisposable
{
    private readonly PrometheusMetrics metrics = new();
    private readonly SiloHeartbeat heartbeat;
    private readonly WebApplication server;

    public StatusServer(SiloSettings settings, SiloHeartbeat heartbeat)
    {
        this.heartbeat = heartbeat;
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.IgnoreSignals();
        builder.WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Listen(settings.ListeningAddress, settings.HttpPort));
        server = builder.Build();
        server.Run(Answer);
    }

    public Task StartAsync(CancellationToken cancellationToken) => server.StartAsync(cancellationToken);

    public Task StopAsync(CancellationToken cancellationToken) => server.StopAsync(cancellationToken);

    public void Dispose()
    {
        ((IDisposable)server).Dispose();
        metrics.Dispose();
    }

    private async Task Answer(HttpContext context)
    {
        string? path = context.Request.Path.Value;
        var response = context.Response;
        response.StatusCode = path switch
        {
            "/health/live" or "/metrics" => StatusCodes.Status200OK,
            "/health/ready" => heartbeat.IsReady ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable,
            _ => StatusCodes.Status404NotFound,
        };
        if (path == "/metrics")
        {
            response.ContentType = "text/plain; version=0.0.4";
            await metrics.Write(response.Body, context.RequestAborted);
        }
    }
}
