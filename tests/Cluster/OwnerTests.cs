using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Shuttle.Grains;
using Shuttle.Grains.Jobs;
using Shuttle.Silo;
using Shuttle.Silo.Security;
using StackExchange.Redis;
using static Shuttle.Tests.Support.ClusterJobs;

namespace Shuttle.Tests.Cluster;

public class OwnerTests
{
    [Fact]
    public async Task Only_its_owner_and_the_operators_get_at_a_job_and_a_user_gets_at_nothing_else()
    {
        Needs.Tool("redis-server");
        using var scratch = new Scratch();
        var silos = Authority.Create(scratch, "ours");
        Authority annsFiles = silos.Issue("CN=ann, O=Census"), bobsFiles = silos.Issue("CN=bob");
        using var cluster = new StandingCluster();
        cluster.Grow(1, 1, [.. silos.Options, "--operators", "O=Census, CN=olga; otto"]);

        // Users go by a forwarded port, and know nothing of Redis.
        using var door = new FaultProxy(Ports.Next(), new IPEndPoint(IPAddress.Loopback, cluster.Silos[0].GatewayPort));
        string address = $"shuttle://127.0.0.1:{door.Port}";
        using ClusterClient ann = Connect(address, annsFiles), bob = Connect(address, bobsFiles),
            olga = Connect(cluster.Environment["SHUTTLE_CLUSTER"], silos.Issue("CN=olga, O=Census"));
        var analysis = Sis(1, 2000);
        JobRecord done = ann.Wait(Submit(ann, analysis).Id, _ => { }), running = Submit(ann, Sis(1, long.MaxValue));
        Assert.Equal(Undisturbed(analysis), Result(ann, done.Id, analysis));
        Assert.Equal("CN=ann, O=Census", done.Owner);

        Assert.Empty(bob.Jobs());
        Assert.Throws<InputException>(() => bob.Status(done.Id));
        Assert.Throws<InputException>(() => bob.Read(done.Id, JobStore.ResultChunk(1, 0)));
        Assert.Throws<InputException>(() => bob.Read(done.Id, JobStore.InputChunk(done.Fingerprint, 0)));
        Assert.Throws<InputException>(() => bob.Cancel(running.Id));
        Assert.Contains("another job", Assert.Throws<InputException>(() => bob.Submit(done, [1])).Message);
        bob.Delete(done.Id);
        Assert.Equal([(done.Id, false), (running.Id, false)], ann.Jobs().Select(job => (job.Id, job.CancelRequested)));
        var refused = Here.Shuttle(["job", "result", done.Id, "--cluster", address, .. bobsFiles.Options]);
        Assert.Equal((2, "", true), (refused.ExitCode, refused.Output, refused.Error.Contains("that CN=bob may see")));

        // What a client says of itself counts for nothing.
        Assert.Equal("CN=bob", bob.Submit(done with { Id = "claimed" }, [1]).Owner);
        var posing = bob.Grains.GetGrain<IGatewayGrain>(
            GrainId.Create(GatewayGrain.TypeName, $"{new Caller(Release.Current, done.Owner).Key}+{Release.Current}"));
        Assert.Null(await posing.Status(done.Id));

        Assert.Equal(Undisturbed(analysis), Result(olga, done.Id, analysis));
        olga.Delete(running.Id);
        Assert.Equal([done.Id], ann.Jobs().Select(job => job.Id));

        // A job that was stored without an owner is open to all.
        using var redis = ConnectionMultiplexer.Connect(cluster.Environment["SHUTTLE_CLUSTER"]);
        await new JobStore(redis, ClusterAccess.ClusterId).Update(done.Id, job => job with { Owner = null });
        Assert.Equal(Undisturbed(analysis), Result(bob, done.Id, analysis));

        Func<IGrainFactory, Task>[] calls = [
            grains => grains.GetGrain<IWorkerGrain>(Guid.NewGuid()).Renew(),
            grains => grains.GetGrain<IShardGrain>(0, "lattice").Renew(),
            grains => grains.GetGrain<IManagementGrain>(0).GetHosts()];
        using var silo = Connect(address, silos);
        foreach (var (number, call) in calls.Index())
        {
            await call(silo.Grains);
            using var user = Connect(address, bobsFiles);
            var answer = call(user.Grains);
            Here.Until(
                () => cluster.Log.Count(line => line.Contains("CN=bob sent what only a silo may")) > number, "it is refused");
            Assert.False(answer.IsCompletedSuccessfully);
        }

        int[] ports = Ports.Take(2);
        var joining = cluster.Shuttle(["silo", "--port", $"{ports[0]}", "--gateway-port", $"{ports[1]}", .. bobsFiles.Options]);
        Assert.Equal((6, true), (joining.ExitCode, joining.Error.Contains("this one that of 'CN=bob'")));
        Assert.Equal(
            [true, false], new[] { silos, bobsFiles }.Select(files => SecurityTests.IsKept(cluster.Silos[0].Port, files)));
        Assert.Contains(
            "'CN=shuttle', which is not known as a silo's",
            Assert.Throws<ClusterUnreachableException>(() => Connect(address, annsFiles, "another")).Message);
    }

    [Fact]
    public void A_silo_takes_up_a_new_authority_and_certificate_without_a_restart()
    {
        Needs.Tool("redis-server");
        using var scratch = new Scratch();
        Authority old = Authority.Create(scratch, "old"), renewed = Authority.Create(scratch, "new");
        using var cluster = new StandingCluster();
        cluster.Grow(1, 1, old.Options);
        string Issuer()
        {
            using var socket = new TcpClient("127.0.0.1", cluster.Silos[0].GatewayPort);
            using var tls = new SslStream(
                socket.GetStream(), false, (_, certificate, _, _) => certificate?.Subject == "CN=shuttle");
            tls.AuthenticateAsClient("shuttle", [X509Certificate2.CreateFromPemFile(renewed.Cert, renewed.Key)], false);
            return tls.RemoteCertificate!.Issuer;
        }

        // Half-way through, the files do not go together.
        File.Copy(renewed.Ca, old.Ca, overwrite: true);
        File.Copy(renewed.Cert, old.Cert, overwrite: true);
        Assert.Equal("CN=old", Issuer());
        File.Copy(renewed.Key, old.Key, overwrite: true);
        Assert.Equal("CN=new", Issuer());
        using var client = Connect($"shuttle://127.0.0.1:{cluster.Silos[0].GatewayPort}", renewed.Issue("CN=ann"));
        Assert.Empty(client.Jobs());
    }

    [Fact]
    public async Task The_silos_of_a_run_answer_nobody_who_lacks_its_secret()
    {
        using var cluster = LocalCluster.Start([Here.Program], 1, 1);
        await cluster.Grains.GetGrain<IWorkerGrain>(Guid.NewGuid()).Renew();
        foreach (var endpoint in new[] { cluster.Workers()[0].Address.Endpoint, cluster.Gateways[0] })
        {
            // A challenge and a wrong answer get those of the silo, and nothing after them.
            using var socket = new TcpClient("127.0.0.1", endpoint.Port) { ReceiveTimeout = 20_000 };
            socket.GetStream().Write(new byte[64]);
            using var received = new MemoryStream();
            socket.GetStream().CopyTo(received);
            Assert.InRange(received.Length, 0, 64);
        }

        var builder = Silo.HostDefaults.EmptyBuilder();
        builder.UseOrleansClient(client => client.UseStaticClustering(cluster.Gateways).UseDefaults(LocalSilo.ClusterId)
            .Configure<ClientConnectionOptions>(
                options => options.ConfigureConnection(new Handshake("a guess", direct: true).Call))
            .UseConnectionRetryFilter((_, _) => Task.FromResult(false)));
        using var stranger = builder.Build();
        await Assert.ThrowsAnyAsync<OrleansException>(() => stranger.StartAsync());
    }

    [Fact]
    public void A_certificate_that_is_loaded_as_on_Windows_keeps_its_key()
    {
        using var scratch = new Scratch();
        var files = Authority.Create(scratch, "ours");
        using var pem = X509Certificate2.CreateFromPemFile(files.Cert, files.Key);
        using var loaded = TlsFiles.ThroughPkcs12(pem);
        var hash = System.Security.Cryptography.HashAlgorithmName.SHA256;
        byte[] data = [1];
        Assert.True(pem.GetECDsaPublicKey()!.VerifyData(data, loaded.GetECDsaPrivateKey()!.SignData(data, hash), hash));
    }

    [Theory]
    [InlineData("ann", "CN=ann", true)]
    [InlineData("ann", "CN=ann, O=Elsewhere", false)]
    [InlineData("bob; O=Census,CN=ann", "CN=ann, O=Census", true)]
    [InlineData("CN=ann, O=Census", "CN=\"ann, O=Census\"", false)]
    [InlineData("Lee, Ann", "CN=\"Lee, Ann\"", true)]
    public void Subjects_match_whole_and_in_any_order(string list, string subject, bool listed) =>
        Assert.Equal(listed, new Subjects(Subjects.Parse("--operators", list)).Contains(subject));

    private static ClusterClient Connect(string address, Authority files, string? silos = null) => ClusterClient.Connect(
        new ClusterAccess { Cluster = address, TlsCa = files.Ca, TlsCert = files.Cert, TlsKey = files.Key, TlsSilos = silos });
}
