using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;
using Shuttle.Tables.Model;
using StackExchange.Redis;

namespace Shuttle.Silo;

/// <summary>
/// How silos and clients find a standing cluster and prove who they are. A class, not a record, so that it never prints its
/// secrets.
/// </summary>
internal class ClusterAccess
{
    /// <summary>Names the membership table and the keys in Redis.</summary>
    public const string ClusterId = "shuttle";

    /// <summary>A Redis connection string, which may hold a password.</summary>
    public string? Cluster { get; set; }

    /// <summary>PEM files: the private authority, and this party's certificate and key.</summary>
    public string? TlsCa { get; set; }

    /// <inheritdoc cref="TlsCa"/>
    public string? TlsCert { get; set; }

    /// <inheritdoc cref="TlsCa"/>
    public string? TlsKey { get; set; }

    public bool UsesTls => TlsCert is not null;

    /// <summary>Where Redis is, without anything else that the connection string says.</summary>
    public string Where =>
        string.Join(
            ", ", Redis().EndPoints.Select(place => place is DnsEndPoint named ? $"{named.Host}:{named.Port}" : $"{place}"));

    public ClusterUnreachableException RedisUnreachable() =>
        new($"Redis at {Where} cannot be reached, or refused the password or certificate");

    public ConfigurationOptions Redis()
    {
        ConfigurationOptions options;
        try
        {
            options = ConfigurationOptions.Parse(Cluster ?? "");
        }
        catch (ArgumentException)
        {
            options = new ConfigurationOptions();
        }

        if (options.EndPoints.Count == 0
            || Cluster!.Split(',').Any(part => !part.Contains('=') && part.AsSpan().ContainsAny('@', '/')))
        {
            throw new InputException("--cluster (or SHUTTLE_CLUSTER) must be a Redis connection string, such as 127.0.0.1:6379 "
                + "or host:6379,password=...,ssl=true");
        }

        options.ConnectRetry = 1;
        options.ReconnectRetryPolicy = new LinearRetry(500);
        if (options.Ssl && TlsCa is not null)
        {
            // Any authority in the file will do, so that one can be replaced by another. Redis has a name, which must match.
            var authority = Authority();
            options.CertificateValidation += (_, certificate, offered, errors) =>
                (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == 0
                && certificate is X509Certificate2 server && IsTrusted(server, authority, offered);
        }

        if (options.Ssl && UsesTls)
        {
            var own = Certificate();
            options.CertificateSelection += (_, _, _, _, _) => own;
        }

        return options;
    }

    /// <summary>Fails now, naming the option, rather than at the first connection.</summary>
    public virtual void Validate()
    {
        if ((TlsCert is null) != (TlsKey is null) || (UsesTls && TlsCa is null))
        {
            throw new InputException("TLS needs all of --tls-ca, --tls-cert and --tls-key");
        }

        if (UsesTls && !IsTrusted(Certificate(), Authority()))
        {
            throw new InputException($"--tls-cert: {TlsCert} has expired, or was not issued by the authority in {TlsCa}");
        }

        Redis();
    }

    /// <summary>
    /// Both ends must show a certificate that the private authority issued. Names are not checked: silos have no stable ones,
    /// so the authority must issue certificates to members of this cluster only.
    /// </summary>
    public void Configure(TlsOptions tls)
    {
        var authority = Authority();
        tls.LocalCertificate = Certificate();
        tls.RemoteCertificateMode = tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateValidation = (certificate, _, errors) =>
            !errors.HasFlag(SslPolicyErrors.RemoteCertificateNotAvailable) && IsTrusted(certificate, authority);
        tls.OnAuthenticateAsClient = (_, options) => options.TargetHost = ClusterId;
    }

    private static bool IsTrusted(X509Certificate2 certificate, X509Certificate2Collection authority, X509Chain? offered = null)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        chain.ChainPolicy.CustomTrustStore.AddRange(authority);
        chain.ChainPolicy.ExtraStore.AddRange(offered?.ChainPolicy.ExtraStore ?? []);
        return chain.Build(certificate);
    }

    private static T Load<T>(string option, string? path, Func<T> load)
    {
        try
        {
            return load();
        }
        catch (Exception error) when (
            error is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"{option}: {path} cannot be read as PEM{(option == "--tls-ca" ? "" : ", or does not go with --tls-key")}");
        }
    }

    private X509Certificate2Collection Authority() => Load("--tls-ca", TlsCa, () =>
    {
        X509Certificate2Collection certificates = [];
        certificates.ImportFromPemFile(TlsCa!);
        return certificates.Count > 0 ? certificates : throw new CryptographicException();
    });

    private X509Certificate2 Certificate() =>
        Load("--tls-cert", TlsCert, () => X509Certificate2.CreateFromPemFile(TlsCert!, TlsKey));
}
