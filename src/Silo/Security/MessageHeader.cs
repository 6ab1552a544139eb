using System.Buffers;
using Orleans.Serialization.Buffers;
using Orleans.Serialization.Codecs;

namespace Shuttle.Silo.Security;

/// <summary>
/// The start of the header of an Orleans 10 message, which Orleans does not expose. It is read and then written afresh, so that
/// Orleans acts on what was checked. A change of its layout would fail every test of a standing cluster.
/// </summary>
/// <param name="Rest">The time to live, the interface, and whatever else the flags announce.</param>
internal sealed record MessageHeader(uint Flags, long Id, GrainId Sender, GrainId Target, byte[] Rest)
{
    private const uint HasContext = 0x10, HasCacheUpdates = 0x80, Direction = 0xF0000, Request = 0x10000, OneWay = 0x30000;

    /// <summary>Whether it is a call that carries nothing beside its arguments.</summary>
    public bool IsPlainCall => (Flags & Direction) is Request or OneWay && (Flags & (HasContext | HasCacheUpdates)) == 0;

    public static MessageHeader Read(byte[] bytes)
    {
        var reader = Reader.Create(bytes, null!);
        var (flags, id, sender, target) = (reader.ReadUInt32(), reader.ReadInt64(), ReadId(ref reader), ReadId(ref reader));
        reader.Skip(reader.ReadVarUInt32());
        reader.Skip(reader.ReadVarUInt32());
        return new MessageHeader(flags, id, sender, target, bytes[(int)reader.Position..]);
    }

    /// <param name="gateway">Replaces the silo that the client named, for it may know this one by another address.</param>
    public ReadOnlyMemory<byte> Write(SiloAddress gateway)
    {
        ArrayBufferWriter<byte> address = new(), bytes = new();
        var writer = Writer.Create(address, null!);
        writer.WriteInt32(gateway.GetConsistentHashCode());
        IPAddressCodec.WriteRaw(ref writer, gateway.Endpoint.Address);
        writer.WriteVarUInt32((uint)gateway.Endpoint.Port);
        writer.WriteInt32(gateway.Generation);
        writer.Commit();

        writer = Writer.Create(bytes, null!);
        writer.WriteUInt32(Flags);
        writer.WriteInt64(Id);
        foreach (var part in (IdSpan[])[Sender.Type.Value, Sender.Key, Target.Type.Value, Target.Key])
        {
            IdSpanCodec.WriteRaw(ref writer, part);
        }

        writer.WriteVarUInt32(0);
        writer.WriteVarUInt32((uint)address.WrittenCount);
        writer.Write(address.WrittenSpan);
        writer.Write(Rest);
        writer.Commit();
        return bytes.WrittenMemory;
    }

    private static GrainId ReadId(ref Reader<SpanReaderInput> reader) =>
        new(new GrainType(ReadSpan(ref reader)), ReadSpan(ref reader));

    // The hash that comes with it is not believed.
    private static IdSpan ReadSpan(ref Reader<SpanReaderInput> reader) =>
        IdSpanCodec.ReadRaw(ref reader) is { IsDefault: false } span ? new IdSpan(span.AsSpan().ToArray()) : default;
}

/// <summary>The field of Orleans' first message on a connection that says whose answers are to be sent down it.</summary>
[GenerateSerializer, Alias("shuttle.preamble")]
internal sealed class Preamble
{
    [Id(1)]
    public GrainId Client { get; init; }
}
