using System.Collections.Concurrent;
using System.Diagnostics;
using Shuttle.Silo;

namespace Shuttle.Tests.Support;

internal sealed record SiloProcess(Process Process, int Port, int GatewayPort, int HttpPort);

/// <summary>A real Redis and real silo processes on loopback, to be killed, frozen and restarted.</summary>
internal sealed class StandingCluster : IDisposable
{
    private static readonly HttpClient Http =
        new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(5) };

    private readonly Scratch folder = new();
    private readonly string[] redisArguments;
    private Process redis = null!;

    /// <param name="redisOptions">Given the port, further options for the server.</param>
    /// <param name="connectionOptions">What follows the address in the connection string.</param>
    public StandingCluster(Func<int, string[]>? redisOptions = null, string connectionOptions = "")
    {
        int port = Ports.Next();
        redisArguments = [
            "--bind", "127.0.0.1", "--dir", folder[""], "--appendonly", "yes", "--appendfsync", "always", "--save", "",
            .. redisOptions?.Invoke(port) ?? ["--port", $"{port}"]];
        Environment["SHUTTLE_CLUSTER"] = $"127.0.0.1:{port}{connectionOptions}";
        StartRedis();
    }

    /// <summary>For every silo and client that is started.</summary>
    public Dictionary<string, string> Environment { get; } = [];

    public List<SiloProcess> Silos { get; } = [];

    public ConcurrentQueue<string> Log { get; } = [];

    /// <summary>The starts of the last lines that silos wrote.</summary>
    public string Complaints => string.Join('\n', Log.TakeLast(12).Select(line => line[..Math.Min(line.Length, 300)]));

    public static string? Get(SiloProcess silo, string path)
    {
        try
        {
            return Http.GetStringAsync($"http://127.0.0.1:{silo.HttpPort}{path}").GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            return null;
        }
    }

    /// <summary>Zero if the silo has not used it yet.</summary>
    public static double Metric(SiloProcess silo, string name) => (Get(silo, "/metrics") ?? "").Split('\n')
        .Where(line => line.StartsWith(name, StringComparison.Ordinal))
        .Sum(line => double.Parse(line.Split(' ')[^1], CultureInfo.InvariantCulture));

    public ClusterClient Connect() => ClusterClient.Connect(new ClusterAccess
    {
        Cluster = Environment["SHUTTLE_CLUSTER"],
        TlsCa = Environment.GetValueOrDefault("SHUTTLE_TLS_CA"),
        TlsCert = Environment.GetValueOrDefault("SHUTTLE_TLS_CERT"),
        TlsKey = Environment.GetValueOrDefault("SHUTTLE_TLS_KEY"),
    });

    public Ran Shuttle(params string[] arguments) => Here.Finish(Here.Start(Here.Program, arguments, Environment));

    public void StartRedis()
    {
        redis = Here.Start("redis-server", redisArguments);
        while (!(redis.StandardOutput.ReadLine() ?? throw new InvalidOperationException("Redis did not start.")).Contains(
            "Ready to accept", StringComparison.Ordinal))
        {
            // It is still loading its file.
        }

        _ = redis.StandardOutput.ReadToEndAsync();
    }

    public void KillRedis() => End(redis);

    /// <summary>Starts silos until there are this many, and waits until all are ready.</summary>
    public void Grow(int count, int threads = 1, params string[] options)
    {
        Silos.RemoveAll(silo => silo.Process.HasExited);
        while (Silos.Count < count)
        {
            int[] ports = Ports.Take(3);
            Adopt(
                Here.Start(
                    Here.Program,
                    [
                        "silo", "--port", $"{ports[0]}", "--gateway-port", $"{ports[1]}", "--http-port", $"{ports[2]}",
                        "--threads", $"{threads}", .. options],
                    Environment),
                ports);
        }

        WaitUntilReady();
    }

    /// <param name="ports">For silos, for clients and for HTTP.</param>
    public void Adopt(Process process, int[] ports)
    {
        process.OutputDataReceived += (_, line) => Log.Enqueue(line.Data ?? "");
        process.ErrorDataReceived += (_, line) => Log.Enqueue(line.Data ?? "");
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        Silos.Add(new SiloProcess(process, ports[0], ports[1], ports[2]));
    }

    public void WaitUntilReady() => Here.Until(
        () => Silos.TrueForAll(silo => silo.Process.HasExited
            ? throw new InvalidOperationException($"A silo exited with {silo.Process.ExitCode}:\n{Complaints}")
            : Get(silo, "/health/ready") is not null),
        "the silos are ready");

    /// <summary>The silo at an address as the cluster writes it.</summary>
    public SiloProcess? At(string? address) =>
        Silos.Find(silo => address?.Contains($":{silo.Port}@", StringComparison.Ordinal) ?? false);

    public void Kill(SiloProcess silo)
    {
        Silos.Remove(silo);
        End(silo.Process);
    }

    public void Dispose()
    {
        Array.ForEach([.. Silos], Kill);
        KillRedis();
        folder.Dispose();
    }

    private static void End(Process process)
    {
        process.Kill();
        process.WaitForExit();
    }
}
