using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Shuttle.Grains;
using Shuttle.Silo.Security;

namespace Shuttle.Silo;

/// <summary>Silo processes on free loopback ports that last for one run, and a client connected to them.</summary>
internal sealed class LocalCluster : IDisposable
{
    // Another program may take a port between our finding it free and a silo's binding it.
    private const int Attempts = 3;

    private readonly List<Process> processes = [];
    private (WorkerSilo Worker, Process Process)[] members = [];
    private IHost? client;

    public IGrainFactory Grains { get; private set; } = null!;

    public IPEndPoint[] Gateways { get; private set; } = [];

    public ClusterRunner Runner => new(Grains, Workers);

    public IReadOnlyList<Process> Processes => processes;

    /// <param name="command">The program, and any first arguments, that can run a <see cref="LocalSilo"/>.</param>
    /// <exception cref="OperationCanceledException">Told to stop before the silos were up.</exception>
    /// <param name="memory">The job's budget, to which each silo's heap is held; null for no limit.</param>
    public static LocalCluster Start(
        string[] command, int silos, int threadsEach, long? memory = null, CancellationToken stop = default)
    {
        var limit = TimeSpan.FromSeconds(80 + (5 * silos));
        for (int attempt = 1; ; attempt++)
        {
            var cluster = new LocalCluster();
            try
            {
                cluster.Launch(command, silos, threadsEach, memory).WaitAsync(limit, stop).GetAwaiter().GetResult();
                return cluster;
            }
            catch (Exception error)
            {
                cluster.Dispose();
                stop.ThrowIfCancellationRequested();
                if (attempt == Attempts || error is TimeoutException)
                {
                    throw new ClusterUnreachableException($"the silos did not start: {error.Message}", error);
                }
            }
        }
    }

    /// <summary>The silos that are still running.</summary>
    public WorkerSilo[] Workers() => [.. members.Where(member => !member.Process.HasExited).Select(member => member.Worker)];

    /// <summary>The silos hold nothing that outlives the run, so they are not drained. One that lingers is killed.</summary>
    public void Dispose()
    {
        members = [];
        processes.ForEach(process => process.StandardInput.BaseStream.Dispose());
        foreach (var process in processes)
        {
            process.WaitForExit(TimeSpan.FromSeconds(1));
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        processes.Clear();
        if (Interlocked.Exchange(ref client, null) is { } closing)
        {
            HostDefaults.StopInBackground(closing);
        }
    }

    private static int[] FreePorts(int count)
    {
        TcpListener[] listeners = [.. Enumerable.Range(0, count).Select(_ => new TcpListener(IPAddress.Loopback, 0))];
        Array.ForEach(listeners, listener => listener.Start());
        int[] ports = Array.ConvertAll(listeners, listener => ((IPEndPoint)listener.LocalEndpoint).Port);
        Array.ForEach(listeners, listener => listener.Dispose());
        return ports;
    }

    private static async Task<SiloAddress> WhenReady(Process silo)
    {
        string? address = await silo.StandardOutput.ReadLineAsync();
        bool failed = address is null || address.StartsWith("failed", StringComparison.Ordinal);
        string? state = failed ? address : await silo.StandardOutput.ReadLineAsync();
        return state == "ready" ? SiloAddress.FromParsableString(address!) : throw new IOException($"a silo {state ?? "exited"}");
    }

    // Silos that join at once collide in the membership table, and then back off for seconds.
    private async Task<List<SiloAddress>> JoinInTurn()
    {
        List<SiloAddress> addresses = [];
        foreach (var silo in processes.ToArray())
        {
            await silo.StandardInput.WriteLineAsync("join");
            addresses.Add(await WhenReady(silo));
        }

        return addresses;
    }

    private async Task Launch(string[] command, int silos, int threadsEach, long? memory)
    {
        // Other users share loopback. The secret goes through a pipe, since they can read a command line.
        string secret = RandomNumberGenerator.GetHexString(64);
        int[] ports = FreePorts(2 * silos);
        for (int silo = 0; silo < silos; silo++)
        {
            var start = new ProcessStartInfo(command[0], [.. command[1..], LocalSilo.Argument])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            };

            // A silo's garbage is mostly packets of tiles, which the collector would let grow with the processor's cache.
            start.Environment.TryAdd("DOTNET_GCgen0size", "0x800000");
            if (memory is { } budget && HeapLimit.For(budget) <= GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
            {
                start.Environment["DOTNET_GCHeapHardLimit"] = $"{HeapLimit.For(budget):X}";
            }

            processes.Add(Process.Start(start)!);
            processes[^1].StandardInput.WriteLine($"{secret} {ports[0]} {ports[silo]} {ports[silos + silo]} {threadsEach}");
        }

        var starting = JoinInTurn();
        Gateways = Array.ConvertAll(ports[silos..], port => new IPEndPoint(IPAddress.Loopback, port));
        var builder = HostDefaults.EmptyBuilder();
        builder.UseOrleansClient(orleans => orleans
            .UseStaticClustering(Gateways)
            .Configure<ClientConnectionOptions>(options => options.ConfigureConnection(new Handshake(secret, direct: true).Call))
            .UseDefaults(LocalSilo.ClusterId));
        var host = builder.Build();
        client = host;
        Grains = host.Services.GetRequiredService<IClusterClient>();
        var addresses = await starting;
        await host.StartAsync();
        members = [.. addresses.Select(address => new WorkerSilo(address, threadsEach)).Zip(processes)];
    }
}
