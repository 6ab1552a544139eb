using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Orleans.Connections.Security;
using Shuttle.Tables.Model;

namespace Shuttle.Silo.Security;

/// <summary>
/// The private authority and this party's certificate, as their PEM files are at each new connection. While the files do not go
/// together, as in the middle of a renewal, the last that did are used.
/// </summary>
/// <exception cref="InputException">The files cannot be read, or do not go together.</exception>
internal sealed class TlsFiles(string ca, string? cert, string? key)
{
    private Loaded loaded = Load(ca, cert, key, null);

    /// <summary>Null for a client that only checks Redis's certificate.</summary>
    public X509Certificate2? Certificate => Current().Certificate;

    public bool Trusts(X509Certificate2 certificate, X509Chain? offered) => IsIssued(certificate, Current().Authority, offered);

    /// <summary>Both ends must show a certificate that the authority issued.</summary>
    /// <param name="accepts">Whether the other end is one that may be there.</param>
    public TlsOptions Options(Func<X509Certificate2, bool> accepts) => new()
    {
        LocalCertificate = Certificate,
        LocalServerCertificateSelector = (_, _) => Certificate!,
        LocalClientCertificateSelector = (_, _, _, _, _) => Certificate,
        RemoteCertificateMode = RemoteCertificateMode.RequireCertificate,
        ClientCertificateMode = RemoteCertificateMode.RequireCertificate,
        RemoteCertificateValidation = (certificate, offered, _) => Trusts(certificate, offered) && accepts(certificate),
        HandshakeTimeout = HostDefaults.BusyTimeout,
        OnAuthenticateAsClient = (_, options) => options.TargetHost = ClusterAccess.ClusterId,
    };

    /// <summary>The certificate with a key that Windows' TLS accepts: it refuses the one that is read from PEM.</summary>
    public static X509Certificate2 ThroughPkcs12(X509Certificate2 certificate) =>
        X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), null);

    private static X509Certificate2 FromPem(string certText, string keyText)
    {
        var certificate = X509Certificate2.CreateFromPem(certText, keyText);
        return OperatingSystem.IsWindows() ? ThroughPkcs12(certificate) : certificate;
    }

    // .NET looks for certificates in the home folder, and fails if the user has none, as a container's user may not.
    private static void EnsureHome()
    {
        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        if (!OperatingSystem.IsWindows() && home is "" or "/")
        {
            Environment.SetEnvironmentVariable("HOME", "/");
        }
    }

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

    private static Loaded Load(string ca, string? cert, string? key, Loaded? last)
    {
        EnsureHome();
        string caText = Text("--tls-ca", ca), certText = Text("--tls-cert", cert), keyText = Text("--tls-key", key);
        string digest = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes($"{caText}\0{certText}\0{keyText}")));
        if (last?.Digest == digest)
        {
            return last;
        }

        var authority = Read("--tls-ca", ca, () =>
        {
            X509Certificate2Collection certificates = [];
            certificates.ImportFromPem(caText);
            return certificates.Count > 0 ? certificates : throw new CryptographicException();
        });
        var certificate = cert is null ? null : Read("--tls-cert", cert, () => FromPem(certText, keyText));
        return certificate is null || IsIssued(certificate, authority, null)
            ? new Loaded(digest, authority, certificate)
            : throw new InputException($"--tls-cert: {cert} has expired, or was not issued by the authority in {ca}");
    }

    private Loaded Current()
    {
        try
        {
            loaded = Load(ca, cert, key, loaded);
        }
        catch (InputException)
        {
            // A renewal is under way.
        }

        return loaded;
    }

    private sealed record Loaded(string Digest, X509Certificate2Collection Authority, X509Certificate2? Certificate);
}
