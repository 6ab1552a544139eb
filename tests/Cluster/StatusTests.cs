using System.Net.Sockets;

namespace Shuttle.Tests.Cluster;

public class StatusTests
{
    [Fact]
    public async Task A_silo_starts_under_a_hail_of_probes_and_answers_to_any_host_name()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        for (int start = 0; start < 4; start++)
        {
            int[] ports = Ports.Take(3);
            string[] arguments = ["silo", "--port", $"{ports[0]}", "--gateway-port", $"{ports[1]}", "--http-port", $"{ports[2]}"];
            cluster.Adopt(Here.Start(Here.Program, arguments, cluster.Environment), ports);
            var ready = Task.Run(cluster.WaitUntilReady);
            while (!ready.IsCompleted)
            {
                Probe(ports[2]);
            }

            await ready;
        }

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        http.DefaultRequestHeaders.Host = "silo.example";
        Assert.Contains(
            "shuttle_queue_depth", await http.GetStringAsync($"http://127.0.0.1:{cluster.Silos[0].HttpPort}/metrics"));
    }

    [Fact]
    public async Task A_silo_waits_for_Redis_to_start_and_a_client_for_a_silo_that_is_busy()
    {
        Needs.Tool("redis-server");
        using var cluster = new StandingCluster();
        cluster.KillRedis();
        var growing = Task.Run(() => cluster.Grow(1));
        Here.Until(() => growing.IsCompleted || cluster.Complaints.Contains("waiting for Redis"), "the silo waits");
        cluster.StartRedis();
        await growing;

        Here.Signal(cluster.Silos[0].Process, "STOP");
        var connecting = DedicatedThreads.Start(cluster.Connect);
        await Task.Delay(TimeSpan.FromSeconds(9));
        Assert.False(connecting.IsCompleted);
        Here.Signal(cluster.Silos[0].Process, "CONT");
        using var client = await connecting;
        Assert.Empty(client.Jobs());
    }

    private static void Probe(int port)
    {
        try
        {
            using var probe = new TcpClient("127.0.0.1", port);
            Thread.Sleep(1);
        }
        catch (SocketException)
        {
            // Nothing listens yet.
        }
    }
}
