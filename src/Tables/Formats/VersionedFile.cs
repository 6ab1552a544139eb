using System.IO.Compression;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Shuttle.Tables.Formats;

/// <summary>
/// The envelope of everything that users store: gzip around a JSON object with a kind, a version and a body. The gzip
/// checksum catches damage. A body's property names are a released format, which a fixture of each version holds in place.
/// A later version only adds properties, so its type reads every earlier one.
/// </summary>
internal static class VersionedFile
{
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        NumberHandling = System.Text.Json.Serialization.JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new PackedArrayConverter<int>(), new PackedArrayConverter<long>() },
        RespectNullableAnnotations = true,
        IncludeFields = true,
        TypeInfoResolver = StoredAsAttribute.Resolver,
    };

    private static readonly JsonSerializerOptions Packing = new(Options) { Converters = { new PackedFiguresConverter() } };

    /// <param name="packsFigures">Whether this version of the kind has figures in their packed form.</param>
    public static void Write<T>(Stream stream, string kind, int version, T body, bool packsFigures = false)
    {
        using var packed = new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true);
        JsonSerializer.Serialize(packed, new Envelope<T>(kind, version, body), packsFigures ? Packing : Options);
    }

    public static T Read<T>(InputFile file, string kind, int version) => (T)Read(file, kind, version, typeof(T));

    /// <param name="upgrade">Rewrites the body of an earlier version, where adding properties was not enough.</param>
    public static object Read(InputFile file, string kind, int version, Type type, Func<JsonObject, JsonNode>? upgrade = null)
    {
        try
        {
            using var packed = new GZipStream(new MemoryStream(file.Bytes, writable: false), CompressionMode.Decompress);
            using var plain = new MemoryStream();
            packed.CopyTo(plain);
            ReadOnlySpan<byte> json = plain.GetBuffer().AsSpan(0, (int)plain.Length);
            var header = JsonSerializer.Deserialize<Header>(json, Packing);
            if (header?.Kind != kind)
            {
                throw new InvalidDataException();
            }

            if (header.FormatVersion < 1 || header.FormatVersion > version)
            {
                throw file.Error($"is a {kind} of format version {header.FormatVersion}, and this release "
                    + $"reads up to {version}; use a newer release");
            }

            object? body = header.FormatVersion < version && upgrade is not null
                ? upgrade(JsonObject.Create(header.Body)!).Deserialize(type, Packing)
                : header.Body.Deserialize(type, Packing);
            return body ?? throw new InvalidDataException();
        }
        catch (Exception error) when (error is InvalidDataException or JsonException or IOException or NotSupportedException
            or NullReferenceException or InvalidOperationException or FormatException)
        {
            throw file.Error($"is damaged, or is not a {kind}");
        }
    }

    private sealed record Header(string? Kind, int FormatVersion, JsonElement Body);

    private sealed record Envelope<T>(string Kind, int FormatVersion, T Body);
}
