using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;

namespace Shuttle.Tests.Cluster;

public class SecurityTests
{
    private const string Password = "not-to-be-printed";
    private static readonly string[] Job =
        ["count", "examples/abortion.csv", "--margins", "all-3", "--method", "sis", "--seed", "1", "--format", "json"];

    [Fact]
    public void Only_holders_of_the_authoritys_certificates_get_in_and_no_secret_is_printed()
    {
        Needs.Tool("redis-server");
        using var scratch = new Scratch();
        Authority ours = Authority.Create(scratch, "ours"), theirs = Authority.Create(scratch, "theirs");
        using var cluster = ours.SecureRedis(Password, checksClients: false);
        string connection = cluster.Environment["SHUTTLE_CLUSTER"];
        (cluster.Environment["SHUTTLE_TLS_CA"], cluster.Environment["SHUTTLE_TLS_CERT"], cluster.Environment["SHUTTLE_TLS_KEY"]) =
            (ours.Ca, ours.Cert, ours.Key);
        cluster.Grow(2);
        Assert.Equal(Here.Shuttle(Job).Stable, cluster.Shuttle(Job).Stable);

        // Redis asks for no certificate here, and these clients trust both authorities: so it is the silo that refuses them.
        string both = scratch.Write("both.pem", $"{File.ReadAllText(theirs.Ca)}\n{File.ReadAllText(ours.Ca)}");
        (string Blamed, string[] Options)[] intruders = [
            ("no silo", ["--cluster", connection, "--tls-ca", both]),
            ("no silo", ["--cluster", connection, "--tls-ca", both, "--tls-cert", theirs.Cert, "--tls-key", theirs.Key]),
            ("Redis at", ["--cluster", connection, "--tls-ca", theirs.Ca]),
            ("Redis at", ["--cluster", $"{connection}-wrong", "--tls-ca", both, "--tls-cert", ours.Cert, "--tls-key", ours.Key])];
        Ran[] refused = [.. intruders.Select(intruder => Here.Shuttle(["job", "list", .. intruder.Options]))];
        Assert.All(refused, run => Assert.Equal((6, ""), (run.ExitCode, run.Output)));
        Assert.All(refused.Zip(intruders), pair => Assert.StartsWith($"shuttle: {pair.Second.Blamed}", pair.First.Error));
        Assert.Equal(
            [true, false, false], new[] { ours, theirs, null }.Select(identity => IsKept(cluster.Silos[0].Port, identity)));
        Assert.Equal([false, false], new[] { theirs, null }.Select(identity => IsKept(cluster.Silos[0].GatewayPort, identity)));
        Assert.DoesNotContain(Password, string.Concat([.. cluster.Log, .. refused.Select(run => run.Error)]));
    }

    [Fact]
    public void A_cluster_that_is_not_there_is_exit_code_6()
    {
        var run = Here.Shuttle([.. Job, "--cluster", $"127.0.0.1:{Ports.Next()},password={Password}"]);
        Assert.Equal(6, run.ExitCode);
        Assert.StartsWith("shuttle: Redis at", run.Error);
        Assert.DoesNotContain(Password, Assert.Single(run.Error.Trim().Split('\n')));
    }

    // Once it has accepted the other side's certificate, a silo speaks and a gateway waits. Otherwise they hang up.
    internal static bool IsKept(int port, Authority identity)
    {
        using var socket = new TcpClient("127.0.0.1", port) { ReceiveTimeout = 10_000 };
        using var tls = new SslStream(socket.GetStream(), false, (_, certificate, _, _) => certificate?.Subject == "CN=shuttle");
        try
        {
            tls.AuthenticateAsClient(new SslClientAuthenticationOptions
            {
                TargetHost = "shuttle",
                ApplicationProtocols = [new SslApplicationProtocol("Orleans1")],
                LocalCertificateSelectionCallback =
                    (_, _, _, _, _) => identity is null ? null : X509Certificate2.CreateFromPemFile(identity.Cert, identity.Key),
            });
            return tls.ReadByte() >= 0;
        }
        catch (Exception error) when (error is IOException or System.Security.Authentication.AuthenticationException)
        {
            return error.InnerException is SocketException { SocketErrorCode: SocketError.TimedOut };
        }
    }
}
