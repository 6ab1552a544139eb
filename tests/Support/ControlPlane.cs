using System.Collections.Concurrent;
using System.Diagnostics;
using System.Security.Cryptography;

namespace Shuttle.Tests.Support;

/// <summary>
/// A real etcd, Kubernetes API server and controller manager on loopback. Without a kubelet, pods stay pending.
/// </summary>
internal sealed class ControlPlane : IDisposable
{
    private readonly Scratch scratch;
    private readonly List<Process> servers = [];
    private readonly ConcurrentQueue<string> log = [];
    private readonly string config;

    public ControlPlane()
    {
        foreach (string program in new[] { "etcd", "kube-apiserver", "kube-controller-manager", "kubectl" })
        {
            Assert.SkipUnless(Here.IsInstalled(program), $"{program} is not installed; conda-forge has it");
        }

        scratch = new Scratch();
        var tls = Authority.Create(scratch, "control-plane");
        string store = $"http://127.0.0.1:{Ports.Next()}", peer = $"http://127.0.0.1:{Ports.Next()}";
        string token = RandomNumberGenerator.GetHexString(32);
        int port = Ports.Next();
        config = scratch.Write("kubeconfig", $$$"""
            apiVersion: v1
            kind: Config
            current-context: test
            clusters: [{name: test, cluster: {server: "https://127.0.0.1:{{{port}}}", certificate-authority: {{{tls.Ca}}} }}]
            users: [{name: test, user: {token: "{{{token}}}"}}]
            contexts: [{name: test, context: {cluster: test, user: test}}]
            """);
        try
        {
            Start("etcd", [
                $"--data-dir={scratch["etcd"]}", $"--listen-client-urls={store}", $"--advertise-client-urls={store}",
                $"--listen-peer-urls={peer}", $"--initial-advertise-peer-urls={peer}", $"--initial-cluster=default={peer}"]);
            Start("kube-apiserver", [
                $"--etcd-servers={store}", "--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", $"--secure-port={port}",
                $"--tls-cert-file={tls.Cert}", $"--tls-private-key-file={tls.Key}", "--endpoint-reconciler-type=none",
                $"--token-auth-file={scratch.Write("tokens", $"{token},test,1,system:masters")}", "--anonymous-auth=false",
                $"--service-account-key-file={tls.Cert}", $"--service-account-signing-key-file={tls.Key}",
                "--service-account-issuer=https://127.0.0.1", "--service-cluster-ip-range=10.0.0.0/24"]);
            Here.Until(IsReady, "the API server is ready");
            Start("kube-controller-manager", [
                $"--kubeconfig={config}", "--secure-port=0", "--leader-elect=false",
                "--controllers=deployment,replicaset,statefulset,job,serviceaccount"]);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <returns>What it prints.</returns>
    public string Kubectl(params string[] arguments)
    {
        var run = Run(arguments);
        return run.ExitCode == 0 ? run.Output : throw new InvalidOperationException($"kubectl {arguments[0]}: {run.Error}");
    }

    public void Dispose()
    {
        foreach (var server in servers)
        {
            server.Kill();
            server.WaitForExit();
            server.Dispose();
        }

        scratch.Dispose();
    }

    private Ran Run(string[] arguments) =>
        Here.Finish(Here.Start("kubectl", [$"--kubeconfig={config}", $"--cache-dir={scratch["cache"]}", .. arguments]));

    private bool IsReady() => servers.Exists(server => server.HasExited)
        ? throw new InvalidOperationException($"A server exited:\n{string.Join('\n', log.TakeLast(8))}")
        : Run(["get", "--raw=/readyz"]).ExitCode == 0;

    private void Start(string program, string[] arguments)
    {
        var server = Here.Start(program, arguments);
        server.OutputDataReceived += (_, line) => log.Enqueue(line.Data);
        server.ErrorDataReceived += (_, line) => log.Enqueue(line.Data);
        server.BeginOutputReadLine();
        server.BeginErrorReadLine();
        servers.Add(server);
    }
}
