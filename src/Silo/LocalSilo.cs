using System.Net;
using System.Runtime.InteropServices;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Shuttle.Silo.Security;

namespace Shuttle.Silo;

/// <summary>
/// The process behind one silo of a <see cref="LocalCluster"/>. It reads its settings from standard input, answers with its
/// address, joins on the next line, and exits when standard input closes, which the system does for a client that was killed.
/// </summary>
internal static class LocalSilo
{
    /// <summary>The argument that makes the client's executable a silo.</summary>
    public const string Argument = "--local-silo";

    public const string ClusterId = "local";

    /// <param name="ending">Called when the client has finished with it, just before the process ends.</param>
    public static int Run(Action ending)
    {
        // Ctrl-C reaches the whole process group, but it is the client that winds the job down.
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        if (Console.In.ReadLine()?.Split(' ') is not [var secret, var primaryPort, var siloPort, var gatewayPort, var threads])
        {
            return 2;
        }

        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var watcher = new Thread(() =>
        {
            while (Console.In.ReadLine() is not null)
            {
                turn.TrySetResult();
            }

            ending();
            System.Diagnostics.Process.GetCurrentProcess().Kill();
        });
        watcher.Start();
        try
        {
            var builder = HostDefaults.EmptyBuilder();
            builder.Services.AddSingleton(_ => new Grains.ComputePool(int.Parse(threads)));
            builder.Services.AddSingleton<ILifecycleParticipant<ISiloLifecycle>>(new JoinGate(turn.Task));
            builder.UseOrleans(silo => silo
                .UseDevelopmentClustering(new IPEndPoint(IPAddress.Loopback, int.Parse(primaryPort)))
                .ConfigureEndpoints(IPAddress.Loopback, int.Parse(siloPort), int.Parse(gatewayPort))
                .Configure<SiloConnectionOptions>(connections =>
                {
                    var handshake = new Handshake(secret, direct: true);
                    handshake.BetweenSilos(connections);
                    connections.ConfigureGatewayInboundConnection(handshake.Accept);
                })
                .UseDefaults(ClusterId));
            var host = builder.Build();

            Console.WriteLine(host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress.ToParsableString());
            host.Start();
            Console.WriteLine("ready");
        }
        catch (Exception error)
        {
            Console.WriteLine($"failed: {error.GetBaseException().Message.ReplaceLineEndings(" ")}");
        }

        watcher.Join();
        return 0;
    }

    // Holds the silo just before it first touches the membership table.
    private sealed class JoinGate(Task turn) : ILifecycleParticipant<ISiloLifecycle>
    {
        public void Participate(ISiloLifecycle lifecycle) =>
            lifecycle.Subscribe(nameof(JoinGate), ServiceLifecycleStage.RuntimeGrainServices - 1, turn.WaitAsync);
    }
}
