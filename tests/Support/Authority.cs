using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Shuttle.Tests.Support;

/// <summary>A private certificate authority and one certificate that it issued, as PEM files.</summary>
internal sealed record Authority(string Ca, string Cert, string Key)
{
    public string[] Options => ["--tls-ca", Ca, "--tls-cert", Cert, "--tls-key", Key];

    /// <summary>The authority, with a certificate for silos.</summary>
    public static Authority Create(Scratch scratch, string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256)
        {
            CertificateExtensions = { X509BasicConstraintsExtension.CreateForCertificateAuthority() },
        };
        using var root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(2));
        string ca = scratch.Write($"{name}-ca.pem", root.ExportCertificatePem());
        scratch.Write($"{name}-ca.pem.key", key.ExportPkcs8PrivateKeyPem());
        return new Authority(ca, "", "").Issue("CN=shuttle");
    }

    /// <summary>Another certificate of the same authority, good for servers and clients alike.</summary>
    public Authority Issue(string subject)
    {
        using var root = X509Certificate2.CreateFromPemFile(Ca, $"{Ca}.key");
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256)
        {
            CertificateExtensions =
            {
                names.Build(),
                new X509EnhancedKeyUsageExtension([new Oid("1.3.6.1.5.5.7.3.1"), new Oid("1.3.6.1.5.5.7.3.2")], false),
            },
        };
        var (serial, now) = (Guid.NewGuid(), DateTimeOffset.UtcNow);
        using var issued = request.Create(root, now.AddHours(-1), now.AddDays(1), serial.ToByteArray());
        var files = new Authority(Ca, $"{Ca}.{serial}.pem", $"{Ca}.{serial}.key");
        File.WriteAllText(files.Cert, issued.ExportCertificatePem());
        File.WriteAllText(files.Key, key.ExportPkcs8PrivateKeyPem());
        return files;
    }

    /// <summary>A Redis that needs TLS and a password.</summary>
    public StandingCluster SecureRedis(string password, bool checksClients = true) => new(
        port => [
            "--port", "0", "--tls-port", $"{port}", "--tls-cert-file", Cert, "--tls-key-file", Key, "--tls-ca-cert-file", Ca,
            "--tls-auth-clients", checksClients ? "yes" : "no", "--requirepass", password],
        $",ssl=true,password={password}");
}
