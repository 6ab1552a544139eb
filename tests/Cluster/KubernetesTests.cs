using System.Net.Security;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using k8s;
using k8s.Models;

namespace Shuttle.Tests.Cluster;

public class KubernetesTests
{
    private const string Password = "not-to-be-printed";

    [Fact]
    public void A_real_API_server_admits_the_manifests_and_their_pods_at_the_restricted_level()
    {
        using var plane = new ControlPlane();
        plane.Kubectl("create", "namespace", "shuttle");
        plane.Kubectl("label", "namespace", "shuttle", "pod-security.kubernetes.io/enforce=restricted");
        plane.Kubectl("apply", "--namespace=shuttle", "--validate=strict", "--warnings-as-errors", "-k", "deploy/k8s");
        plane.Kubectl("create", "job", "example", "--namespace=shuttle", "--from=cronjob/shuttle-example");

        // The controllers make the pods, and the server refuses those that break the level.
        IEnumerable<string> Containers() => JsonNode.Parse(plane.Kubectl("get", "pods", "--namespace=shuttle", "-o", "json"))!
            ["items"]!.AsArray().Select(pod => (string)pod["spec"]["containers"][0]["name"]).Distinct().Order();
        Here.Until(() => Containers().SequenceEqual(["client", "redis", "silo"]), "every kind of pod has been admitted");
        string[] unrestricted = ["run", "plain", "--namespace=shuttle", "--image=shuttle"];
        var refusal = Assert.Throws<InvalidOperationException>(() => plane.Kubectl(unrestricted));
        Assert.Contains("violates PodSecurity", refusal.Message);
    }

    [Fact]
    public void An_overlay_sets_the_image_and_the_names_everywhere()
    {
        using var scratch = new Scratch();
        scratch.Write("kustomization.yaml", $$"""
            resources: [{{Path.GetRelativePath(scratch[""], Path.Join(Here.Root, "deploy/k8s"))}}]
            namePrefix: census-
            images: [{name: shuttle, newName: registry.example/shuttle, newTag: tried}]
            """);
        var (silo, job, _) = Pods(scratch[""]);
        Assert.All([silo, job], pod => Assert.Equal("registry.example/shuttle:tried", pod.Containers[0].Image));
        Assert.StartsWith("census-redis:6379,", Variables(silo)["Shuttle__Cluster"]);
        Assert.Equal("shuttle://census-shuttle:30000", Variables(job)["SHUTTLE_CLUSTER"]);
    }

    [Fact]
    public void The_manifests_settings_start_a_real_silo_and_job()
    {
        Needs.Tool("redis-server");
        using var scratch = new Scratch();
        var authority = Authority.Create(scratch, "ours");
        var (siloPod, jobPod, redisPod) = Pods("deploy/k8s");
        foreach (var pod in new[] { siloPod, jobPod, redisPod })
        {
            Assert.All(pod.Containers, container => Assert.Contains("memory", container.Resources.Limits.Keys));
            Assert.Equal(
                pod.Volumes.Select(volume => volume.Name).Order(),
                pod.Containers[0].VolumeMounts.Select(mount => mount.Name).Where(name => name != "data").Order());
        }

        // Only addresses, ports and the places of secrets are changed.
        using var cluster = authority.SecureRedis(Password);
        var silo = siloPod.Containers[0];
        Assert.Equal($"shuttle:{Shuttle.Grains.Release.Current}", silo.Image);
        var ports = silo.Ports.ToDictionary(port => $"{port.ContainerPort}", _ => Ports.Next());
        Dictionary<string, string> Settings(V1PodSpec pod, Authority files) => Variables(pod).ToDictionary(
            variable => variable.Key,
            variable => variable.Value switch
            {
                "0.0.0.0" => "127.0.0.1",
                "/tls/ca.crt" => files.Ca,
                "/tls/tls.crt" => files.Cert,
                "/tls/tls.key" => files.Key,
                "shuttle://shuttle:30000" => $"shuttle://127.0.0.1:{ports["30000"]}",
                var port when ports.ContainsKey(port) => $"{ports[port]}",
                var text => text.Replace("redis:6379", cluster.Environment["SHUTTLE_CLUSTER"].Split(',')[0]),
            });
        string program = Path.Join(Path.GetDirectoryName(Here.Program), Path.GetFileName(silo.Command[0]));
        cluster.Adopt(Here.Start(program, [], Settings(siloPod, authority)), [ports["11111"], ports["30000"], ports["8080"]]);
        cluster.WaitUntilReady();
        Assert.All(
            new[] { silo.LivenessProbe, silo.ReadinessProbe, silo.StartupProbe },
            probe => Assert.NotNull(StandingCluster.Get(cluster.Silos[0], probe.HttpGet.Path)));
        var user = Settings(jobPod, authority.Issue("CN=example"));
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

    private static (V1PodSpec Silo, V1PodSpec Job, V1PodSpec Redis) Pods(string folder)
    {
        Needs.Tool("kubectl");
        var rendered = Here.Finish(Here.Start("kubectl", ["--kubeconfig=/dev/null", "kustomize", folder]));
        Assert.True(rendered.ExitCode == 0, rendered.Error);
        var objects = KubernetesYaml.LoadAllFromString(rendered.Output, strict: true);
        return (
            objects.OfType<V1Deployment>().Single().Spec.Template.Spec,
            objects.OfType<V1CronJob>().Single().Spec.JobTemplate.Spec.Template.Spec,
            objects.OfType<V1StatefulSet>().Single().Spec.Template.Spec);
    }

    // As the kubelet would set them: a value may name an earlier variable.
    private static Dictionary<string, string> Variables(V1PodSpec pod)
    {
        Dictionary<string, string> values = [];
        foreach (var variable in pod.Containers[0].Env)
        {
            values[variable.Name] = variable.ValueFrom switch
            {
                { FieldRef.FieldPath: "status.podIP" } => "127.0.0.1",
                { SecretKeyRef: not null } => Password,
                { ResourceFieldRef: not null } => "1",
                _ => Regex.Replace(variable.Value, @"\$\((\w+)\)", name => values[name.Groups[1].Value]),
            };
        }

        return values;
    }
}
