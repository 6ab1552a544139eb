namespace Shuttle.Client.Terminal;

/// <summary>Lines for the user on standard error.</summary>
internal static class Messages
{
    private static readonly Lazy<TextWriter> Error =
        new(() => TextWriter.Synchronized(new StreamWriter(Console.OpenStandardError()) { AutoFlush = true }));

    public static TextWriter Writer => Error.Value;

    public static void Say(string message) => Writer.WriteLine($"shuttle: {Names.Printable(message)}");

    public static void Note(string message) => Say($"note: {message}");
}
