using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Shuttle.Tables.Formats;

/// <summary>
/// Writes a long array of integers as a base-64 string, which is ten times as quick to read as JSON numbers. Each element is
/// its difference from the last, modulo 2^64, as a zigzag varint. Short arrays stay JSON arrays, and either form is read.
/// </summary>
/// <remarks>Part of the stored formats.</remarks>
internal sealed class PackedArrayConverter<T> : JsonConverter<T[]>
    where T : struct, IBinaryInteger<T>
{
    private const int Shortest = 32, MostBytesEach = 10;

    public override T[] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType == JsonTokenType.String)
        {
            return reader.TryGetBytesFromBase64(out byte[]? bytes) ? Unpack(bytes) : throw new JsonException();
        }

        List<T> values = reader.TokenType == JsonTokenType.StartArray ? [] : throw new JsonException();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            values.Add(T.CreateTruncating(reader.GetInt64()));
        }

        return [.. values];
    }

    public override void Write(Utf8JsonWriter writer, T[] value, JsonSerializerOptions options)
    {
        if (value.Length >= Shortest)
        {
            writer.WriteBase64StringValue(Pack(value).WrittenSpan);
            return;
        }

        writer.WriteStartArray();
        Array.ForEach(value, element => writer.WriteNumberValue(long.CreateTruncating(element)));
        writer.WriteEndArray();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ArrayBufferWriter<byte> Pack(T[] values)
    {
        var bytes = new ArrayBufferWriter<byte>(values.Length + MostBytesEach);
        long last = 0;
        foreach (T value in values)
        {
            long step = long.CreateTruncating(value) - last;
            last += step;
            Span<byte> room = bytes.GetSpan(MostBytesEach);
            int length = 0;
            ulong rest = (ulong)((step << 1) ^ (step >> 63));
            for (; rest >= 0x80; rest >>= 7)
            {
                room[length++] = (byte)(rest | 0x80);
            }

            room[length] = (byte)rest;
            bytes.Advance(length + 1);
        }

        return bytes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T[] Unpack(byte[] bytes)
    {
        int count = 0;
        foreach (byte part in bytes)
        {
            count += 1 - (part >> 7);
        }

        var values = new T[count];
        long last = 0;
        for (int i = 0, next = 0; i < count; i++)
        {
            ulong zigzag = 0;
            for (int shift = 0, more = 1; more != 0; shift += 7, more = bytes[next++] >> 7)
            {
                zigzag |= (ulong)(bytes[next] & 0x7F) << shift;
            }

            last += (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
            values[i] = T.CreateTruncating(last);
        }

        return values;
    }
}
