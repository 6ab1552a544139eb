using nietras.SeparatedValues;
using Shuttle.Tables.Model;

namespace Shuttle.Tables.Formats;

/// <summary>CSV and its kin, with the separator worked out from the first lines.</summary>
internal sealed class DelimitedReader : RowReader
{
    private const int SampleLines = 60;
    private const int SampleChars = 1 << 18;

    private readonly InputFile file;
    private readonly SepReader reader;
    private readonly char separator;

    // Counted here, because Sep numbers the first row of a file without a header as line 2.
    private int nextLine = 1;

    private DelimitedReader(InputFile file, TextReader text, char separator)
    {
        (this.file, this.separator) = (file, separator);
        reader = Guard(
            () => new SepReaderOptions(new Sep(separator)) { HasHeader = false, DisableColCountCheck = true }.From(text));
    }

    public override bool DecimalComma => separator == ';';

    public override ReadOnlySpan<char> this[int field] =>
        Clean(reader.Current[field].Span) is var text && text is ['"', ..] ? Unquote(text) : text;

    public static Func<RowReader> Opener(InputFile file, ReadOptions options)
    {
        var open = file.Text(options);
        using var sample = open();
        char[] head = new char[Math.Min(SampleChars, file.Bytes.Length)];
        char separator = Separator(new string(head, 0, sample.ReadBlock(head)));
        return () => new DelimitedReader(file, open(), separator);
    }

    public override bool MoveNext()
    {
        try
        {
            if (!reader.MoveNext())
            {
                return false;
            }
        }
        catch (NotSupportedException)
        {
            throw Overlong();
        }

        var row = reader.Current;
        (Line, FieldCount) = (nextLine++, row.ColCount);
        if (row.Span.Contains('"'))
        {
            nextLine += row.Span.Count('\n') + row.Span.Count('\r') - row.Span.Count("\r\n");
            CheckQuotes();
        }

        return true;
    }

    public override void Dispose() => reader.Dispose();

    // The separator that splits most lines into one number of fields. Excel's "sep=;" line settles it.
    private static char Separator(string head)
    {
        string[] lines = [.. head.Split(['\r', '\n'], SampleLines + 1, StringSplitOptions.RemoveEmptyEntries).Take(SampleLines)];
        if (lines is [['s', 'e', 'p', '=', (',' or ';' or '\t' or '|') and var declared], ..])
        {
            return declared;
        }

        var (best, bestLines) = (',', 0);
        foreach (char candidate in "\t;,|")
        {
            Dictionary<int, int> linesByFields = [];
            foreach (string line in lines)
            {
                int marks = 0;
                bool quoted = false;
                foreach (char c in line)
                {
                    quoted ^= c == '"';
                    marks += c == candidate && !quoted ? 1 : 0;
                }

                int agreeing = linesByFields[marks] = linesByFields.GetValueOrDefault(marks) + 1;
                if (marks > 0 && agreeing > bestLines && (candidate != '|' || 2 * agreeing > lines.Length))
                {
                    (best, bestLines) = (candidate, agreeing);
                }
            }
        }

        return best;
    }

    private static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> text) =>
        Clean(text[1..^1] is var inner && inner.Contains('"')
            ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal)
            : inner);

    // A stray quote mark would silently join fields or lines.
    private void CheckQuotes()
    {
        for (int field = 0; field < FieldCount; field++)
        {
            ReadOnlySpan<char> text = Clean(reader.Current[field].Span);
            int quotes = text.Count('"');
            bool sound = text is ['"', ..]
                ? text is [_, .., '"'] && 2 * text[1..^1].Count("\"\"") == quotes - 2
                : quotes == 0 || (quotes % 2 == 0 && !text.ContainsAny(separator, '\r', '\n'));
            if (!sound)
            {
                throw file.Error(
                    Line, $"field {field + 1} has a stray quote mark; put the field in quotes and double the mark inside it");
            }
        }
    }

    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (NotSupportedException)
        {
            throw Overlong();
        }
    }

    private InputException Overlong() =>
        file.Error(nextLine, "the row is too long to read; look for a quote mark that is never closed");
}
