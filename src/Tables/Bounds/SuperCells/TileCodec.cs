using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using K4os.Compression.LZ4;
using Shuttle.Kernels;

namespace Shuttle.Tables.Bounds.SuperCells;

/// <summary>
/// Packs tiles for another shard, as lower bounds and widths under LZ4. In a sparse table most lower bounds are zero, and
/// in a well-determined one most widths are.
/// </summary>
internal static class TileCodec<T>
    where T : unmanaged, IBinaryInteger<T>, IUnsignedNumber<T>
{
    /// <summary>Packs tiles that lie one after another, and leaves them overwritten.</summary>
    public static byte[] Pack(Span<T> tiles, int tileSize)
    {
        for (int start = 0; start < tiles.Length; start += 2 * tileSize)
        {
            BoundBlocks<T>.ToWidths(tiles.Slice(start, 2 * tileSize));
        }

        ReadOnlySpan<byte> raw = MemoryMarshal.AsBytes(tiles);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(LZ4Codec.MaximumOutputSize(raw.Length));
        byte[] packed = buffer[..LZ4Codec.Encode(raw, buffer)];
        ArrayPool<byte>.Shared.Return(buffer);
        return packed;
    }

    public static void Unpack(byte[] packed, Span<T> tiles, int tileSize)
    {
        Span<byte> raw = MemoryMarshal.AsBytes(tiles);
        if (LZ4Codec.Decode(packed, raw) != raw.Length)
        {
            throw new InvalidDataException("A packet of tiles is damaged.");
        }

        for (int start = 0; start < tiles.Length; start += 2 * tileSize)
        {
            BoundBlocks<T>.FromWidths(tiles.Slice(start, 2 * tileSize));
        }
    }
}
