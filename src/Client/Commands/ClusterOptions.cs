using Shuttle.Silo;

namespace Shuttle.Client.Commands;

/// <summary>
/// The options that lead to a standing cluster. Each falls back on an environment variable, which is the place for a
/// password.
/// </summary>
internal sealed class ClusterOptions(Command command)
{
    private readonly Option<string?> cluster = command.Text(
        "--cluster",
        "ADDRESS",
        "A standing cluster, by its Redis connection string, or for a client as shuttle://HOST:PORT. Default: SHUTTLE_CLUSTER.");
    private readonly Option<string?> ca =
        command.Text("--tls-ca", "FILE", "The cluster's certificate authority, as PEM. Default: SHUTTLE_TLS_CA.");
    private readonly Option<string?> cert =
        command.Text("--tls-cert", "FILE", "A certificate that it issued. Default: SHUTTLE_TLS_CERT.");
    private readonly Option<string?> key = command.Text("--tls-key", "FILE", "That certificate's key. Default: SHUTTLE_TLS_KEY.");
    private readonly Option<string?> silos = command.Text(
        "--tls-silos", "NAME;...", "The subjects of the silos' certificates, if they differ. Default: SHUTTLE_TLS_SILOS.");

    public Option[] All => [cluster, ca, cert, key, silos];

    public bool IsGiven(ParseResult parsed) => Value(parsed, cluster) is not null;

    public ClusterAccess Access(ParseResult parsed) =>
        new()
        {
            Cluster = Value(parsed, cluster),
            TlsCa = Value(parsed, ca),
            TlsCert = Value(parsed, cert),
            TlsKey = Value(parsed, key),
            TlsSilos = Value(parsed, silos),
        };

    private static string? Value(ParseResult parsed, Option<string?> option) => parsed.GetValue(option)
        ?? (Environment.GetEnvironmentVariable($"SHUTTLE_{option.Name[2..].Replace('-', '_').ToUpperInvariant()}")
            is { Length: > 0 } value ? value : null);
}
