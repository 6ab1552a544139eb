using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary><c>shuttle silo</c>: each option overrides the setting of the same name in the silo's configuration.</summary>
internal static class SiloCommand
{
    public static Command Create()
    {
        var command = new Command("silo", "Run one silo of a standing cluster, until SIGTERM or Ctrl-C.")
            .WithExample("shuttle silo --cluster 127.0.0.1:6379 --port 11111 --gateway-port 30000 --http-port 8080 --threads 4");
        ClusterOptions.AddTo(command);
        command.Text(
            "--address",
            "IP",
            "The address to listen on and to be reached at. Default: 127.0.0.1. Any other needs TLS or --insecure.");
        command.Text("--listen", "IP", "Listen here instead, where the ports of --address are forwarded.");
        command.Text("--port", "N", "For other silos. Default: 11111.");
        command.Text("--gateway-port", "N", "For clients. Default: 30000.");
        command.Text("--http-port", "N", "For /health/live, /health/ready and /metrics. Default: none.");
        command.Text("--threads", "N", "Threads to compute on. Default: the processors.");
        command.Text(
            "--memory",
            "SIZE",
            "What this silo adds to the memory that jobs are admitted against. Default: half of the machine's.");
        command.Text("--keep-hours", "HOURS", "Delete finished jobs after this long. Default: keep them.");
        command.Text("--operators", "NAME;...", "The subjects of the certificates that may see and change every job.");
        var insecure = command.Flag("--insecure", "Allow an address other than loopback without TLS.");
        command.SetAction(parsed => StandingSilo.Run([
            .. command.Options.OfType<Option<string?>>().Where(option => parsed.GetValue(option) is not null)
                .Select(option => $"--{SiloSettings.Section}:{option.Name.Replace("-", "", StringComparison.Ordinal)}"
                    + $"={parsed.GetValue(option)}"),
            .. parsed.GetValue(insecure) ? new[] { $"--{SiloSettings.Section}:Insecure=true" } : []]));
        return command;
    }
}
