using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;

namespace Shuttle.Tables.Formats.Proofs;

/// <summary>Reads lines of ASCII words from a stream, in memory that does not depend on the length of a line.</summary>
internal sealed class WordReader(Stream stream)
{
    public const int LongestWord = 1 << 20;

    private byte[] buffer = new byte[1 << 16];
    private int position, end;

    public long Line { get; private set; } = 1;

    /// <summary>Whether the line has no more words.</summary>
    public bool AtLineEnd
    {
        get
        {
            while (HasMore() && buffer[position] is (byte)' ' or (byte)'\t' or (byte)'\r')
            {
                position++;
            }

            return position == end || buffer[position] == '\n';
        }
    }

    public static long Integer(ReadOnlySpan<byte> word) =>
        Utf8Parser.TryParse(word, out long value, out int length) && length == word.Length && value != long.MinValue
            ? value
            : throw new ProofException("a whole number of at most 63 bits is expected");

    /// <summary>The first word of the next line that is neither empty nor a comment; empty at the end of the stream.</summary>
    /// <exception cref="ProofException">The line before it has words left.</exception>
    public ReadOnlySpan<byte> NextLine()
    {
        if (!AtLineEnd)
        {
            throw new ProofException("the line has too many words");
        }

        while (position < end)
        {
            (position, Line) = (position + 1, Line + 1);
            if (!AtLineEnd && buffer[position] != '#')
            {
                return Word();
            }

            while (HasMore() && buffer[position] != '\n')
            {
                position++;
            }
        }

        return [];
    }

    /// <summary>Valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> Word()
    {
        int length = AtLineEnd ? throw new ProofException("the line is cut short") : 1;
        while ((position + length < end || Fill()) && buffer[position + length] > ' ')
        {
            length++;
        }

        position += length;
        return buffer.AsSpan(position - length, length);
    }

    public string Text() => Encoding.Latin1.GetString(Word());

    public long Integer() => Integer(Word());

    private bool HasMore() => position < end || Fill();

    // Keeps what has not been taken, and reads more after it.
    private bool Fill()
    {
        if (end - position == buffer.Length)
        {
            Array.Resize(
                ref buffer, buffer.Length < LongestWord ? 2 * buffer.Length : throw new ProofException("a word is too long"));
        }

        buffer.AsSpan(position, end - position).CopyTo(buffer);
        (position, end) = (0, end - position);
        int read = stream.Read(buffer, end, buffer.Length - end);
        end += read;
        return read > 0;
    }
}
