using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using k8s;
using k8s.Models;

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

    [Fact]
    public void The_manifests_are_valid_and_their_settings_start_a_real_silo_and_job()
    {
        Needs.Tool("redis-server");
        Needs.Tool("kubectl");
        using var scratch = new Scratch();
        var authority = Authority.Create(scratch, "ours");
        string rendered = Here.Finish(Here.Start("kubectl", ["kustomize", "deploy/k8s"])).Output
            + $"---\n{File.ReadAllText(Path.Join(Here.Root, "deploy/k8s/example-job.yaml"))}";
        var objects = KubernetesYaml.LoadAllFromString(rendered, strict: true);
        Assert.Superset(
            new HashSet<Type>
            {
                typeof(V1Deployment),
                typeof(V1StatefulSet),
                typeof(V1NetworkPolicy),
                typeof(V1PodDisruptionBudget),
                typeof(V2HorizontalPodAutoscaler),
                typeof(V1Job),
            },
            objects.Select(item => item.GetType()).ToHashSet());
        V1PodSpec siloPod = objects.OfType<V1Deployment>().Single().Spec.Template.Spec,
            jobPod = objects.OfType<V1Job>().Single().Spec.Template.Spec;
        foreach (var pod in new[] { siloPod, jobPod, objects.OfType<V1StatefulSet>().Single().Spec.Template.Spec })
        {
            Assert.True(pod.SecurityContext.RunAsNonRoot);
            Assert.All(pod.Containers, container => Assert.Contains("memory", container.Resources.Limits.Keys));
            Assert.Equal(
                pod.Volumes.Select(volume => volume.Name).Order(),
                pod.Containers[0].VolumeMounts.Select(mount => mount.Name).Where(name => name != "data").Order());
        }

        // Only addresses, ports and the places of secrets are changed.
        using var cluster = authority.SecureRedis(Password);
        var silo = siloPod.Containers[0];
        var ports = silo.Ports.Zip(Ports.Take(silo.Ports.Count))
            .ToDictionary(pair => pair.First.Name, pair => (From: $"{pair.First.ContainerPort}", To: pair.Second));
        Dictionary<string, string> Settings(V1Container container, Authority files) => container.Env.ToDictionary(
            variable => variable.Name, variable => variable switch
        {
            { ValueFrom.FieldRef.FieldPath: "status.podIP" } => "127.0.0.1",
            { ValueFrom.SecretKeyRef: not null } => Password,
            { ValueFrom.ResourceFieldRef: not null } => "1",
            { Value: "/tls/ca.crt" } => files.Ca,
            { Value: "/tls/tls.crt" } => files.Cert,
            { Value: "/tls/tls.key" } => files.Key,
            { Value: "shuttle://shuttle:30000" } => $"shuttle://127.0.0.1:{ports["gateway"].To}",
            _ =>
                ports.Values.Where(port => port.From == variable.Value).Select(port => $"{port.To}").FirstOrDefault()
                    ?? variable.Value
                .Replace("redis:6379", cluster.Environment["SHUTTLE_CLUSTER"].Split(',')[0], StringComparison.Ordinal)
                    .Replace("$(REDIS_PASSWORD)", Password, StringComparison.Ordinal),
        });
        cluster.Adopt(
            Here.Start(
                Path.Join(Path.GetDirectoryName(Here.Program), Path.GetFileName(silo.Command[0])), [], Settings(silo, authority)),
            [ports["silo"].To, ports["gateway"].To, ports["http"].To]);
        cluster.WaitUntilReady();
        Assert.All(
            new[] { silo.LivenessProbe, silo.ReadinessProbe, silo.StartupProbe },
            probe => Assert.NotNull(StandingCluster.Get(cluster.Silos[0], probe.HttpGet.Path)));
        var user = Settings(jobPod.Containers[0], authority.Issue("CN=example"));
        Assert.DoesNotContain(Password, string.Concat(user.Values));
        Assert.StartsWith("Sharp bounds", Here.Finish(Here.Start(Here.Program, jobPod.Containers[0].Args, user)).Output);
    }

    [Fact]
    public void The_manifests_Redis_is_ready_only_when_it_answers_and_takes_up_a_renewed_certificate()
    {
        Needs.Tool("redis-server");
        using var scratch = new Scratch();
        var (files, port) = (Authority.Create(scratch, "ours"), Ports.Next());
        var container = KubernetesYaml.LoadAllFromString(File.ReadAllText(Path.Join(Here.Root, "deploy/k8s/redis.yaml")))
            .OfType<V1StatefulSet>().Single().Spec.Template.Spec.Containers[0];
        System.Diagnostics.Process Start(string script, string password) => Here.Start(
            "sh",
            [
                "-c",
                script.Replace("6379", $"{port}").Replace("port 0", "port 0\nbind 127.0.0.1").Replace("sleep 60", "sleep 0.2")
                    .Replace("/data", scratch[""]).Replace("/tls/ca.crt", files.Ca).Replace("/tls/tls.crt", files.Cert)
                    .Replace("/tls/tls.key", files.Key)],
            new Dictionary<string, string> { [container.Env.Single().Name] = password });
        bool IsReady(string password) => Here.Finish(Start(container.ReadinessProbe.Exec.Command[^1], password)).ExitCode == 0;
        string Subject()
        {
            using var socket = new TcpClient("127.0.0.1", port);
            using var tls = new SslStream(socket.GetStream(), false, (_, certificate, _, _) => certificate?.Issuer == "CN=ours");
            tls.AuthenticateAsClient("redis");
            return tls.RemoteCertificate.Subject;
        }

        using var redis = Start(container.Args[0], Password);
        try
        {
            Here.Until(() => IsReady(Password), "Redis is ready");
            Assert.False(IsReady("any answer but PONG"));
            var renewed = files.Issue("CN=renewed");
            File.Copy(renewed.Cert, files.Cert, overwrite: true);
            File.Copy(renewed.Key, files.Key, overwrite: true);
            Here.Until(() => Subject() == "CN=renewed", "Redis has the new certificate");
        }
        finally
        {
            redis.Kill(entireProcessTree: true);
            redis.WaitForExit();
        }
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
