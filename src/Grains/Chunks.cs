namespace Shuttle.Grains;

/// <summary>Large payloads travel and are stored in pieces, so that no message or Redis command holds anything else up.</summary>
internal static class Chunks
{
    public const int Size = 1 << 20;

    public static IEnumerable<byte[]> Split(byte[] bytes) => bytes.Chunk(Size);

    public static byte[] Join(IReadOnlyCollection<byte[]> chunks)
    {
        byte[] bytes = new byte[chunks.Sum(chunk => chunk.Length)];
        int offset = 0;
        foreach (byte[] chunk in chunks)
        {
            chunk.CopyTo(bytes, offset);
            offset += chunk.Length;
        }

        return bytes;
    }
}
