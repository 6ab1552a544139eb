using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Shuttle.Tables.Model;

namespace Shuttle.Silo.Security;

/// <summary>Some subjects of certificates. Programs print a subject's parts in either order, so that does not count.</summary>
internal sealed class Subjects(IEnumerable<string> names)
{
    private readonly HashSet<string> known = [.. names.Select(Canonical).OfType<string>()];

    /// <summary>A certificate's subject, or its alternative name if it has none; null if it has neither.</summary>
    public static string? Of(X509Certificate2 certificate) => certificate.Subject.Length > 0 ? certificate.Subject
        : certificate.GetNameInfo(X509NameType.SimpleName, forIssuer: false) is { Length: > 0 } name ? Named(name)
        : null;

    /// <summary>Reads <c>ann; CN=bob, O=Census</c>, where a bare name stands for a subject of only that common name.</summary>
    public static string[] Parse(string option, string? list) => [
        .. (list ?? "").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(name => !name.Contains('=') ? Named(name) : Canonical(name) is not null ? name : throw new InputException(
                $"{option}: {Names.Quote(name)} is not a subject such as 'CN=ann, O=Census'; separate subjects with ';'"))];

    public bool Contains(string? name) => name is not null && Canonical(name) is { } canonical && known.Contains(canonical);

    private static string Named(string commonName)
    {
        var subject = new X500DistinguishedNameBuilder();
        subject.AddCommonName(commonName);
        return subject.Build().Name;
    }

    private static string? Canonical(string name)
    {
        try
        {
            return string.Join('\n', new X500DistinguishedName(name).Decode(X500DistinguishedNameFlags.UseNewLines)
                .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Order(StringComparer.Ordinal));
        }
        catch (CryptographicException)
        {
            return null;
        }
    }
}
