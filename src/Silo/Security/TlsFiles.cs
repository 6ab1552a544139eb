using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;
using Shuttle.Tables.Model;

namespace Shuttle.Silo.Security;

/// <summary>
/// The private authority and this party's certificate, as their PEM files are at each new connection. While the files do not go
/// together, as in the middle of a renewal, the last that did are used.
/// </summary>
internal sealed class TlsFiles
{
    private readonly string ca;
    private readonly string? cert, key;
    private Loaded loaded;

    /// <exception cref="InputException">The files cannot be read, or do not go together.</exception>
    public TlsFiles(string ca, string? cert, string? key)
    {
        (this.ca, this.cert, this.key) = (ca, cert, key);
        loaded = Load(null);
    }

    /// <summary>Null for a client that only checks Redis's certificate.</summary>
    public X509Certificate2? Own => Current().Own;

    public bool Trusts(X509Certificate2 certificate, X509Chain? offered) => IsIssued(certificate, Current().Authority, offered);

    /// <summary>Fails unless this party's certificate lists the purpose, or lists none.</summary>
    public void RequirePurpose(string oid, string name)
    {
        if (Own?.Extensions.OfType<X509EnhancedKeyUsageExtension>().FirstOrDefault() is { } purposes
            && purposes.EnhancedKeyUsages[oid] is null)
        {
            throw new InputException($"--tls-cert: {cert} is not issued for this use; its extendedKeyUsage lacks {name}");
        }
    }

    /// <summary>Both ends must show a certificate that the authority issued.</summary>
    /// <param name="accepts">Whether the other end is one that may be there.</param>
    public TlsOptions Options(Func<X509Certificate2, bool> accepts) => new()
    {
        LocalCertificate = Own,
        LocalServerCertificateSelector = (_, _) => Own!,
        LocalClientCertificateSelector = (_, _, _, _, _) => Own,
        RemoteCertificateMode = RemoteCertificateMode.RequireCertificate,
        ClientCertificateMode = RemoteCertificateMode.RequireCertificate,
        RemoteCertificateValidation = (certificate, offered, _) => Trusts(certificate, offered) && accepts(certificate),
        OnAuthenticateAsClient = (_, options) => options.TargetHost = ClusterAccess.ClusterId,
    };

    private static bool IsIssued(X509Certificate2 certificate, X509Certificate2Collection authority, X509Chain? offered)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        chain.ChainPolicy.CustomTrustStore.AddRange(authority);
        chain.ChainPolicy.ExtraStore.AddRange(offered?.ChainPolicy.ExtraStore ?? []);
        return chain.Build(certificate);
    }

    private static T Read<T>(string option, string? path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (
            error is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"{option}: {path} cannot be read as PEM{(option == "--tls-cert" ? ", or does not go with --tls-key" : "")}");
        }
    }

    private static string Text(string option, string? path) =>
        Read(option, path, () => path is null ? "" : File.ReadAllText(path));

    private Loaded Current()
    {
        try
        {
            return loaded = Load(loaded);
        }
        catch (InputException)
        {
            return loaded;
        }
    }

    private Loaded Load(Loaded? last)
    {
        var texts = (Ca: Text("--tls-ca", ca), Cert: Text("--tls-cert", cert), Key: Text("--tls-key", key));
        if (last is not null && texts == last.Texts)
        {
            return last;
        }

        var authority = Read("--tls-ca", ca, () =>
        {
            X509Certificate2Collection certificates = [];
            certificates.ImportFromPem(texts.Ca);
            return certificates.Count > 0 ? certificates : throw new CryptographicException();
        });
        var own = cert is null ? null : Read("--tls-cert", cert, () => X509Certificate2.CreateFromPem(texts.Cert, texts.Key));
        return own is null || IsIssued(own, authority, null)
            ? new Loaded(texts, authority, own)
            : throw new InputException($"--tls-cert: {cert} has expired, or was not issued by the authority in {ca}");
    }

    private sealed class Loaded((string, string, string) texts, X509Certificate2Collection authority, X509Certificate2? own)
    {
        public (string, string, string) Texts => texts;

        public X509Certificate2Collection Authority => authority;

        public X509Certificate2? Own => own;
    }
}
