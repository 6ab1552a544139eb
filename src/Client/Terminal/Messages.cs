namespace Shuttle.Client.Terminal;

/// <summary>Lines for the user on standard error.</summary>
internal static class Messages
{
    private static readonly Lazy<TextWriter> Error =
        new(() => TextWriter.Synchronized(new StreamWriter(Console.OpenStandardError()) { AutoFlush = true }));

    public static TextWriter Writer => Error.Value;

    public static void Say(string message) => Writer.WriteLine($"shuttle: {Printable(message)}");

    public static void Note(string message) => Say($"note: {message}");

    /// <summary>Spells out characters that would move the cursor, change colours or reorder text, so labels stay text.</summary>
    public static string Printable(string text) => text.Any(IsControl)
        ? string.Concat(text.Select(c => IsControl(c) ? $"\\u{(int)c:x4}" : c.ToString()))
        : text;

    private static bool IsControl(char c) =>
        char.IsControl(c) || c is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
}
