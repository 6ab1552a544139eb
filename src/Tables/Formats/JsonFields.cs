using System.Text.Encodings.Web;
using System.Text.Json;

namespace Shuttle.Tables.Formats;

/// <summary>Fields that may be unknown or infinite, both of which are null in JSON.</summary>
internal static class JsonFields
{
    /// <summary>Of results and witnesses.</summary>
    public const int FormatVersion = 1;

    public static Utf8JsonWriter Writer(Stream stream) =>
        new(stream, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    public static void WriteOptional(this Utf8JsonWriter json, string name, bool? value)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(value is null ? "null"u8 : value.Value ? "true"u8 : "false"u8, skipInputValidation: true);
    }

    /// <summary>Whole numbers are written without an exponent, so that every reader takes them as integers.</summary>
    public static void WriteOptional(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is not { } number || !double.IsFinite(number))
        {
            json.WriteNull(name);
        }
        else if (double.IsInteger(number) && Math.Abs(number) < 9e18)
        {
            json.WriteNumber(name, (long)number);
        }
        else
        {
            json.WriteNumber(name, number);
        }
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, ReadOnlySpan<long> values)
    {
        json.WriteStartArray(name);
        foreach (long value in values)
        {
            json.WriteNumberValue(value);
        }

        json.WriteEndArray();
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string> values)
    {
        json.WriteStartArray(name);
        foreach (string value in values)
        {
            json.WriteStringValue(value);
        }

        json.WriteEndArray();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeFields)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            writeFields(item);
            json.EndItem();
        }

        json.WriteEndArray();
    }

    /// <summary>Ends one object of a long array, and passes on what has been written, so that memory stays flat.</summary>
    public static void EndItem(this Utf8JsonWriter json)
    {
        json.WriteEndObject();
        if (json.BytesPending > 1 << 16)
        {
            json.Flush();
        }
    }
}
