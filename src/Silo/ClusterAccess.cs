using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Shuttle.Silo.Security;
using Shuttle.Tables.Model;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>How silos and clients find a cluster and prove who they are. Not a record, which would print its secrets.</summary>
internal class ClusterAccess
{
    /// <summary>Names the membership table and the keys in Redis.</summary>
    public const string ClusterId = "shuttle";

    public const int DefaultGatewayPort = 30000;

    private const string Scheme = "shuttle://";

    /// <summary>A Redis connection string, which may hold a password; or for a client, <c>shuttle://HOST:PORT,…</c>.</summary>
    public string? Cluster { get; set; }

    /// <summary>PEM files: the private authority, and this party's certificate and key.</summary>
    public string? TlsCa { get; set; }

    /// <inheritdoc cref="TlsCa"/>
    public string? TlsCert { get; set; }

    /// <inheritdoc cref="TlsCa"/>
    public string? TlsKey { get; set; }

    /// <summary>The subjects of the silos' certificates, where they are not the usual ones.</summary>
    public string? TlsSilos { get; set; }

    public bool UsesTls => TlsCert is not null;

    /// <summary>Whether <see cref="Cluster"/> names gateways, and not Redis.</summary>
    public bool IsDirect => Cluster?.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ?? false;

    /// <summary>The subject of this party's certificate.</summary>
    public string? Name => UsesTls ? Subjects.Of(Tls.Certificate!) : null;

    public Subjects SiloSubjects => new(Subjects.Parse("--tls-silos", TlsSilos));

    public TlsFiles Tls => field ??= new TlsFiles(TlsCa!, TlsCert, TlsKey);

    /// <summary>Where Redis or the gateways are, without anything else that the connection string says.</summary>
    public string Where => string.Join(", ", (IsDirect ? Gateways() : Redis().EndPoints.AsEnumerable())
        .Select(place => place is DnsEndPoint named ? $"{named.Host}:{named.Port}" : $"{place}"));

    public ClusterUnreachableException RedisUnreachable() =>
        new($"Redis at {Where} cannot be reached, or refused the password or certificate");

    public DnsEndPoint[] Gateways() => Array.ConvertAll(
        Cluster![Scheme.Length..].Split(',', StringSplitOptions.TrimEntries),
        place => Uri.TryCreate(Scheme + place, UriKind.Absolute, out var uri)
            && uri is { Host.Length: > 0, UserInfo: "", PathAndQuery: "/", Port: not 0 } && !place.Contains('=')
            ? new DnsEndPoint(uri.IdnHost, uri.Port < 0 ? DefaultGatewayPort : uri.Port)
            : throw Malformed());

    public ConfigurationOptions Redis()
    {
        ConfigurationOptions options;
        try
        {
            options = ConfigurationOptions.Parse(Cluster ?? "");
        }
        catch (ArgumentException)
        {
            throw Malformed();
        }

        if (options.EndPoints.Count == 0
            || Cluster!.Split(',').Any(part => !part.Contains('=') && part.AsSpan().ContainsAny('@', '/')))
        {
            throw Malformed();
        }

        options.ConnectRetry = 1;
        options.ReconnectRetryPolicy = new LinearRetry(500);
        if (options.Ssl && TlsCa is not null)
        {
            // Any authority in the file will do, so that one can be replaced by another. Redis has a name, which must match.
            options.CertificateValidation += (_, certificate, offered, errors) =>
                (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == 0
                && certificate is X509Certificate2 server && Tls.Trusts(server, offered);
        }

        if (options.Ssl && UsesTls)
        {
            options.CertificateSelection += (_, _, _, _, _) => Tls.Certificate!;
        }

        return options;
    }

    /// <summary>Fails now, naming the option, rather than at the first connection.</summary>
    public virtual void Validate()
    {
        if ((TlsCert is null) != (TlsKey is null) || (UsesTls && TlsCa is null) || (TlsSilos is not null && !UsesTls))
        {
            throw new InputException("TLS needs all of --tls-ca, --tls-cert and --tls-key");
        }

        if (TlsCa is not null && Tls.Certificate is not null && Name is null)
        {
            throw new InputException($"--tls-cert: {TlsCert} has no subject, and so names nobody");
        }

        RequirePurpose("1.3.6.1.5.5.7.3.2", "clientAuth");

        // Reading these refuses what is malformed.
        _ = SiloSubjects;
        _ = Where;
    }

    /// <summary>Fails unless this party's certificate, if it has one, lists the purpose or lists none.</summary>
    protected void RequirePurpose(string oid, string name)
    {
        var purposes = UsesTls ? Tls.Certificate!.Extensions.OfType<X509EnhancedKeyUsageExtension>().FirstOrDefault() : null;
        if (purposes is not null && purposes.EnhancedKeyUsages[oid] is null)
        {
            throw new InputException($"--tls-cert: {TlsCert} is not issued for this use; its extendedKeyUsage lacks {name}");
        }
    }

    private static InputException Malformed() => new(
        "--cluster (or SHUTTLE_CLUSTER) must be a Redis connection string, such as 127.0.0.1:6379 or "
        + $"host:6379,password=...,ssl=true; or for a client, a silo's gateway, such as {Scheme}host:{DefaultGatewayPort}");
}
