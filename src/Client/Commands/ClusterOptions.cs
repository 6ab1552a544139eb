using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary>
/// The options that lead to a standing cluster. Each falls back on an environment variable, which is the place for a
/// password.
/// </summary>
internal static class ClusterOptions
{
    public static Option[] AddTo(Command command) => [
        command.Text(
            "--cluster",
            "ADDRESS",
            "A standing cluster, by its Redis connection string, or for a client as shuttle://HOST:PORT. "
                + "Default: SHUTTLE_CLUSTER."),
        command.Text("--tls-ca", "FILE", "The cluster's certificate authority, as PEM. Default: SHUTTLE_TLS_CA."),
        command.Text("--tls-cert", "FILE", "A certificate that it issued. Default: SHUTTLE_TLS_CERT."),
        command.Text("--tls-key", "FILE", "That certificate's key. Default: SHUTTLE_TLS_KEY."),
        command.Text(
            "--tls-silos", "NAME;...", "The subjects of the silos' certificates, if they differ. Default: SHUTTLE_TLS_SILOS.")];

    public static bool IsGiven(ParseResult parsed) => Value(parsed, "--cluster") is not null;

    public static ClusterAccess Access(ParseResult parsed) => new()
    {
        Cluster = Value(parsed, "--cluster"),
        TlsCa = Value(parsed, "--tls-ca"),
        TlsCert = Value(parsed, "--tls-cert"),
        TlsKey = Value(parsed, "--tls-key"),
        TlsSilos = Value(parsed, "--tls-silos"),
    };

    private static string? Value(ParseResult parsed, string option)
    {
        string? variable = Environment.GetEnvironmentVariable($"SHUTTLE_{option[2..].Replace('-', '_').ToUpperInvariant()}");
        return parsed.GetValue<string?>(option) ?? (string.IsNullOrEmpty(variable) ? null : variable);
    }
}
