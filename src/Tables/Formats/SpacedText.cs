using System.Text;

namespace Shuttle.Tables.Formats;

/// <summary>
/// Text whose fields are parted by runs of spaces, as R's <c>write.table</c> writes it, turned into the same text with tabs.
/// A quote mark escaped with a backslash becomes a doubled one.
/// </summary>
internal sealed class SpacedText(TextReader source) : TextReader
{
    private readonly StringBuilder line = new();
    private int taken;
    private bool quoted;

    /// <summary>The fields of one line, with their quote marks.</summary>
    public static string[] Fields(string text)
    {
        using var reader = new SpacedText(new StringReader(text));
        return reader.ReadToEnd().TrimEnd('\n').Split('\t');
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int filled = 0;
        while (filled < buffer.Length && (taken < line.Length || NextLine()))
        {
            int length = Math.Min(buffer.Length - filled, line.Length - taken);
            line.CopyTo(taken, buffer[filled..], length);
            (taken, filled) = (taken + length, filled + length);
        }

        return filled;
    }

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }

    private bool NextLine()
    {
        if (source.ReadLine() is not { } text)
        {
            return false;
        }

        (taken, line.Length, text) = (0, 0, quoted ? text : text.Trim(' '));
        for (int i = 0; i < text.Length; i++)
        {
            // A label may also end in a backslash.
            if (quoted && text.AsSpan(i) is ['\\', '"', not ' ', ..])
            {
                line.Append('"').Append(text[++i]);
            }
            else if (quoted || text[i] != ' ')
            {
                quoted ^= text[i] == '"';
                line.Append(text[i]);
            }
            else if (text[i - 1] != ' ')
            {
                line.Append('\t');
            }
        }

        line.Append('\n');
        return true;
    }
}
