using System.Text;
using System.Text.Unicode;

namespace Shuttle.Tables.Formats;

/// <summary>A file's bytes. This is the one place that opens input and works out its encoding.</summary>
internal sealed class InputFile(string name, byte[] bytes)
{
    public string Name { get; } = name;

    public byte[] Bytes { get; } = bytes;

    /// <summary>An xlsx file is a zip archive, and an xls file a compound document.</summary>
    internal bool IsWorkbook => Bytes.AsSpan().StartsWith("PK\x03\x04"u8) || Bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>The sheet that was named with the file.</summary>
    public string? Sheet { get; init; }

    /// <summary>Parts <c>book.xlsx#sheet</c>, unless a file has that whole name.</summary>
    public static (string Path, string? Sheet) Locate(string name) =>
        name.IndexOf(".xlsx#", StringComparison.OrdinalIgnoreCase) is >= 0 and var dot && !File.Exists(name)
            ? (name[..(dot + ".xlsx".Length)], name[(dot + ".xlsx#".Length)..])
            : (name, null);

    /// <summary>Reads a file, or standard input for <c>-</c>.</summary>
    public static InputFile Open(string given)
    {
        var (path, sheet) = Locate(given);
        var (stream, name) = OpenStream(path, given);
        using (stream)
        {
            return new InputFile(name, Guard(name, () => ReadAll(stream, name))) { Sheet = sheet };
        }
    }

    /// <summary>Opens a file, or standard input for <c>-</c>, for a reader that takes it as it comes.</summary>
    public static (Stream Stream, string Name) OpenStream(string path, string? given = null)
    {
        string name = path == "-" ? "standard input" : given ?? path;
        Stream Open() => path == "-" ? Console.OpenStandardInput()
            : Directory.Exists(path) ? throw new InputException($"{name}: is a folder; name a file")
            : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        return (Guard(name, Open), name);
    }

    /// <summary>Turns a failure to read into a message that names the file.</summary>
    public static T Guard<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException
            or ArgumentException { ParamName: "path" })
        {
            throw new InputException($"{name}: no such file");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{name}: cannot be read: {error.Message}");
        }
    }

    public InputException Error(int line, string cause) => new($"{Name}:{line}: {cause}");

    public InputException Error(string cause) => new($"{Name}: {cause}");

    /// <summary>Makes readers of the text, each from its start.</summary>
    public Func<TextReader> Text(ReadOptions options)
    {
        var encoding = ChooseEncoding(options);
        return () => new StreamReader(
            new MemoryStream(Bytes, writable: false), encoding, detectEncodingFromByteOrderMarks: true, 1 << 16);
    }

    /// <summary>The lines that hold anything, trimmed, with their numbers.</summary>
    public IEnumerable<(int Number, string Text)> Lines(ReadOptions options)
    {
        using var reader = Text(options)();
        int number = 0;
        while (reader.ReadLine() is { } line)
        {
            number++;
            if (line.Trim().Trim('\x1A') is { Length: > 0 } text)
            {
                yield return (number, text);
            }
        }
    }

    private static byte[] ReadAll(Stream stream, string name)
    {
        InputException TooLarge() =>
            new($"{name}: is over the limit of {Limits.FileBytes >> 20:N0} MiB; add up its records into counts first");
        if (stream.CanSeek && stream.Length > 0)
        {
            byte[] bytes = stream.Length <= Limits.FileBytes
                ? GC.AllocateUninitializedArray<byte>((int)stream.Length)
                : throw TooLarge();
            stream.ReadExactly(bytes);
            return bytes;
        }

        using var copy = new MemoryStream();
        byte[] chunk = new byte[1 << 16];
        for (int read; (read = stream.Read(chunk)) > 0;)
        {
            copy.Write(chunk, 0, copy.Length + read <= Limits.FileBytes ? read : throw TooLarge());
        }

        return copy.ToArray();
    }

    private Encoding ChooseEncoding(ReadOptions options)
    {
        // The reader itself follows a byte-order mark.
        if (Bytes is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..])
        {
            return Encoding.UTF8;
        }

        if (options.Encoding is { } named)
        {
            return Named(named);
        }

        ReadOnlySpan<byte> head = Bytes.AsSpan(0, Math.Min(Bytes.Length, 1024));
        if (head.Contains((byte)0))
        {
            int[] zeros = [.. Enumerable.Range(0, 2)
                .Select(parity => Bytes.Take(1024).Where((value, i) => value == 0 && i % 2 == parity).Count())];
            return Math.Abs(zeros[0] - zeros[1]) >= head.Length / 10 && Math.Min(zeros[0], zeros[1]) <= head.Length / 50
                ? (zeros[1] > zeros[0] ? Encoding.Unicode : Encoding.BigEndianUnicode)
                : throw Error("is not a text file or a workbook; save it as CSV or xlsx");
        }

        if (Utf8.IsValid(Bytes))
        {
            return Encoding.UTF8;
        }

        options.Note(
            $"{Name}: is not UTF-8, so it was read as Windows-1252; if labels look wrong, name its code page with --encoding");
        return Named("windows-1252");
    }

    private static Encoding Named(string name)
    {
        try
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            return int.TryParse(name, CultureInfo.InvariantCulture, out int page)
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"--encoding: unknown encoding {Names.Quote(name)}; use a name such as utf-8, windows-1250 or shift_jis");
        }
    }
}
