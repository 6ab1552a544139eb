using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Shuttle.Silo;
using StackExchange.Redis;

namespace Shuttle.Tests.Support;

internal sealed record SiloProcess(Process Process, int Port, int GatewayPort, int HttpPort)
{
    /// <summary>If the cluster is proxied: before its port for silos, before its gateway, and between it and Redis.</summary>
    public FaultProxy[] Proxies { get; init; } = [];
}

/// <summary>A real Redis and real silo processes on loopback, to be killed, frozen and restarted.</summary>
internal sealed class StandingCluster : IDisposable
{
    private static readonly HttpClient Http =
        new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(60) };

    // Proxied silos listen here, on the ports that their proxies have on 127.0.0.1.
    private const string Behind = "127.0.0.2";

    private readonly int redisPort = Ports.Next();
    private readonly Scratch folder = new();
    private readonly string[] redisArguments;
    private Process redis = null!;

    /// <param name="redisOptions">Given the port, further options for the server.</param>
    /// <param name="connectionOptions">What follows the address in the connection string.</param>
    public StandingCluster(Func<int, string[]>? redisOptions = null, string connectionOptions = "")
    {
        int port = redisPort;
        redisArguments = [
            "--bind", "127.0.0.1", "--dir", folder[""], "--appendonly", "yes", "--appendfsync", "always", "--save", "",
            .. redisOptions?.Invoke(port) ?? ["--port", $"{port}"]];
        Environment["SHUTTLE_CLUSTER"] = $"127.0.0.1:{port}{connectionOptions}";
        StartRedis();
    }

    /// <summary>For every silo and client that is started.</summary>
    public Dictionary<string, string> Environment { get; } = [];

    /// <summary>Whether all that reaches a silo, and its way to Redis, go through a <see cref="FaultProxy"/>.</summary>
    public bool IsProxied { get; init; }

    public List<SiloProcess> Silos { get; } = [];

    public ConcurrentQueue<string> Log { get; } = [];

    /// <summary>The starts of the last lines that silos wrote.</summary>
    public string Complaints => string.Join('\n', Log.TakeLast(12).Select(line => line[..Math.Min(line.Length, 300)]));

    public static string? Get(SiloProcess silo, string path)
    {
        try
        {
            string host = silo.Proxies.Length > 0 ? Behind : "127.0.0.1";
            return Http.GetStringAsync($"http://{host}:{silo.HttpPort}{path}").GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            return null;
        }
    }

    /// <summary>Zero if the silo has not used it yet.</summary>
    public static double Metric(SiloProcess silo, string name) => (Get(silo, "/metrics") ?? "").Split('\n')
        .Where(line => line.StartsWith($"{name} ", StringComparison.Ordinal))
        .Sum(line => double.Parse(line.Split(' ')[^1], CultureInfo.InvariantCulture));

    public ClusterClient Connect() => ClusterClient.Connect(new ClusterAccess
    {
        Cluster = Environment["SHUTTLE_CLUSTER"],
        TlsCa = Environment.GetValueOrDefault("SHUTTLE_TLS_CA"),
        TlsCert = Environment.GetValueOrDefault("SHUTTLE_TLS_CERT"),
        TlsKey = Environment.GetValueOrDefault("SHUTTLE_TLS_KEY"),
    });

    public Ran Shuttle(params string[] arguments) => Here.Finish(Here.Start(Here.Program, arguments, Environment));

    public ConnectionMultiplexer OpenRedis() =>
        ConnectionMultiplexer.Connect($"{Environment["SHUTTLE_CLUSTER"]},allowAdmin=true,connectTimeout=60000,syncTimeout=60000");

    /// <summary>Puts a fixture's jobs into Redis, and gives the fixture.</summary>
    public JsonNode Restore(string name)
    {
        using var connection = OpenRedis();
        var db = connection.GetDatabase();
        var fixture = JsonNode.Parse(File.ReadAllText(Path.Join(Here.Root, "tests/Fixtures", name)))!;
        foreach (var (key, hash) in fixture["hashes"]!.AsObject())
        {
            db.HashSet(key, [.. hash!.AsObject()
                .Select(field => new HashEntry(field.Key, Convert.FromBase64String((string)field.Value!)))]);
        }

        db.SetAdd("{shuttle}:active", [.. fixture["active"]!.AsArray().Select(id => (RedisValue)(string)id!)]);
        return fixture;
    }

    /// <param name="loadingSeconds">If given, it takes this long over each hundred keys, and is not waited for.</param>
    public void StartRedis(bool empty = false, double loadingSeconds = 0)
    {
        if (empty)
        {
            Directory.Delete(folder["appendonlydir"], recursive: true);
        }

        redis = Here.Start("redis-server", [.. redisArguments, .. loadingSeconds == 0 ? [] : new[]
        {
            "--key-load-delay", $"{(int)(loadingSeconds * 1e4)}", "--loading-process-events-interval-bytes", "1024",
        }]);
        string awaited = loadingSeconds == 0 ? "Ready to accept" : "Server initialized";
        while (!(redis.StandardOutput.ReadLine() ?? throw new InvalidOperationException("Redis did not start.")).Contains(
            awaited, StringComparison.Ordinal))
        {
            // It is still loading its file.
        }

        _ = redis.StandardOutput.ReadToEndAsync();
    }

    public void KillRedis() => End(redis);

    /// <summary>Starts silos until there are this many, and waits until all are ready.</summary>
    public void Grow(int count, int threads = 1, params string[] options)
    {
        Silos.FindAll(silo => silo.Process.HasExited).ForEach(Kill);
        while (Silos.Count < count)
        {
            Launch(Ports.Take(3), ["--threads", $"{threads}", .. options]);
        }

        WaitUntilReady();
    }

    /// <summary>Kills a silo and starts another on its ports, as a supervisor would.</summary>
    public void Restart(SiloProcess silo)
    {
        Kill(silo);
        Launch([silo.Port, silo.GatewayPort, silo.HttpPort], ["--threads", "1"]);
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

    public void WaitUntilReady() => Here.Until(() => Silos.TrueForAll(IsReady), "the silos are ready");

    /// <summary>The silo at an address as the cluster writes it.</summary>
    public SiloProcess? At(string? address) =>
        Silos.Find(silo => address?.Contains($":{silo.Port}@", StringComparison.Ordinal) ?? false);

    public void Kill(SiloProcess silo)
    {
        Silos.Remove(silo);
        End(silo.Process);
        Array.ForEach(silo.Proxies, proxy => proxy.Dispose());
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

    private void Launch(int[] ports, string[] options)
    {
        FaultProxy[] proxies = !IsProxied ? [] : [
            .. ports[..2].Select(port => new FaultProxy(port, new IPEndPoint(IPAddress.Parse(Behind), port))),
            new FaultProxy(Ports.Next(), new IPEndPoint(IPAddress.Loopback, redisPort))];
        string[] arguments = [
            "silo", "--port", $"{ports[0]}", "--gateway-port", $"{ports[1]}", "--http-port", $"{ports[2]}", .. options,
            .. IsProxied ? new[] { "--listen", Behind, "--cluster", $"127.0.0.1:{proxies[2].Port}" } : []];
        Adopt(Here.Start(Here.Program, arguments, Environment), ports);
        Silos[^1] = Silos[^1] with { Proxies = proxies };
    }

    private bool IsReady(SiloProcess silo)
    {
        if (!silo.Process.HasExited)
        {
            return Get(silo, "/health/ready") is not null;
        }

        // This waits for the last of its output.
        silo.Process.WaitForExit();
        throw new InvalidOperationException($"A silo exited with {silo.Process.ExitCode}:\n{Complaints}");
    }
}
